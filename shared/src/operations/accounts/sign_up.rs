//! Starts a sign-up that a code will complete, and resends that code. No account exists until then.

use std::time::Duration;

use tokio::sync::OnceCell;

use crate::clock::Timestamp;
use crate::keys::{Purpose, Rejected};
use crate::metrics::Metric;
use crate::records::{Account, Action, Holder, Joining, ListedSignUp, MAIL_KEPT_FOR, MailSource, SignUp};
use crate::table::{Batch, Stored};
use crate::transaction::{
    Caller, Decision, Draft, Envelope, FirstRead, Limited, MailKind, MailRequest, MailRule, Mailbox, PENDING_FOR,
    Revealed, code_lifetime_until, find_invitation, request_mail,
};
use crate::values::{AccountId, Address, Language, Name, Password, PasswordHash};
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
    let kind = MailKind::Code(engine.settings.code_lifetime);
    let mut mail = MailRequest::new(&request.email, kind, &[Limited::SignUpsFromIp]);
    mail.blocked_by = vec![Limited::WrongCodesAt(&request.email)];
    mail.source = Some(MailSource::public(request.app));
    (mail.password, mail.metric) = (Some(&request.password), Some(Metric::Started));
    let rule = Starting { request, id: AccountId::generate(), joining: OnceCell::new(), hash: OnceCell::new() };
    // The invitation is read at the same time as the mailbox.
    tokio::join!(request_mail(engine, caller, mail, &rule), rule.joining.get_or_try_init(|| joining(engine, request))).0
}

struct Starting<'a> {
    request: &'a Request<'a>,
    id: AccountId,
    joining: OnceCell<Option<Joining>>,
    hash: OnceCell<PasswordHash>,
}

impl MailRule for Starting<'_> {
    type Plan = Option<Joining>;
    type Outcome = Outcome;

    async fn decide(&self, draft: &Draft<'_>, _: &mut MailRequest<'_>, _: Batch) -> Result<Decision<Self>> {
        Ok(match self.joining.get_or_try_init(|| joining(draft.engine, self.request)).await? {
            None if self.request.organization.is_some() => Decision::Decline(Outcome::BadInvitation),
            joining => Decision::Mail(joining.clone()),
        })
    }

    fn reveal(&self, holder: Option<&Holder>, _: &Self::Plan) -> Option<Revealed<Outcome>> {
        let audit = Some((holder?.account, Action::Register, "email_taken"));
        Some(Revealed { outcome: Outcome::AddressTaken, audit })
    }

    async fn write(&self, draft: &mut Draft<'_>, mailbox: &mut Mailbox, joining: Self::Plan) -> Result<Outcome> {
        let (request, id, settings) = (self.request, self.id, &draft.engine.settings);
        let expires_at = draft.now + PENDING_FOR;
        let traces_until = expires_at + settings.audit_retention.max(MAIL_KEPT_FOR);
        let most = settings.limits.mails_per_address_day.min(MOST_SIGN_UPS_LISTED);
        mailbox.record.list_sign_up(ListedSignUp { id, expires_at, traces_until }, most, draft.now);
        let sign_up = Stored::new(SignUp {
            id,
            email: request.email.clone(),
            name: request.name.clone(),
            password: self.hash.get_or_try_init(|| request.password.hash()).await?.clone(),
            joining,
            app: request.app.to_owned(),
            language: draft.caller.mail_language(request.language, None),
            codes: Vec::new(),
            expires_at,
            is_decoy: mailbox.record.holder.is_some(),
        });
        draft.starts = !sign_up.is_decoy;
        draft.audit(id, Action::Register);
        send_code(draft, sign_up, mailbox.record.holder.as_ref(), settings.code_lifetime).await
    }
}

