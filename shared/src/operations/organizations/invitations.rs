//! Invites people to an organization.

use std::time::Duration;

use futures_util::future::try_join_all;

use super::{Manager, Outcome, audit, read_managed};
use crate::clock::days;
use crate::error::Refusal;
use crate::records::{Action, Budget, Link, LinkPurpose, MailClass, Organization};
use crate::table::until_settled;
use crate::transaction::Caller;
use crate::transaction::counting::{count_all, refund_all};
use crate::transaction::draft::{Draft, erase_again_if_gone};
use crate::transaction::limits::Limited;
use crate::transaction::mail::Envelope;
use crate::transaction::mailbox::Mailbox;
use crate::values::{Address, Letter, LinkBase};
use crate::{Engine, Error, Result};

/// Each takes up to four of a transaction's hundred actions.
pub const MAX_INVITEES: usize = 25;
const INVITATION_LIFETIME: Duration = days(7);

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
    let mut counted = Vec::new();
    let invited = async {
        for _ in invitees {
            counted.extend(count_all(engine, caller, &[Limited::Invitations(id), Limited::InvitationsFromIp]).await?);
        }
        mail_invitations(engine, caller, manager, &organization, invitees).await
    };
    let invited = invited.await;
    // A refused list sent nothing, and must leave room for a shorter one. After a failure the mail may have gone.
    if let Err(Error::Refused(_)) = invited {
        refund_all(engine, &counted).await;
    }
    if let Some(account) = manager.account() {
        erase_again_if_gone(engine, account.id).await;
    }
    invited
}

/// Those of `invitees` that cannot be mailed now, each with the reason.
pub async fn refused_invitees(
    engine: &Engine,
    caller: &Caller,
    invitees: &[Address],
) -> Result<Vec<(Address, Refusal)>> {
    let mailboxes = read_mailboxes(engine, invitees).await?;
    let mut draft = Draft::new(engine, caller);
    let refused = |(invitee, mut mailbox): (&Address, Mailbox)| match mailbox.spend(
        &mut draft,
        Budget::Verification,
        INVITATION_LIFETIME,
    ) {
        Err(Error::Refused(refusal)) => Some((invitee.clone(), refusal)),
        _ => None,
    };
    Ok(invitees.iter().zip(mailboxes).filter_map(refused).collect())
}

async fn read_mailboxes(engine: &Engine, invitees: &[Address]) -> Result<Vec<Mailbox>> {
    let mut mailboxes = try_join_all(invitees.iter().map(|invitee| Mailbox::read(engine, invitee))).await?;
    mailboxes.iter_mut().for_each(|mailbox| mailbox.class = MailClass::Bulk);
    Ok(mailboxes)
}

async fn mail_invitations(
    engine: &Engine,
    caller: &Caller,
    manager: &Manager,
    organization: &Organization,
    invitees: &[Address],
) -> Result<Outcome> {
    let partition = Organization::key(&organization.id).pk;
    let own_page = engine.apps().await?.or_default(&organization.app).invitation_url.clone().map(LinkBase::trusted);
    until_settled(|| async {
        let mailboxes = read_mailboxes(engine, invitees).await?;
        let mut draft = Draft::new(engine, caller);
        for (to, mut mailbox) in invitees.iter().zip(mailboxes) {
            mailbox.spend(&mut draft, Budget::Verification, INVITATION_LIFETIME)?;

            let language = caller.mail_language(None, organization.language);
            let envelope = Envelope { to, partition: partition.clone(), app: &organization.app, language };
            let purpose = LinkPurpose::Invitation { organization: organization.id.clone() };
            let (key, link) = draft.new_link(&envelope, purpose, INVITATION_LIFETIME);
            draft
                .change
                .create(Link { inviter: manager.account().map(|it| (it.id, it.access_epoch().clone())), ..link });
            let parameters = [("invitationKey", key.expose())];
            let link = match &own_page {
                Some(page) => page.link("", &parameters),
                None => caller.service()?.link("invitation", &parameters),
            };
            let letter = Letter::Invitation {
                organization: organization.name.clone().into(),
                link,
                lifetime_seconds: INVITATION_LIFETIME.as_secs(),
            };
            let job = draft.queue_mail(&envelope, letter, Some(&key), INVITATION_LIFETIME).await?;
            mailbox.record.add_trace(job.to_string(), draft.now);
            draft.change.put(&mailbox.record);
        }
        if draft.inboxes.len() == MAX_INVITEES {
            // No action is left for the event.
            draft.commit().await?;
            draft = Draft::new(engine, caller);
        }
        audit(&mut draft, manager, Action::Invite);
        draft.commit().await.map(|()| Outcome::Done)
    })
    .await
}
