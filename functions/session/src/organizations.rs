//! The code API's organizations.

use std::collections::BTreeSet;
use std::time::Duration;

use mailproof_shared::Error;
use mailproof_shared::error::Refusal;
use mailproof_shared::http::envelope::code;
use mailproof_shared::http::{
    Access, Answer, Call, Checks, Dialect, FieldError, Loose, Method, Problem, Reply, Route, Text,
};
use mailproof_shared::metrics::Metric;
use mailproof_shared::operations::organizations::join::{self, join};
use mailproof_shared::operations::organizations::{
    MAX_INVITEES, Manager, Outcome, delete_organization, invite, refused_invitees,
};
use mailproof_shared::records::Role;
use mailproof_shared::transaction::Right;
use mailproof_shared::values::{Address, Invalid};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::sessions::{Me, me_reply, signed_in_account};

pub fn routes() -> Vec<Route> {
    const INVITATIONS: &str = "/api/v1/organizations/{id}/invitations/email";
    let api = Dialect::Code;
    vec![
        api.route(Method::POST, INVITATIONS, "Invite people by mail", create_invitations)
            .needs(Access::AccessTokenOrAdmin)
            .json::<Invitations>()
            .suggests_for("invitees")
            .gives::<Invited>(201)
            .refuses(&[403, 404, 429]),
        api.route(Method::DELETE, "/api/v1/organizations/{id}", "Delete an organization", remove_organization)
            .needs(Access::AccessTokenOrAdmin)
            .takes_right(Right::Erase)
            .refuses(&[403, 404]),
        api.route(Method::POST, "/api/v1/me/invitations", "Accept an invitation", accept_invitation)
            .needs(Access::AccessToken)
            .json::<Acceptance>()
            .gives::<Me>(200)
            .refuses(&[404, 409]),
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
    Ok(Manager::Account(Box::new(signed_in_account(call).await?)))
}

fn reply(outcome: Outcome, done: Reply) -> Reply {
    match outcome {
        Outcome::Done => done,
        Outcome::NotFound => code::no_organization(),
        Outcome::NotOwner => code::reply(code::FORBIDDEN, "Only the organization's owner or an admin may do this."),
    }
}

async fn create_invitations(call: Call) -> Answer {
    let manager = manager(&call).await?;
    let body: Invitations = call.json()?;
    let mut checks = Checks::default();
    let invitees = checks.typed("invitees", &body.invitees, "an array");
    if let Some(count) = invitees.as_ref().map(Vec::len).filter(|count| !(1..=MAX_INVITEES).contains(count)) {
        let invalid = Invalid::new("len", format!("Must list 1 to {MAX_INVITEES} people"));
        checks.refuse("invitees", invalid.against(count.clamp(1, MAX_INVITEES)));
    }
    let addresses = invitees.iter().flatten().take(MAX_INVITEES).enumerate().filter_map(|(index, invitee)| {
        let invitee = checks.object(&format!("invitees[{index}]"), invitee)?;
        checks.required(&format!("invitees[{index}].email"), &invitee.email, |text| call.parse_new_address(text))
    });
    let listed: Vec<_> = addresses.collect();
    let listed = checks.finish(Some(listed))?;
    let addresses: Vec<_> = listed.iter().cloned().collect::<BTreeSet<_>>().into_iter().collect();

    match invite(&call.engine, &call.caller, &manager, call.parameter(), &addresses).await {
        Err(Error::Refused(refusal)) => refusal_by_invitee(&call, refusal, &listed).await,
        outcome => Ok(reply(outcome?, Reply::json(201, &Invited { invited: addresses.len() }))),
    }
}

/// Replies with the refusal that has the longest wait, and lists each invitee who was refused.
async fn refusal_by_invitee(call: &Call, first: Refusal, listed: &[Address]) -> Answer {
    let refused = refused_invitees(&call.engine, &call.caller, listed).await?;
    let wait =
        |refusal: &Refusal| if let Refusal::Limit { retry_after, .. } = refusal { *retry_after } else { Duration::MAX };
    let Some(longest) = refused.iter().map(|(_, refusal)| *refusal).max_by_key(wait) else {
        return Err(Problem::Refused(first));
    };
    let field = |(index, address): (usize, &Address)| {
        let invalid = match refused.iter().find(|(own, _)| own == address)?.1 {
            Refusal::Suppressed => Invalid::new("suppressed", "Mail to this address bounced or was reported as spam"),
            _ => Invalid::new("rate_limited", "This address cannot be sent more mail for now"),
        };
        Some(FieldError { field: format!("invitees[{index}].email"), invalid, original: Some(address.as_str().into()) })
    };
    call.engine.metrics.count(Metric::Refusals);
    let fields: Vec<_> = listed.iter().enumerate().filter_map(field).collect();
    Ok(code::refused_for(if wait(&first) > wait(&longest) { first } else { longest }, &fields))
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Acceptance {
    invitation_key: Text,
    /// Lets a member of another organization leave that one.
    leave_current: Option<Loose<bool>>,
}

async fn accept_invitation(call: Call) -> Answer {
    let account = signed_in_account(&call).await?;
    let (body, mut checks): (Acceptance, _) = (call.json()?, Checks::default());
    let key = checks.opaque("invitationKey", &body.invitation_key);
    let leaves = checks.flag("leaveCurrent", body.leave_current);
    let in_another = |advice: &str| {
        code::reply(code::IN_OTHER_ORGANIZATION, &format!("The account belongs to another organization. {advice}"))
    };
    Ok(match join(&call.engine, &call.caller, account.id, &checks.finish(key)?, leaves).await? {
        join::Outcome::Joined => return me_reply(&call, &signed_in_account(&call).await?).await,
        join::Outcome::BadInvitation => code::bad_invitation(),
        join::Outcome::OrganizationGone => code::no_organization(),
        join::Outcome::Belongs(Role::Owner) => in_another("It owns that one, which must be deleted first."),
        join::Outcome::Belongs(Role::Member) => in_another("Send leaveCurrent: true to leave it."),
    })
}

async fn remove_organization(call: Call) -> Answer {
    let manager = manager(&call).await?;
    Ok(reply(delete_organization(&call.engine, &call.caller, &manager, call.parameter()).await?, Reply::empty(204)))
}
