//! Starts a sign-up that a code will complete, and resends that code. No account exists until then.

use tokio::sync::OnceCell;

use crate::keys::{Purpose, Rejected};
use crate::metrics::Metric;
use crate::records::{Action, Joining, SignUp};
use crate::table::Stored;
use crate::transaction::Caller;
use crate::transaction::challenge::Posting;
use crate::transaction::draft::Draft;
use crate::transaction::ip_limit::IpLimit;
use crate::transaction::limits::{Limited, PENDING_FOR};
use crate::transaction::links::find_invitation;
use crate::transaction::mail::{Envelope, Mailbox};
use crate::values::{AccountId, Address, Language, Name, Password};
use crate::{Engine, Result};

pub struct Request<'a> {
    pub email: Address,
    pub password: Password,
    pub name: Option<Name>,
    pub organization: Option<Organization>,
    pub app: &'a str,
    pub language: Option<Language>,
}

pub enum Organization {
    New(Name),
    InvitationKey(String),
}

pub enum Outcome {
    /// With the JWT that the code must be sent with.
    CodeSent(String),
    AddressTaken,
    BadInvitation,
    BadToken(Rejected),
}

pub async fn start_sign_up(engine: &Engine, caller: &Caller, request: &Request<'_>) -> Result<Outcome> {
    let id = AccountId::generate();
    let (ip_limit, password) = (IpLimit::new(engine, caller, Limited::SignUpsFromIp), OnceCell::new());
    let attempt = || async {
        let ((), mut mailbox, joining) =
            tokio::try_join!(ip_limit.admit(), Mailbox::read(engine, &request.email), joining(engine, request))?;
        if request.organization.is_some() && joining.is_none() {
            return Ok(Outcome::BadInvitation);
        }
        let mut draft = Draft::new(engine, caller);
        if let Some(owner) = mailbox.record.account().filter(|_| !caller.is_kept_in_the_dark(engine)) {
            draft.refuse(owner, Action::Register, "email_taken").await;
            return Ok(Outcome::AddressTaken);
        }
        let (mut codes, language) = (Vec::new(), caller.mail_language(request.language, None));
        let envelope = Envelope::for_account(id, &request.email, request.app, language);
        let posting = posting(engine, &mailbox, request.name.as_ref());
        draft.send_code(&mut codes, &envelope, &mut mailbox, posting).await?;
        draft.change.create(SignUp {
            id,
            email: request.email.clone(),
            name: request.name.clone(),
            password: password.get_or_try_init(|| request.password.hash()).await?.clone(),
            joining,
            app: request.app.to_owned(),
            language,
            codes,
            expires_at: draft.now + PENDING_FOR,
        });
        draft.audit(id, Action::Register);
        let token = engine.keys.issue(Purpose::SignUp, &id.to_string()).await?;
        ip_limit.commit(draft).await?;
        engine.metrics.count(Metric::Started);
        Ok(Outcome::CodeSent(token))
    };
    ip_limit.settle(attempt).await
}

/// Adds a code and renews the JWT. The count of wrong guesses goes on.
pub async fn resend_code(engine: &Engine, caller: &Caller, token: &str) -> Result<Outcome> {
    let id = match sign_up_id(engine, token).await? {
        Ok(id) => id,
        Err(rejected) => return Ok(Outcome::BadToken(rejected)),
    };
    let ip_limit = IpLimit::new(engine, caller, Limited::ResendsFromIp);
    let attempt = || async {
        let ((), sign_up) = tokio::try_join!(ip_limit.admit(), read_sign_up(engine, id))?;
        let mut sign_up = match sign_up {
            Ok(sign_up) => sign_up,
            Err(rejected) => return Ok(Outcome::BadToken(rejected)),
        };
        let mut mailbox = Mailbox::read(engine, &sign_up.email).await?;
        if mailbox.record.holder.is_some() && !caller.is_kept_in_the_dark(engine) {
            return Ok(Outcome::AddressTaken);
        }
        let mut draft = Draft::new(engine, caller);
        let SignUp { email, name, app, language, codes, .. } = &mut *sign_up;
        let posting = posting(engine, &mailbox, name.as_ref());
        draft.send_code(codes, &Envelope::for_account(id, email, app, *language), &mut mailbox, posting).await?;
        draft.change.put(&sign_up);
        draft.audit(id, Action::Resend);
        let token = engine.keys.issue(Purpose::SignUp, &id.to_string()).await?;
        ip_limit.commit(draft).await.map(|()| Outcome::CodeSent(token))
    };
    ip_limit.settle(attempt).await
}

/// An address that is taken gets this far only while accounts are hidden.
fn posting(engine: &Engine, mailbox: &Mailbox, name: Option<&Name>) -> Posting {
    mailbox.record.holder.clone().map_or_else(|| Posting::new_code(engine, name), Posting::Decoy)
}

/// None if no organization was asked for, or the invitation is not good for this address.
async fn joining(engine: &Engine, request: &Request<'_>) -> Result<Option<Joining>> {
    Ok(match &request.organization {
        None => None,
        Some(Organization::New(name)) => Some(Joining::NewOrganization { name: name.clone() }),
        Some(Organization::InvitationKey(key)) => find_invitation(engine, key)
            .await?
            .filter(|(link, _)| link.email == request.email)
            .map(|(link, organization)| Joining::Invited { invitation: link.hash, organization: organization.id }),
    })
}

pub(super) async fn sign_up_id(engine: &Engine, token: &str) -> Result<Result<AccountId, Rejected>> {
    let claims = engine.keys.check(Purpose::SignUp, token).await?;
    Ok(claims.and_then(|claims| AccountId::parse(&claims.sub).ok_or(Rejected::Invalid)))
}

/// A sign-up that has become an account is gone, which is what spends its JWTs.
pub(super) async fn read_sign_up(engine: &Engine, id: AccountId) -> Result<Result<Stored<SignUp>, Rejected>> {
    Ok(match engine.table.get::<SignUp>(SignUp::key(id)).await? {
        None => Err(Rejected::Invalid),
        Some(sign_up) if sign_up.expires_at <= engine.clock.now() => Err(Rejected::Expired),
        Some(sign_up) => Ok(sign_up),
    })
}
