//! Who is asking.

use crate::records::AdminRole;
use crate::values::{ClientIp, Language, LinkBase};
use crate::{Engine, Error, Result};

/// What a caller may do that the public may not.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Right {
    SkipIpLimits,
    SkipTurnstile,
    SeeHiddenAccounts,
    /// Read through the admin API and the console.
    ActAsAdmin,
    /// Change things there, and invite to any organization.
    Change,
    /// Erase an account, a verification or an organization there.
    Erase,
}

/// The default is Mailproof itself: a worker or the cleanup.
#[derive(Debug, Clone, Default)]
pub struct Caller {
    pub ip: Option<ClientIp>,
    pub user_agent: Option<String>,
    /// From `Accept-Language`.
    pub language: Option<Language>,
    /// The name in a valid admin token, for audit events. Rules ask [`Caller::may`] instead.
    pub admin: Option<String>,
    /// What the caller has been granted. An empty list grants nothing, to an admin either.
    pub rights: &'static [Right],
    /// The app that the request names, whose branding its mail gets.
    pub app: Option<String>,
    /// The service's own URL.
    pub service: Option<LinkBase>,
}

impl Caller {
    pub fn may(&self, right: Right) -> bool {
        self.rights.contains(&right)
    }

    /// The same caller, known to be this admin.
    pub fn as_admin(&self, name: &str, role: AdminRole) -> Self {
        use Right::{ActAsAdmin, Change, Erase, SeeHiddenAccounts, SkipIpLimits, SkipTurnstile};
        let rights: &[Right] = match role {
            AdminRole::Viewer => &[ActAsAdmin, SeeHiddenAccounts],
            AdminRole::Support => &[ActAsAdmin, SeeHiddenAccounts, Change, SkipIpLimits, SkipTurnstile],
            AdminRole::Admin => &[ActAsAdmin, SeeHiddenAccounts, Change, SkipIpLimits, SkipTurnstile, Erase],
        };
        Self { admin: Some(name.to_owned()), rights, ..self.clone() }
    }

    /// An app's server, asking for the person at `ip` if it says where they are. Its own address is never limited.
    pub fn on_behalf_of(&self, ip: Option<ClientIp>) -> Self {
        let rights: &[Right] = match ip {
            Some(_) => &[Right::SkipTurnstile, Right::SeeHiddenAccounts],
            None => &[Right::SkipTurnstile, Right::SeeHiddenAccounts, Right::SkipIpLimits],
        };
        Self { ip, rights, service: self.service.clone(), ..Self::default() }
    }

    pub fn service(&self) -> Result<&LinkBase> {
        let unknown = || Error::Internal("the event has no domainName, and MAILPROOF_PUBLIC_URL is not set".to_owned());
        self.service.as_ref().ok_or_else(unknown)
    }

    /// The app whose branding a mail gets: the one that the request names, or else the account's `own`.
    pub(crate) fn mail_app<'a>(&'a self, own: &'a str) -> &'a str {
        self.app.as_deref().unwrap_or(own)
    }

    /// The language for a mail. An admin's browser says nothing about the customer.
    pub(crate) fn mail_language(&self, asked_for: Option<Language>, remembered: Option<Language>) -> Option<Language> {
        asked_for.or(remembered).or(self.language.filter(|_| !self.may(Right::ActAsAdmin)))
    }

    pub(crate) fn network(&self) -> String {
        self.ip.unwrap_or_default().network()
    }
}

impl Engine {
    /// Whether replies to this caller must be alike for addresses with and without an account.
    #[doc(hidden)]
    pub fn hides_accounts_from(&self, caller: &Caller) -> bool {
        self.settings.hide_accounts && !caller.may(Right::SeeHiddenAccounts)
    }
}
