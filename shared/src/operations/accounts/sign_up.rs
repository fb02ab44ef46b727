//! Starts a sign-up that a code will complete, and resends that code. No account exists until then.

use std::time::Duration;

use tokio::sync::OnceCell;

use crate::clock::Timestamp;
use crate::keys::{Purpose, Rejected};
use crate::metrics::Metric;
use crate::records::{Account, Action, Budget, Holder, Joining, ListedSignUp, MAIL_KEPT_FOR, SignUp};
use crate::table::Stored;
use crate::transaction::Caller;
use crate::transaction::challenge::Posting;
use crate::transaction::contest::contest_holder;
use crate::transaction::draft::Draft;
use crate::transaction::ip_limit::IpLimit;
use crate::transaction::limits::{Limited, PENDING_FOR};
use crate::transaction::links::find_invitation;
use crate::transaction::mail::Envelope;
use crate::transaction::mailbox::Mailbox;
use crate::values::{AccountId, Address, Language, Name, Password};
use crate::{Engine, Result};

/// Erasing each takes two of a transaction's hundred actions.
const MOST_SIGN_UPS_LISTED: usize = 40;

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
        let read = Mailbox::read_for_code(engine, &request.email, None);
        let (admitted, mailbox, joining) = tokio::join!(ip_limit.admit(), read, joining(engine, request));
        let (mut mailbox, joining, lifetime) = (mailbox?, joining?, engine.settings.code_lifetime);
        mailbox.heed(admitted, engine, Budget::Verification, lifetime)?;
        contest_holder(engine, &request.email, &mut mailbox.record, &request.password).await?;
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
        let (owner, expires_at) = (mailbox.record.holder.clone(), draft.now + PENDING_FOR);
        let traces_until = expires_at + engine.settings.audit_retention.max(MAIL_KEPT_FOR);
        let most = engine.settings.limits.mails_per_address_day;
        mailbox.record.list_sign_up(
            ListedSignUp { id, expires_at, traces_until },
            most.min(MOST_SIGN_UPS_LISTED),
            draft.now,
        );
        let (is_decoy, posting) = (owner.is_some(), posting(owner, lifetime, request.name.as_ref()));
        draft.starts = !is_decoy;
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
            expires_at,
            is_decoy,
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
    let (id, token_expires_at) = match sign_up_id(engine, token).await? {
        Ok(found) => found,
        Err(rejected) => return Ok(Outcome::BadToken(rejected)),
    };
    let ip_limit = IpLimit::new(engine, caller, Limited::ResendsFromIp);
    let attempt = || async {
        let (admitted, sign_up) = tokio::join!(ip_limit.admit(), read_sign_up(engine, id));
        let mut sign_up = match sign_up? {
            Ok(sign_up) => sign_up,
            Err(rejected) => return Ok(Outcome::BadToken(rejected)),
        };
        let Some(lifetime) = Posting::lifetime(engine, sign_up.expires_at) else {
            return Ok(Outcome::BadToken(Rejected::Expired));
        };
        let mut mailbox = Mailbox::read_for_code(engine, &sign_up.email, Some(&Account::partition(id))).await?;
        mailbox.heed(admitted, engine, Budget::Verification, lifetime)?;
        // An unverified claim that came after the sign-up gives way to its code.
        let owner = mailbox.record.holder.clone().filter(|holder| holder.verified || sign_up.is_decoy);
        if owner.is_some() && !caller.is_kept_in_the_dark(engine) {
            return Ok(Outcome::AddressTaken);
        }
        let mut draft = Draft::new(engine, caller);
        let SignUp { email, name, app, language, codes, .. } = &mut *sign_up;
        let posting = posting(owner, lifetime, name.as_ref());
        draft.send_code(codes, &Envelope::for_account(id, email, app, *language), &mut mailbox, posting).await?;
        draft.change.put(&sign_up);
        draft.audit(id, Action::Resend);
        let token = engine.keys.issue(Purpose::SignUp, &id.to_string()).await?;
        ip_limit.commit(draft).await.map(|()| Outcome::CodeSent(token))
    };
    ip_limit.settle(attempt).await.map_err(|error| error.within(token_expires_at.since(engine.clock.now())))
}

/// An address that is taken gets this far only while accounts are hidden.
fn posting(owner: Option<Holder>, lifetime: Duration, name: Option<&Name>) -> Posting {
    owner.map_or_else(|| Posting::new_code(lifetime, name), |owner| Posting::Decoy(owner, lifetime))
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

/// With the end of the token.
pub(super) async fn sign_up_id(engine: &Engine, token: &str) -> Result<Result<(AccountId, Timestamp), Rejected>> {
    let claims = engine.keys.check(Purpose::SignUp, token).await?;
    Ok(claims.and_then(|claims| Ok((AccountId::parse(&claims.sub).ok_or(Rejected::Invalid)?, claims.expires_at()))))
}

/// A sign-up that has become an account is gone, which is what spends its JWTs.
pub(super) async fn read_sign_up(engine: &Engine, id: AccountId) -> Result<Result<Stored<SignUp>, Rejected>> {
    Ok(match engine.table.get::<SignUp>(SignUp::key(id)).await? {
        None => Err(Rejected::Invalid),
        Some(sign_up) if sign_up.expires_at <= engine.clock.now() => Err(Rejected::Expired),
        Some(sign_up) => Ok(sign_up),
    })
}
