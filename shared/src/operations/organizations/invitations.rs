//! Invites people to an organization.

use std::collections::HashSet;

use super::{Manager, Outcome, audit, read_managed};
use crate::error::Refusal;
use crate::records::{Action, Link, LinkPurpose, MailSource, Organization};
use crate::table::Batch;
use crate::transaction::{
    Caller, Decision, Draft, Envelope, INVITATION_LIFETIME, Limited, MailKind, MailRequest, MailRule, Mailbox,
    erase_again_if_gone, refused_recipients, request_mail,
};
use crate::values::{Address, Letter, LinkBase};
use crate::{Engine, Result};

/// Each takes up to four of a transaction's hundred actions.
pub const MAX_INVITEES: usize = 25;

/// Invites all of the distinct `invitees` or none.
pub async fn invite(
    engine: &Engine,
    caller: &Caller,
    manager: &Manager,
    id: &str,
    invitees: &[Address],
) -> Result<Outcome> {
    let organization = match read_managed(engine, manager, id).await? {
        Ok(organization) => organization,
        Err(refused) => return Ok(refused),
    };
    let limits = [Limited::Invitations(id), Limited::InvitationsFromIp];
    let mut mail = MailRequest::for_all(invitees, MailKind::Invitation, &limits);
    mail.source = Some(MailSource::inviter(id));
    // A refused list sent nothing, and must leave room for a shorter one.
    mail.refunds_if_suppressed = true;
    let inboxes: HashSet<_> = invitees.iter().filter(|to| to.is_respelling()).map(Address::plain_spelling).collect();
    let rule = Inviting { manager, organization: &organization, invitees, fills_commit: inboxes.len() == MAX_INVITEES };
    let invited = if invitees.is_empty() { Ok(()) } else { request_mail(engine, caller, mail, &rule).await };
    if invited.is_ok() && rule.fills_commit {
        let mut draft = Draft::new(engine, caller);
        audit(&mut draft, manager, Action::Invite);
        draft.commit().await?;
    }
    if let Some(account) = manager.account() {
        erase_again_if_gone(engine, account.id).await;
    }
    invited.map(|()| Outcome::Done)
}

/// Those of `invitees` that cannot be mailed now, each with the reason.
pub async fn refused_invitees(
    engine: &Engine,
    caller: &Caller,
    invitees: &[Address],
) -> Result<Vec<(Address, Refusal)>> {
    refused_recipients(engine, caller, &MailRequest::for_all(invitees, MailKind::Invitation, &[])).await
}

struct Inviting<'a> {
    manager: &'a Manager,
    organization: &'a Organization,
    invitees: &'a [Address],
    /// The transaction has no action left for the audit event.
    fills_commit: bool,
}

impl MailRule for Inviting<'_> {
    type Plan = ();
    type Outcome = ();

    async fn decide(&self, _: &Draft<'_>, _: &mut MailRequest<'_>, _: Batch) -> Result<Decision<Self>> {
        Ok(Decision::Mail(()))
    }

    async fn write(&self, draft: &mut Draft<'_>, _: &mut Mailbox, (): ()) -> Result<()> {
        let Organization { id, name, app, language, .. } = self.organization;
        let own_page = draft.engine.apps().await?.or_default(app).invitation_url.clone().map(LinkBase::trusted);
        let language = draft.caller.mail_language(None, *language);
        for to in self.invitees {
            let envelope = Envelope { to, partition: Organization::key(id).pk, app, language };
            let purpose = LinkPurpose::Invitation { organization: id.clone() };
            let (key, link) = draft.new_link(&envelope, purpose, INVITATION_LIFETIME);
            let inviter = self.manager.account().map(|account| (account.id, account.access_epoch().clone()));
            draft.change.create(Link { inviter, ..link });
            let parameters = [("invitationKey", key.expose())];
            let link = match &own_page {
                Some(page) => page.link("", &parameters),
                None => draft.caller.service()?.link("invitation", &parameters),
            };
            let lifetime_seconds = INVITATION_LIFETIME.as_secs();
            let letter = Letter::Invitation { organization: name.clone().into(), link, lifetime_seconds };
            draft.mail(&envelope, letter, Some(&key), INVITATION_LIFETIME).await?;
        }
        if !self.fills_commit {
            audit(draft, self.manager, Action::Invite);
        }
        Ok(())
    }
}
