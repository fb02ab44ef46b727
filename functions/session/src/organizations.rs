//! The code API's organizations.

use mailproof_shared::http::envelope::code;
use mailproof_shared::http::{Access, Answer, Call, Checks, Dialect, Loose, Method, Problem, Reply, Route, Text};
use mailproof_shared::operations::organizations::{MAX_INVITEES, Manager, Outcome, delete_organization, invite};
use mailproof_shared::operations::sessions::sign_in::authenticate;
use mailproof_shared::transaction::Right;
use mailproof_shared::values::Invalid;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub fn routes() -> Vec<Route> {
    vec![
        Dialect::Code
            .route(
                Method::POST,
                "/api/v1/organizations/{id}/invitations/email",
                "Invite people by mail",
                create_invitations,
            )
            .needs(Access::AccessTokenOrAdmin)
            .json::<Invitations>()
            .gives::<Invited>(201)
            .refuses(&[403, 404, 429]),
        Dialect::Code
            .route(Method::DELETE, "/api/v1/organizations/{id}", "Delete an organization", remove_organization)
            .needs(Access::AccessTokenOrAdmin)
            .refuses(&[403, 404]),
    ]
}

#[derive(Deserialize, JsonSchema)]
struct Invitations {
    /// 1 to 25.
    invitees: Loose<Vec<Loose<Invitee>>>,
}

#[derive(Deserialize, JsonSchema)]
struct Invitee {
    #[schemars(example = &"bo@example.com")]
    email: Text,
}

#[derive(Serialize, JsonSchema)]
struct Invited {
    /// How many different addresses were invited.
    invited: usize,
}

async fn manager(call: &Call) -> Result<Manager, Problem> {
    if call.caller.may(Right::ActAsAdmin) {
        return Ok(Manager::Admin);
    }
    authenticate(&call.engine, call.bearer())
        .await?
        .map(|account| Manager::Account(Box::new(account)))
        .ok_or(Problem::Unauthorized)
}

fn reply(outcome: Outcome, done: Reply) -> Reply {
    match outcome {
        Outcome::Done => done,
        Outcome::NotFound => code::no_organization(),
        Outcome::NotOwner => code::error(403, "auth", 2, "Only the organization's owner or an admin may do this."),
    }
}

async fn create_invitations(call: Call) -> Answer {
    let manager = manager(&call).await?;
    let body: Invitations = call.json()?;
    let mut checks = Checks::default();
    let invitees = checks.typed("invitees", &body.invitees, "an array");
    if invitees.as_ref().is_some_and(|invitees| !(1..=MAX_INVITEES).contains(&invitees.len())) {
        checks.refuse("invitees", Invalid::new("len", format!("Must list 1 to {MAX_INVITEES} people")));
    }
    let addresses = invitees.iter().flatten().take(MAX_INVITEES).enumerate().filter_map(|(index, invitee)| {
        let invitee = checks.object(&format!("invitees[{index}]"), invitee)?;
        checks.required(&format!("invitees[{index}].email"), &invitee.email, |text| call.parse_new_address(text))
    });
    let mut addresses: Vec<_> = addresses.collect();
    addresses.sort();
    addresses.dedup();
    let addresses = checks.finish(Some(addresses))?;

    let outcome = invite(&call.engine, &call.caller, &manager, call.parameter(), &addresses).await?;
    Ok(reply(outcome, Reply::json(201, &Invited { invited: addresses.len() })))
}

async fn remove_organization(call: Call) -> Answer {
    let manager = manager(&call).await?;
    Ok(reply(delete_organization(&call.engine, &call.caller, &manager, call.parameter()).await?, Reply::empty(204)))
}