/// Adds a code and renews the JWT. The count of wrong guesses goes on.
pub async fn resend_code(engine: &Engine, caller: &Caller, token: &str) -> Result<Outcome> {
    let (id, token_expires_at) = match sign_up_id(engine, token).await? {
        Ok(found) => found,
        Err(rejected) => return Ok(Outcome::BadToken(rejected)),
    };
    let sign_up = match read_sign_up(engine, id).await? {
        Ok(sign_up) => sign_up,
        Err(rejected) => return Ok(Outcome::BadToken(rejected)),
    };
    let Some(lifetime) = code_lifetime_until(engine, sign_up.expires_at) else {
        return Ok(Outcome::BadToken(Rejected::Expired));
    };
    let (email, partition) = (sign_up.email.clone(), Account::partition(id));
    let mut mail = MailRequest::new(&email, MailKind::Code(lifetime), &[Limited::ResendsFromIp]);
    mail.blocked_by = vec![Limited::WrongCodes(&partition), Limited::WrongCodesAt(&email)];
    (mail.source, mail.expires_at) = (Some(MailSource::public(&sign_up.app)), Some(token_expires_at));
    request_mail(engine, caller, mail, &Resending { id, sign_up: FirstRead::new(sign_up), lifetime }).await
}

struct Resending {
    id: AccountId,
    sign_up: FirstRead<Stored<SignUp>>,
    lifetime: Duration,
}

impl MailRule for Resending {
    type Plan = Stored<SignUp>;
    type Outcome = Outcome;

    async fn decide(&self, draft: &Draft<'_>, _: &mut MailRequest<'_>, _: Batch) -> Result<Decision<Self>> {
        let sign_up = self.sign_up.or(draft.engine.table.get(SignUp::key(self.id))).await?;
        Ok(sign_up.map_or(Decision::Decline(Outcome::BadToken(Rejected::Invalid)), Decision::Mail))
    }

    fn reveal(&self, holder: Option<&Holder>, sign_up: &Self::Plan) -> Option<Revealed<Outcome>> {
        owner(holder, sign_up).map(|_| Revealed { outcome: Outcome::AddressTaken, audit: None })
    }

    async fn write(&self, draft: &mut Draft<'_>, mailbox: &mut Mailbox, sign_up: Self::Plan) -> Result<Outcome> {
        draft.audit(self.id, Action::Resend);
        let owner = owner(mailbox.record.holder.as_ref(), &sign_up);
        send_code(draft, sign_up, owner, self.lifetime).await
    }
}

/// The account that keeps the address from the sign-up. An unverified one that came later gives way to the code.
fn owner<'a>(holder: Option<&'a Holder>, sign_up: &SignUp) -> Option<&'a Holder> {
    holder.filter(|holder| holder.verified || sign_up.is_decoy)
}

/// There is an `owner` only while accounts are hidden. They get a notice in place of the code, and no guess matches.
async fn send_code(
    draft: &mut Draft<'_>,
    mut sign_up: Stored<SignUp>,
    owner: Option<&Holder>,
    lifetime: Duration,
) -> Result<Outcome> {
    let SignUp { id, email, name, app, language, codes, .. } = &mut *sign_up;
    let envelope = Envelope::for_account(*id, email, app, *language);
    if let Some(owner) = owner {
        draft.mail_account_exists(owner, email).await?;
        draft.add_code(codes, &envelope.partition, None, lifetime).await?;
    } else {
        draft.mail_code(codes, &envelope, name.as_ref(), lifetime).await?;
    }
    draft.change.put(&sign_up);
    draft.engine.keys.issue(Purpose::SignUp, &sign_up.id.to_string()).await.map(Outcome::CodeSent)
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

/// Also gives the time at which the token expires.
pub(super) async fn sign_up_id(engine: &Engine, token: &str) -> Result<Result<(AccountId, Timestamp), Rejected>> {
    let claims = engine.keys.check(Purpose::SignUp, token).await?;
    Ok(claims.and_then(|claims| Ok((AccountId::parse(&claims.sub).ok_or(Rejected::Invalid)?, claims.expires_at()))))
}

/// A sign-up that has become an account is gone, which is what stops its JWTs from working.
pub(super) async fn read_sign_up(engine: &Engine, id: AccountId) -> Result<Result<Stored<SignUp>, Rejected>> {
    Ok(match engine.table.get::<SignUp>(SignUp::key(id)).await? {
        None => Err(Rejected::Invalid),
        Some(sign_up) if sign_up.expires_at <= engine.clock.now() => Err(Rejected::Expired),
        Some(sign_up) => Ok(sign_up),
    })
}
