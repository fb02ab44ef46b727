//! The verification API's resend, and its hosted page's.

use mailproof_shared::http::envelope::verification;
use mailproof_shared::http::verifications::{PageToken, VerificationReply};
use mailproof_shared::http::{Answer, Call, Dialect, Method, Route};
use mailproof_shared::operations::verifications::resend::{Asker, resend};
use mailproof_shared::records::Status;
use mailproof_shared::render::Note;
use mailproof_shared::settings::ApiName;

pub fn routes() -> Vec<Route> {
    vec![
        Dialect::Verification
            .route(Method::POST, "/v1/verifications/{id}/resend", "Send another mail", resend_for_server)
            .takes_idempotency_key()
            .gives::<VerificationReply>(200)
            .refuses(&[400, 404, 409, 429]),
        Dialect::Page
            .route(Method::POST, "/v1/resend-email", "Send another mail, from the hosted page", resend_for_page)
            .open_with(&[ApiName::Verifications])
            .form::<PageToken>()
            .gives_page()
            .refuses(&[303, 410, 429]),
    ]
}

async fn resend_for_server(call: Call) -> Answer {
    let Some(id) = call.verification_id() else { return Ok(verification::not_found()) };
    match resend(&call.engine, &call.caller, &id, Asker::Server(call.idempotency_key().as_deref())).await? {
        None => Ok(verification::not_found()),
        Some((progress, _)) => match call.status_of(&progress) {
            Status::Pending => call.verification_reply(200, &progress).await,
            status => Ok(verification::not_pending(status)),
        },
    }
}

async fn resend_for_page(call: Call) -> Answer {
    let Some((token, id)) = call.page_token().await? else { return Ok(call.invalid_link(None)) };
    match resend(&call.engine, &call.caller, &id, Asker::Page).await {
        Ok(Some((progress, sent))) => Ok(call.check_page(200, &token, &progress, sent.then_some(Note::Resent))),
        Ok(None) => Ok(call.invalid_link(None)),
        Err(error) => call.refused_on_page(&token, &id, error).await,
    }
}
