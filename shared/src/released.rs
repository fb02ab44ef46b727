//! The public paths of earlier releases, for items that live elsewhere now. Nothing in this workspace uses them.
//!
//! A module that has lost an item takes its list from here with one `pub use`.

use crate::Engine;
use crate::clock::Timestamp;
use crate::http::codes::ErrorCode;
use crate::http::envelope::form::FormError;
use crate::http::{Answer, Call, Dialect, Incoming, Method, Reply, Route};
use crate::records::{Hold, MailClass, Quota, Shares, Terms, Verification};
use crate::render::VerificationPage;
use crate::table::Stored;
use crate::transaction::{Caller, Progress};

pub mod root {
    pub use crate::engine::apps;
    pub use crate::operations::delivery::outbox;
}

pub mod bounce {
    use crate::operations::delivery::bounce::{Feedback, record_report};
    use crate::operations::delivery::diagnosis::Diagnosis;
    use crate::records::Key;
    use crate::values::Address;
    use crate::{Engine, Result};

    /// Records a provider's report, and tells from `detail` whose fault it is and whether the provider's own list stopped
    /// the mail.
    pub async fn record_feedback(
        engine: &Engine,
        email: &Address,
        feedback: Feedback,
        detail: &str,
        job: Option<&Key>,
    ) -> Result<()> {
        let was_sent = !detail.contains("OnAccountSuppressionList") && !detail.starts_with("dropped");
        record_report(engine, email, feedback, Diagnosis::of(detail), was_sent, detail, job).await
    }
}

pub mod customers {
    use crate::operations::accounts::customers::{Outcome, set_verified_because};
    use crate::transaction::Caller;
    use crate::values::AccountId;
    use crate::{Engine, Result};

    /// [`set_verified_because`] with no reason.
    pub async fn set_verified(engine: &Engine, caller: &Caller, id: AccountId, verified: bool) -> Result<Outcome> {
        set_verified_because(engine, caller, id, verified, None).await
    }
}

pub mod import {
    use crate::operations::accounts::customers::NewCustomer;
    use crate::operations::accounts::import::{Login, Outcome, import_with_login};
    use crate::transaction::Caller;
    use crate::{Engine, Result};

    /// [`import_with_login`] for a customer with no username and no password.
    pub async fn import_customer(
        engine: &Engine,
        caller: &Caller,
        customer: &NewCustomer,
        dry_run: bool,
    ) -> Result<Outcome> {
        Ok(import_with_login(engine, caller, customer, Login::default(), dry_run).await?.outcome)
    }
}

pub mod redeem_link {
    use std::slice;

    use crate::operations::accounts::redeem_link::{Outcome, redeem, redeem_for_any};
    use crate::records::Link;
    use crate::transaction::Caller;
    use crate::values::Address;
    use crate::{Engine, Result};

    /// For the API that names the address too. None if no account has it and the token was not sent to it.
    pub async fn redeem_for_address(
        engine: &Engine,
        caller: &Caller,
        token: &str,
        email: &Address,
    ) -> Result<Option<Outcome>> {
        Ok(redeem_for_any(engine, caller, token, slice::from_ref(email)).await?.map(|redeemed| redeemed.outcome))
    }

    pub async fn redeem_link(engine: &Engine, caller: &Caller, link: &Link) -> Result<Outcome> {
        Ok(redeem(engine, caller, link, None).await?.map_or(Outcome::Invalid, |redeemed| redeemed.outcome))
    }
}

pub mod undo_change {
    use crate::operations::accounts::undo_change::{State, state_of};
    use crate::records::Link;
    use crate::{Engine, Result};

    /// Whether `link` is an undo link that still works. It changes nothing.
    pub async fn would_undo(engine: &Engine, link: &Link) -> Result<bool> {
        Ok(matches!(state_of(engine, link).await?, State::Undoable { .. }))
    }
}

pub mod reset_password {
    use crate::operations::sessions::reset_password::{reset_keeping, would_reset};
    use crate::records::Link;
    use crate::transaction::{Caller, find_link};
    use crate::values::{AccountId, Password};
    use crate::{Engine, Result};

    /// The reset link behind `token`, if it would work now. It changes nothing.
    pub async fn find_reset_link(engine: &Engine, token: &str) -> Result<Option<Link>> {
        let Some(link) = find_link(engine, token).await? else { return Ok(None) };
        Ok(would_reset(engine, &link).await?.map(|_| link))
    }

    /// Gives the account that the address and password now open, or None if the link does not work.
    pub async fn reset_password(
        engine: &Engine,
        caller: &Caller,
        link: &Link,
        password: &Password,
    ) -> Result<Option<AccountId>> {
        reset_keeping(engine, caller, link, password, false).await
    }
}

pub mod sign_in {
    pub use crate::operations::sessions::sign_in::SignedIn as Own;
}

pub mod envelope {
    pub use crate::http::Dialect;
}

pub mod admin_envelope {
    use super::{ErrorCode, Reply};

    pub fn error(status: u16, code: &'static str, message: &str) -> Reply {
        crate::http::envelope::admin::reply(ErrorCode { status, code }, message)
    }
}

