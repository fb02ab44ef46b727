//! Creates an unverified account and mails it a link.

use tokio::sync::OnceCell;

use crate::metrics::Metric;
use crate::records::{Account, Action, Holder, MailSource, Source, UsernameClaim};
use crate::table::Batch;
use crate::transaction::{
    Caller, Decision, Draft, Envelope, Limited, LinkTarget, MailKind, MailRequest, MailRule, Mailbox, Notice, Revealed,
    contest_sign_ups, request_mail,
};
use crate::values::{AccountId, Address, Language, Name, Password, PasswordHash, Username};
use crate::{Engine, Result};

pub struct Request<'a> {
    pub username: Username,
    pub email: Address,
    pub password: Password,
    pub name: Name,
    pub app: &'a str,
    pub language: Option<Language>,
    pub target: LinkTarget,
}

pub enum Outcome {
    Registered(AccountId),
    UsernameTaken,
    AddressTaken,
}

pub async fn register(engine: &Engine, caller: &Caller, request: &Request<'_>) -> Result<Outcome> {
    let mut mail = MailRequest::new(&request.email, MailKind::Link, &[Limited::SignUpsFromIp]);
    // After too many taken usernames a free one is refused too, or the 429 would show which names are taken.
    mail.blocked_by = vec![Limited::TakenNamesFromIp];
    mail.records = vec![UsernameClaim::key(&request.username)];
    mail.source = Some(MailSource::public(request.app));
    (mail.password, mail.metric) = (Some(&request.password), Some(Metric::Started));
    request_mail(engine, caller, mail, &Registering { request, id: AccountId::generate(), hash: OnceCell::new() }).await
}

struct Registering<'a> {
    request: &'a Request<'a>,
    id: AccountId,
    /// Kept, so that a second attempt does not hash the password again.
    hash: OnceCell<PasswordHash>,
}

impl MailRule for Registering<'_> {
    type Plan = ();
    type Outcome = Outcome;

    async fn decide(&self, _: &Draft<'_>, _: &mut MailRequest<'_>, mut records: Batch) -> Result<Decision<Self>> {
        Ok(match records.take::<UsernameClaim>(&UsernameClaim::key(&self.request.username))? {
            None => Decision::Mail(()),
            // This request's own earlier attempt was committed, and DynamoDB's reply to it was lost.
            Some(claim) if claim.account == self.id => Decision::Decline(Outcome::Registered(self.id)),
            Some(_) => Decision::DeclineAs(Limited::TakenNamesFromIp, Outcome::UsernameTaken),
        })
    }

    fn reveal(&self, holder: Option<&Holder>, (): &()) -> Option<Revealed<Outcome>> {
        let audit = Some((holder?.account, Action::Register, "email_taken"));
        Some(Revealed { outcome: Outcome::AddressTaken, audit })
    }

    async fn write(&self, draft: &mut Draft<'_>, mailbox: &mut Mailbox, (): ()) -> Result<Outcome> {
        let (Request { username, email, password, name, app, language, target }, id) = (self.request, self.id);
        let language = draft.caller.mail_language(*language, None);
        let mut account = Account::new(id, Source::SelfRegistered, app, language, draft.now);
        (account.username, account.name) = (Some(username.clone()), Some(name.clone()));
        if let LinkTarget::Page(Some(base)) = target {
            account.link_base = Some(base.url().clone());
        }
        account.password = Some(self.hash.get_or_try_init(|| password.hash()).await?.clone());
        if let Some(owner) = &mailbox.record.holder {
            // Accounts are hidden. This one is made all the same, without the address, so that its username and
            // password behave as they would have if the address had been free.
            draft.mail_account_exists(owner, email).await?;
        } else {
            account.email = Some(email.clone());
            contest_sign_ups(draft.engine, &mut mailbox.record, password).await?;
            let holder = mailbox.record.holder.insert(account.as_holder());
            draft.starts = true;
            draft.mail_verification(&Envelope::for_holder(holder, email), holder, target).await?;
        }
        draft.change.create(UsernameClaim { username: username.clone(), account: id });
        draft.audit(id, Action::Register);
        draft.notify((&account).into(), Notice::Registered { verified: false }).await?;
        draft.change.create(account);
        Ok(Outcome::Registered(id))
    }
}
