use mailproof_shared::http::envelope::code::{self, SignUpToken};
use mailproof_shared::http::{Access, Answer, Call, Dialect, Method, Route};
use mailproof_shared::operations::accounts::sign_up::resend_code;

pub fn routes() -> Vec<Route> {
    vec![
        Dialect::Code
            .route(Method::POST, "/api/v1/users/email-verification-code", "Mail another code", resend_sign_up_code)
            .needs(Access::SignUpToken)
            .gives::<SignUpToken>(201)
            .refuses(&[400, 409, 429])
            .depends_on_address(),
    ]
}

async fn resend_sign_up_code(call: Call) -> Answer {
    Ok(code::code_sent(resend_code(&call.engine, &call.caller, call.bearer()).await?))
}