pub mod link_envelope {
    use super::{ErrorCode, Reply};

    pub fn error(status: u16, code: &'static str, message: &str) -> Reply {
        crate::http::envelope::link::reply(ErrorCode { status, code }, message)
    }
}

pub mod oauth_envelope {
    use super::{ErrorCode, Reply};

    pub fn error(status: u16, code: &'static str, message: &str) -> Reply {
        crate::http::envelope::oauth::reply(ErrorCode { status, code }, message)
    }
}

pub mod verification_envelope {
    use super::{ErrorCode, Reply};

    pub fn error(status: u16, code: &'static str, message: &str) -> Reply {
        crate::http::envelope::verification::reply(ErrorCode { status, code }, message)
    }
}

pub mod twilio_envelope {
    use super::{ErrorCode, Reply};

    pub fn error(status: u16, code: u32, message: &str) -> Reply {
        crate::http::envelope::twilio::reply(ErrorCode { status, code }, message)
    }
}

pub mod code_envelope {
    use super::{ErrorCode, Reply};

    pub fn error(status: u16, group: &'static str, code: u16, message: &str) -> Reply {
        crate::http::envelope::code::reply(ErrorCode { status, code: (group, code) }, message)
    }
}

pub mod onboarding_envelope {
    use super::{ErrorCode, Reply};
    use crate::http::envelope::onboarding;

    /// The usual form, whose message is the status and the code.
    pub fn error(status: u16, code: &'static str) -> Reply {
        onboarding::reply(ErrorCode { status, code })
    }

    pub fn explained(status: u16, code: &'static str, message: &str) -> Reply {
        onboarding::reply_with_message(ErrorCode { status, code }, message)
    }
}

impl FormError {
    pub fn new(request: &Incoming, code: u16, error: &'static str, description: impl Into<String>) -> Self {
        Self::of(request, ErrorCode { status: 200, code: (code, error) }, description)
    }
}

pub mod keys {
    pub use crate::values::Sealed;
}

pub mod render {
    pub use crate::values::{Brand, Language, Letter};
}

pub mod operations {
    pub use crate::operations::accounts::{
        change_address, check_code, customers, disown, import, register, resend, sign_up, undo_change,
    };
    pub use crate::operations::delivery::{failed_webhooks, record_mail};
    pub use crate::operations::operator::{admin_clients, reseal};
    pub use crate::operations::sessions::reset_password;
    pub use crate::operations::verifications::validation;
    pub use crate::transaction::{Caller, LinkTarget};

    pub mod bounce {
        pub use crate::operations::delivery::bounce::*;
        pub use crate::operations::delivery::suppressions::{find_suppression, lift_suppression};
    }

    pub mod erase {
        pub use crate::operations::accounts::erase::*;
        pub use crate::transaction::finish_erasure;
    }

    pub mod login {
        pub use crate::operations::sessions::login::*;
        pub use crate::transaction::{Credentials, Identifier};
    }

    pub mod redeem_link {
        pub use crate::operations::accounts::redeem_link::*;
        pub use crate::transaction::find_link;
    }

    pub mod sign_in {
        pub use crate::operations::sessions::sign_in::*;
        pub use crate::transaction::{FULL_SCOPE, LIMITED_SCOPE, Tokens};
    }
}

pub mod organizations {
    pub use crate::transaction::find_invitation;
}

impl Route {
    /// A route in the wire format of the paths near it. [`Dialect::route`] names the format instead.
    pub fn new<F>(method: Method, path: &'static str, summary: &'static str, handler: fn(Call) -> F) -> Self
    where
        F: Future<Output = Answer> + Send + 'static,
    {
        Dialect::of(path).unwrap_or(Dialect::Link).route(method, path, summary, handler)
    }
}

impl Call {
    /// Where the person goes back to the app from a verification that has no purpose.
    pub fn return_url(&self, verification: &Verification) -> Option<url::Url> {
        self.way_back(verification, &Terms::default(), None)
    }

    /// A page in the look and language of a verification that has no purpose.
    pub fn verification_page(&self, status: u16, shown: &VerificationPage, verification: &Verification) -> Reply {
        let progress = Progress { verification: Stored::new(verification.clone()), mail: None };
        self.show_page(status, shown, &progress, None)
    }
}

impl Caller {
    /// [`Engine::hides_accounts_from`] this caller.
    pub fn is_kept_in_the_dark(&self, engine: &Engine) -> bool {
        engine.hides_accounts_from(self)
    }
}

impl Quota {
    /// How the reason of every mail that the cap or the rate holds begins.
    pub const HELD: &str = "Held";
    pub const CAP_REACHED: &str = Hold::DailyCap.reason();

    /// [`Quota::open_day`], with no reserves.
    pub fn first_open_day(&self, cap: u32, now: Timestamp) -> Timestamp {
        self.open_day(MailClass::Public, Shares { cap, kept_for_recovery: 0, kept_for_keys: 0, most_bulk: cap }, now)
    }

    pub fn book(&mut self, day: Timestamp, now: Timestamp) {
        self.count(MailClass::Public, 1, day, now);
    }
}
