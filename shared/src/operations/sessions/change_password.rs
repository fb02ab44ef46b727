//! A signed-in person replaces their password. That ends their other sign-ins, and the owner is told.

use super::sign_in::{SignedIn, read_live};
use crate::clock::DAY;
use crate::records::{Account, Action, Receipt};
use crate::table::until_settled;
use crate::transaction::{
    Caller, Credentials, Draft, Envelope, Identifier, Limited, check_password, find_receipt, read_account,
};
use crate::values::{Epoch, Letter, Password};
use crate::{Engine, Result};

/// False if `current` is wrong. It counts against the same limits as at a login.
pub async fn change_password(
    engine: &Engine,
    caller: &Caller,
    own: &SignedIn,
    current: &Password,
    new: &Password,
) -> Result<bool> {
    if let Some(checked) = check(engine, caller, own, current).await?
        && replace(engine, caller, own, &checked, new).await?
    {
        return Ok(true);
    }
    // A repeated request fails the check above. It is recognized by its receipt and by its new password.
    let Some(account) = read_account(engine, own.account.id).await? else { return Ok(false) };
    Ok(find_receipt(engine, &receipt_key(own, &account)).await?.is_some()
        && check(engine, caller, own, new).await?.is_some())
}

fn receipt_key(own: &SignedIn, changed: &Account) -> String {
    format!("password|{}|{}", own.sign_in.id.as_str(), changed.access_epoch().as_str())
}

async fn check(engine: &Engine, caller: &Caller, own: &SignedIn, password: &Password) -> Result<Option<Account>> {
    let Account { email, username, id, .. } = (*own.account).clone();
    let Some(identifier) = email.map(Identifier::Email).or(username.map(Identifier::Username)) else { return Ok(None) };
    let checked = check_password(engine, caller, &Credentials { identifier, password: password.clone() }).await?;
    Ok(checked.filter(|checked| checked.id == id))
}

/// False if the password that was checked is no longer the account's.
async fn replace(engine: &Engine, caller: &Caller, own: &SignedIn, checked: &Account, new: &Password) -> Result<bool> {
    Limited::PasswordChanges(checked.id, checked.password_epoch.as_str()).count(engine, caller).await?;
    let hash = new.hash().await?;
    until_settled(|| async {
        let live = read_live(engine, checked.id, &own.sign_in.id).await?;
        let Some((mut account, mut sign_in)) = live.filter(|(now, _)| now.access_epoch() == checked.access_epoch())
        else {
            return Ok(false);
        };
        let mut draft = Draft::new(engine, caller);
        sign_in.password_epoch = Epoch::generate();
        account.sign_in_epoch = Some(sign_in.password_epoch.clone());
        (account.password, account.sealed, account.pending) = (Some(hash.clone()), None, None);
        draft.change.put(&account);
        draft.change.put(&sign_in);
        draft.change.create(Receipt::new(&receipt_key(own, &account), draft.now));
        draft.audit(account.id, Action::ChangePassword);
        // An address that is not verified may be a stranger's.
        if let Some(email) = account.email.as_ref().filter(|_| account.is_verified()) {
            let link = caller.service()?.link("forgot-password", &[("email", email.as_str()), ("app", &account.app)]);
            let envelope = Envelope::for_account(account.id, email, &account.app, account.language);
            draft.mail(&envelope, Letter::PasswordChanged { forgot_password_link: link }, None, DAY).await?;
        }
        draft.commit().await.map(|()| true)
    })
    .await
}
