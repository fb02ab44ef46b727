use mailproof_shared::http::envelope::link::{self, Success};
use mailproof_shared::http::{Answer, Call, Checks, Dialect, Method, Reply, Route, Text, codes};
use mailproof_shared::operations::accounts::resend::{Outcome, Request, resend};
use mailproof_shared::transaction::LinkTarget;
use mailproof_shared::values::Address;
use schemars::JsonSchema;
use serde::Deserialize;

pub fn routes() -> Vec<Route> {
    vec![
        Dialect::Link
            .route(Method::POST, "/api/v1/auth/resend-verification-email", "Mail another link", resend_link)
            .json::<Resend>()
            .gives::<Success>(200)
            .refuses(&[404, 429])
            .depends_on_address(),
    ]
}

#[derive(Deserialize, JsonSchema)]
struct Resend {
    #[schemars(example = &"john@example.com")]
    email: Text,
    /// Where the link points, at one of `app`'s allowed origins; where the first mail's did by default.
    verification_base_url: Option<Text>,
    locale: Option<Text>,
    app: Option<Text>,
    #[serde(alias = "cf-turnstile-response")]
    turnstile_token: Option<Text>,
}

async fn resend_link(call: Call) -> Answer {
    let body: Resend = call.json()?;
    if body.email.is_missing() {
        return Ok(link::reply(codes::MISSING_FIELDS, "Missing email"));
    }
    let mut checks = Checks::default();
    let email = checks.required("email", &body.email, Address::parse);
    let app = checks.app(&call.apps, &body.app);
    let base =
        checks.optional("verification_base_url", &body.verification_base_url, |text| call.parse_link_base(app, text));
    let language = checks.language("locale", &body.locale);
    let email = checks.finish(email)?;
    call.pass_turnstile(&body.turnstile_token).await?;

    let request = Request { email, app: app.map(|app| app.id.as_str()), language, target: LinkTarget::Page(base) };
    Ok(match resend(&call.engine, &call.caller_in(app), &request).await? {
        Outcome::Sent => Reply::json(200, &Success::new("Verification email sent successfully")),
        Outcome::AlreadyVerified => link::reply(codes::ALREADY_VERIFIED, "Email already verified"),
        Outcome::UnknownAddress => link::user_not_found(),
    })
}
