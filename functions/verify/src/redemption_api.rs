//! Redeems a browser's ticket, and cancels whatever of a person's has not been redeemed.

use mailproof_shared::http::envelope::verification::reply;
use mailproof_shared::http::verifications::{Reference, VerificationReply};
use mailproof_shared::http::{Answer, Call, Checks, Dialect, Loose, Method, Reply, Route, Text, codes};
use mailproof_shared::operations::verifications::redeem::{Outcome, redeem};
use mailproof_shared::operations::verifications::reference::cancel_all;
use mailproof_shared::records::Purpose;
use mailproof_shared::values::Invalid;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub fn routes() -> Vec<Route> {
    let api = Dialect::Verification;
    vec![
        api.route(
            Method::POST,
            "/v1/redemptions",
            "Trade a browser's ticket for its verification, once",
            redeem_ticket,
        )
        .takes_idempotency_key()
        .json::<Redemption>()
        .gives::<VerificationReply>(200)
        .refuses(&[409]),
        api.route(Method::POST, "/v1/cancellations", "End a person's pending verifications and tickets", cancel)
            .json::<Cancellation>()
            .gives::<Canceled>(200),
    ]
}

#[derive(Deserialize, JsonSchema)]
struct Redemption {
    /// From the URL at which the browser came back.
    ticket: Text,
    /// What your server is about to do with it. A ticket of any other purpose is refused.
    purpose: Loose<Purpose>,
}

async fn redeem_ticket(call: Call) -> Answer {
    let body: Redemption = call.json()?;
    let (ticket, purpose) =
        Checks::run(|checks| checks.opaque("ticket", &body.ticket).zip(checks.purpose(&body.purpose)))?;
    let key = call.idempotency_key();
    match redeem(&call.engine, &call.caller, call.key_scope(), &ticket, purpose, key.as_deref()).await? {
        Outcome::Redeemed(progress) => call.verification_reply(200, &progress).await,
        Outcome::AlreadyUsed => Ok(reply(codes::ALREADY_USED, "This verification has been redeemed already")),
        _ => Ok(reply(
            codes::INVALID_TICKET,
            "The ticket is unknown, expired or canceled, or is for another app or purpose",
        )),
    }
}

#[derive(Deserialize, JsonSchema)]
struct Cancellation {
    /// Your own id for the person.
    reference: Loose<Reference>,
    /// Every purpose by default.
    purpose: Option<Loose<Purpose>>,
}

#[derive(Serialize, JsonSchema)]
struct Canceled {
    /// How many verifications this request ended.
    canceled: usize,
}

async fn cancel(call: Call) -> Answer {
    let (body, mut checks): (Cancellation, _) = (call.json()?, Checks::default());
    let (reference, purpose) = (checks.reference(&body.reference), body.purpose.and_then(|it| checks.purpose(&it)));
    if reference.is_some() && body.reference.is_missing() {
        checks.refuse("reference", Invalid::new("required", "Must not be blank"));
    }
    let canceled =
        cancel_all(&call.engine, &call.caller, call.key_scope(), &checks.finish(reference)?, purpose).await?;
    Ok(Reply::json(200, &Canceled { canceled }))
}
