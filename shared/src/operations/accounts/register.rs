//! Creates an unverified account and mails it a link.

use tokio::sync::OnceCell;

use crate::error::Limit;
use crate::metrics::Metric;
use crate::records::{Account, Action, Budget, Source, UsernameClaim};
use crate::table::Stored;
use crate::transaction::contest::{contest_holder, contest_sign_ups};
use crate::transaction::draft::Draft;
use crate::transaction::ip_limit::IpLimit;
use crate::transaction::limits::Limited;
use crate::transaction::mail::Envelope;
use crate::transaction::mailbox::Mailbox;
use crate::transaction::notice::Notice;
use crate::transaction::{Caller, LinkTarget};
use crate::values::{AccountId, Address, Language, Name, Password, Username};
use crate::{Engine, Error, Result};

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
    let id = AccountId::generate();
    let (ip_limit, password) = (IpLimit::new(engine, caller, Limited::SignUpsFromIp), OnceCell::new());
    let username_key = UsernameClaim::key(&request.username);
    let taken_names = Limited::TakenNamesFromIp.event(engine, caller);
    let keys: Vec<_> = taken_names.iter().map(|tally| tally.hit.key()).chain([&username_key]).cloned().collect();
    let attempt = || async {
        let (admitted, read) = tokio::join!(ip_limit.admit(), Mailbox::read_with(engine, &request.email, &keys));
        let (mut mailbox, mut others) = read?;
        let mut draft = Draft::new(engine, caller);
        // Past that limit a free name is refused too, or the refusal would tell it from a taken one.
        let wait = taken_names.as_ref().and_then(|tally| tally.hit.wait_in(&others, draft.now));
        let admitted = admitted.and(wait.map_or(Ok(()), |wait| Err(Error::limit(Limit::RequestsPerIp, wait))));
        mailbox.heed(admitted, engine, Budget::Verification, engine.settings.link_lifetime)?;
        let claim = others.take::<UsernameClaim>(&username_key)?;
        // Our own earlier attempt, whose reply was lost.
        if claim.as_ref().is_some_and(|claim| claim.account == id) {
            return Ok(Outcome::Registered(id));
        }
        contest_holder(engine, &request.email, &mut mailbox.record, &request.password).await?;
        if claim.is_some() {
            ip_limit.waive().await;
            return Limited::TakenNamesFromIp.count(engine, caller).await.map(|_| Outcome::UsernameTaken);
        }
        let owner = mailbox.record.holder.clone();
        if let Some(owner) = owner.as_ref().filter(|_| !caller.is_kept_in_the_dark(engine)) {
            draft.refuse(owner.account, Action::Register, "email_taken").await;
            return Ok(Outcome::AddressTaken);
        }
        mailbox.spend(&mut draft, Budget::Verification, engine.settings.link_lifetime)?;

        let language = caller.mail_language(request.language, None);
        let mut account = Stored::new(Account::new(id, Source::SelfRegistered, request.app, language, draft.now));
        account.username = Some(request.username.clone());
        account.name = Some(request.name.clone());
        if let LinkTarget::Page(Some(base)) = &request.target {
            account.link_base = Some(base.url().clone());
        }
        account.password = Some(password.get_or_try_init(|| request.password.hash()).await?.clone());
        match &owner {
            None => {
                account.email = Some(request.email.clone());
                contest_sign_ups(engine, &mut mailbox.record, &request.password).await?;
                draft.save(&account, &mut mailbox.record);
                let holder = account.as_holder();
                draft.starts = true;
                draft
                    .mail_verification(&Envelope::for_holder(&holder, &request.email), &holder, &request.target)
                    .await?;
            }
            // The account is made all the same, without the address, so that its username and password
            // behave as they would have if the address had been free.
            Some(owner) => {
                draft.change.put(&account);
                draft.change.put(&mailbox.record);
                draft.mail_account_exists(owner, &request.email).await?;
            }
        }
        draft.change.create(UsernameClaim { username: request.username.clone(), account: id });
        draft.audit(id, Action::Register);
        draft.notify((&*account).into(), Notice::Registered { verified: false }).await?;
        ip_limit.commit(draft).await?;
        engine.metrics.count(Metric::Started);
        Ok(Outcome::Registered(id))
    };
    ip_limit.settle(attempt).await
}
