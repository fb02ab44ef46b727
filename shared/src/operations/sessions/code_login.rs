//! Signs in with a mailed code, which works only together with the challenge that its request was given.

use super::proved::Proof;
use crate::records::{Account, Action, AddressRecord, App, Budget, IssuedCode, LoginChallenge, MailBudget};
use crate::settings::CodeLogin;
use crate::table::{Batch, Stored};
use crate::transaction::{
    Caller, Check, Decision, Draft, Envelope, Limited, MailKind, MailRequest, MailRule, Mailbox, Miss, Refund, Tokens,
    check, open_sign_in, read_address, read_holder, request_mail,
};
use crate::values::{Address, Code, Language, Letter, Token, TokenHash};
use crate::{Engine, Result};

/// Gives the challenge. An address that may not sign in is counted too, and gets one that no code matches.
pub async fn send_login_code(
    engine: &Engine,
    caller: &Caller,
    email: &Address,
    language: Option<Language>,
) -> Result<Token> {
    let mut mail = MailRequest::new(email, MailKind::LoginCode, &[Limited::LoginCodesFromIp]);
    mail.blocked_by = vec![Limited::WrongLoginCodesAt(email)];
    request_mail(engine, caller, mail, &Sending { email, language }).await
}

struct Sending<'a> {
    email: &'a Address,
    language: Option<Language>,
}

impl MailRule for Sending<'_> {
    type Plan = ();
    type Outcome = Token;

    async fn decide(&self, _: &Draft<'_>, _: &mut MailRequest<'_>, _: Batch) -> Result<Decision<Self>> {
        Ok(Decision::Mail(()))
    }

    async fn write(&self, draft: &mut Draft<'_>, mailbox: &mut Mailbox, (): ()) -> Result<Token> {
        let (engine, caller, lifetime) = (draft.engine, draft.caller, draft.engine.settings.code_lifetime);
        let holder = read_holder(engine, self.email, &mailbox.record).await?;
        let app = caller.mail_app(holder.as_ref().map_or(App::DEFAULT_ID, |holder| &holder.app));
        let language = caller.mail_language(self.language, holder.as_ref().and_then(|holder| holder.language));
        let (challenge, mut codes) = (Token::generate(), Vec::new());
        let key = LoginChallenge::key(&challenge.hash());
        let may_sign_in = holder.is_some() || engine.settings.code_login == CodeLogin::Open;
        let code = (may_sign_in && mailbox.has_room).then(Code::generate_long);
        if let Some(code) = &code {
            let partition = holder.as_ref().map_or(key.pk.clone(), |holder| Account::partition(holder.id));
            draft.starts = holder.is_none();
            let letter = Letter::LoginCode { code: code.expose().to_owned(), lifetime_seconds: lifetime.as_secs() };
            draft
                .mail(&Envelope { to: self.email, partition, app, language }, letter, Some(&challenge), lifetime)
                .await?;
        }
        draft.add_code(&mut codes, &key.pk, code.as_ref(), lifetime).await?;
        draft.change.create(LoginChallenge {
            id: challenge.hash(),
            sealed: engine.keys.seal(&key, self.email).await?,
            holder: holder.as_ref().map(|holder| (digest(holder), holder.password_epoch.clone())),
            app: app.to_owned(),
            language,
            codes,
            expires_at: draft.now + lifetime,
            spent: vec![mailbox.spent.clone()],
        });
        Ok(challenge)
    }
}

fn digest(account: &Account) -> TokenHash {
    TokenHash::of(&account.id.to_string())
}

/// None for a code that is wrong, expired or used, and for an unknown challenge.
pub type SignedIn = Option<(Account, Tokens)>;

/// With `keeps_account`, the person says that an account which was used without verifying is their own.
pub async fn login_with_code(
    engine: &Engine,
    caller: &Caller,
    challenge: &str,
    code: &Code,
    keeps_account: bool,
) -> Result<SignedIn> {
    let Some(challenge) = Token::parse(challenge) else { return Ok(None) };
    check(engine, caller, &Answering { id: challenge.hash(), keeps_account }, code).await
}

struct Answering {
    id: TokenHash,
    keeps_account: bool,
}

impl Check for Answering {
    type Record = (Stored<LoginChallenge>, Address);
    type More = Stored<AddressRecord>;
    type Outcome = SignedIn;

    fn partition(&self) -> String {
        LoginChallenge::key(&self.id).pk
    }

    async fn read(&self, engine: &Engine) -> Result<Result<Self::Record, SignedIn>> {
        let key = LoginChallenge::key(&self.id);
        let challenge = engine.table.get::<LoginChallenge>(key.clone()).await?;
        let Some(challenge) = challenge.filter(|it| it.expires_at > engine.clock.now()) else { return Ok(Err(None)) };
        let email = engine.keys.open(&key, &challenge.sealed).await?;
        Ok(Ok((challenge, email)))
    }

    fn codes<'a>(&self, (challenge, email): &'a Self::Record) -> (Limited<'a>, &'a [IssuedCode]) {
        (Limited::WrongLoginCodesAt(email), &challenge.codes)
    }

    fn verifies_for(&self, _: &Self::Record) -> Option<String> {
        None
    }

    async fn read_more(&self, engine: &Engine, (_, email): &Self::Record) -> Result<Self::More> {
        read_address(engine, email).await
    }

    async fn missed(&self, draft: Draft<'_>, (_, email): Self::Record, _: Miss, _: u32) -> Result<SignedIn> {
        if let Some(account) = read_address(draft.engine, &email).await?.account() {
            draft.refuse(account, Action::Login, "wrong_code").await;
        }
        Ok(None)
    }

    async fn complete(
        &self,
        draft: &mut Draft<'_>,
        (challenge, email): Self::Record,
        mut record: Self::More,
    ) -> Result<Result<SignedIn, SignedIn>> {
        let holder = read_holder(draft.engine, &email, &record).await?;
        let works = match (&holder, &challenge.holder) {
            // Like a reset link, it ends when the account is recovered.
            (Some(holder), Some((id, epoch))) if digest(holder) == *id => holder.password_epoch == *epoch,
            (Some(_), _) => true,
            (None, _) => draft.engine.settings.code_login == CodeLogin::Open,
        };
        if !works {
            return Ok(Err(None));
        }
        let (held_by, was_verified) = (record.account(), holder.as_ref().is_some_and(|holder| holder.is_verified()));
        let (app, language, keeps_account) = (&challenge.app, challenge.language, self.keeps_account);
        let mailed_at = challenge.codes.first().map_or(draft.now, |code| code.issued_at);
        let proof = Proof { email: &email, app, language, method: "code", mailed_at, keeps_account };
        let mut account = proof.account(draft, holder, &mut record).await?;
        if !was_verified {
            // Whoever chose the password has not shown that they read this mailbox.
            account.password = None;
            account.end_access();
            (record.holder, record.contested) = (Some(account.as_holder()), false);
            draft.change.put(&record);
            if held_by != Some(account.id) {
                draft.audit(account.id, Action::Register);
            }
            draft.audit(account.id, Action::Verify);
        }
        draft.change.delete(&challenge);
        draft.refund =
            Some(Refund { to: email, budget: MailBudget::Shared(Budget::Login), spent: challenge.spent.clone() });
        draft.note_sign_in(&mut account, !was_verified);
        let tokens = open_sign_in(draft, &account).await?;
        Ok(Ok(Some((account.into_inner(), tokens))))
    }
}
