//! Creates an unverified account and mails it a link.

use std::slice;

use tokio::sync::OnceCell;

use crate::metrics::Metric;
use crate::records::{Account, Action, Budget, Source, UsernameClaim};
use crate::table::Stored;
use crate::transaction::draft::Draft;
use crate::transaction::ip_limit::IpLimit;
use crate::transaction::limits::Limited;
use crate::transaction::mail::{Envelope, Mailbox};
use crate::transaction::notice::Notice;
use crate::transaction::{Caller, LinkTarget};
use crate::values::{AccountId, Address, Language, Name, Password, Username};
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
    let id = AccountId::generate();
    let (ip_limit, password) = (IpLimit::new(engine, caller, Limited::SignUpsFromIp), OnceCell::new());
    let username_key = UsernameClaim::key(&request.username);
    let attempt = || async {
        let read = Mailbox::read_with(engine, &request.email, slice::from_ref(&username_key));
        let ((), (mut mailbox, mut others)) = tokio::try_join!(ip_limit.admit(), read)?;
        let mut draft = Draft::new(engine, caller);
        match others.take::<UsernameClaim>(&username_key)? {
            // Our own earlier attempt, whose reply was lost.
            Some(claim) if claim.account == id => return Ok(Outcome::Registered(id)),
            Some(_) => return Ok(Outcome::UsernameTaken),
            None => {}
        }
        let owner = mailbox.record.holder.clone();
        if let Some(owner) = owner.as_ref().filter(|_| !caller.is_kept_in_the_dark(engine)) {
            draft.refuse(owner.account, Action::Register, "email_taken").await;
            return Ok(Outcome::AddressTaken);
        }
        mailbox.spend(&draft, Budget::Verification, engine.settings.link_lifetime)?;

        let language = caller.mail_language(request.language, None);
        let mut account = Stored::new(Account::new(id, Source::SelfRegistered, request.app, language, draft.now));
        account.username = Some(request.username.clone());
        account.name = Some(request.name.clone());
        account.password = Some(password.get_or_try_init(|| request.password.hash()).await?.clone());
        match &owner {
            None => {
                account.email = Some(request.email.clone());
                draft.save(&account, &mut mailbox.record);
                let holder = account.as_holder();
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
