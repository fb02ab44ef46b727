//! The settings that every function shares. docs/settings.md describes each.

mod added;
mod apis;
mod variables;

use std::collections::BTreeMap;
use std::time::Duration;

#[doc(hidden)]
pub use added::AddedSettings;
pub use apis::ApiName;
use url::Url;
pub use variables::{Described, SettingError, Variables};

use crate::clock::days;
use crate::values::{DomainLists, EventKey, Origin, PasswordPolicy, parse_domain, parse_web_url};

/// What signing in does for an account whose address is not verified.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LoginPolicy {
    Block,
    Restrict,
    Allow,
}

/// Who can sign in with a mailed code.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CodeLogin {
    Off,
    Existing,
    /// Also an address with no account, which then gets one.
    Open,
}

#[derive(Debug, Clone)]
pub struct Settings {
    pub table: String,
    pub table_timeout: Duration,
    /// Part of a local stack: links and webhooks may point at loopback.
    pub local: bool,
    /// The open ones.
    pub apis: Vec<ApiName>,
    pub public_url: Option<Url>,
    pub link_origins: Vec<Origin>,
    pub login_policy: LoginPolicy,
    pub code_login: CodeLogin,
    pub hide_accounts: bool,
    /// When accounts are hidden, no reply that depends on an address comes sooner than this.
    pub hide_floor: Duration,
    pub password_policy: PasswordPolicy,
    pub domains: DomainLists,
    pub link_lifetime: Duration,
    pub code_lifetime: Duration,
    pub sign_in_lifetime: Duration,
    /// For so long a refresh token that has been used gives the same successor again.
    pub refresh_grace: Duration,
    /// `None` keeps accounts that never verified.
    pub purge_after: Option<Duration>,
    pub audit_retention: Duration,
    /// Set if SendGrid reports back.
    pub sendgrid_events: Option<EventKey>,
    pub limits: Limits,
}

#[derive(Debug, Clone)]
pub struct Limits {
    pub ip_window: Duration,
    pub sign_ups_per_ip: u32,
    pub taken_names_per_ip: u32,
    pub resends_per_ip: u32,
    pub resets_per_ip: u32,
    pub mails_per_address_hour: usize,
    pub mails_per_address_day: usize,
    pub mails_per_inbox_hour: usize,
    pub mails_per_inbox_day: usize,
    pub mail_cooldown: Duration,
    pub wrong_codes_per_sign_up: u32,
    pub wrong_codes_per_address_day: u32,
    pub wrong_passwords_per_account_ip: u32,
    pub wrong_passwords_per_account_day: u32,
    /// In an hour, in spite of its name.
    pub wrong_passwords_per_ip_day: u32,
    pub invitations_per_day: u32,
    pub invitations_per_ip_day: u32,
    pub audit_failures_per_day: u32,
    pub body_bytes: usize,
    pub send_rate: u32,
    pub daily_cap: u32,
    pub recovery_reserve_percent: u32,
    pub key_reserve_percent: u32,
    pub bulk_share_percent: u32,
}

impl Settings {
    pub fn read(vars: &Variables) -> Result<Self, SettingError> {
        let policies =
            [("block", LoginPolicy::Block), ("restrict", LoginPolicy::Restrict), ("allow", LoginPolicy::Allow)];
        let login_policy = vars.choice_or_first("MAILPROOF_LOGIN_POLICY", &policies)?;
        let hide_accounts = vars.flag("MAILPROOF_HIDE_ACCOUNTS")?;
        if hide_accounts && login_policy != LoginPolicy::Block {
            return Err(SettingError::new(
                "MAILPROOF_HIDE_ACCOUNTS",
                "needs MAILPROOF_LOGIN_POLICY=block: signing in before verifying would show whether the address was free",
            ));
        }
        let code_logins = [("off", CodeLogin::Off), ("existing", CodeLogin::Existing), ("open", CodeLogin::Open)];
        let purge_after_days = vars.number("MAILPROOF_PURGE_AFTER_DAYS", 30, 0..=3650)?;
        Ok(Self {
            table: vars.required("MAILPROOF_TABLE")?.to_owned(),
            table_timeout: Duration::from_millis(vars.number("MAILPROOF_TABLE_TIMEOUT_MS", 1500, 100..=60_000)?),
            local: vars.get("MAILPROOF_LOCAL_ENDPOINT").is_some(),
            apis: ApiName::open(vars)?,
            public_url: vars.parsed("MAILPROOF_PUBLIC_URL", parse_public_url)?,
            link_origins: vars.list("MAILPROOF_LINK_ORIGINS", Origin::parse)?,
            login_policy,
            code_login: vars.choice_or_first("MAILPROOF_CODE_LOGIN", &code_logins)?,
            hide_accounts,
            hide_floor: Duration::from_millis(vars.number("MAILPROOF_HIDE_FLOOR_MS", 500, 0..=5000)?),
            password_policy: PasswordPolicy {
                classes: vars.choice_or_first("MAILPROOF_PASSWORD_POLICY", &[("classes", true), ("length", false)])?,
                max_length: vars.number(
                    "MAILPROOF_MAX_PASSWORD_LENGTH",
                    PasswordPolicy::DEFAULT_MAX_LENGTH,
                    64..=1024,
                )?,
            },
            domains: DomainLists {
                allowed: vars.list("MAILPROOF_ALLOWED_DOMAINS", parse_domain)?,
                blocked: vars.list("MAILPROOF_BLOCKED_DOMAINS", parse_domain)?,
            },
            link_lifetime: Duration::from_secs(vars.number("MAILPROOF_LINK_LIFETIME_SECONDS", 86_400, 60..=604_800)?),
            code_lifetime: Duration::from_secs(vars.number("MAILPROOF_CODE_LIFETIME_SECONDS", 600, 60..=3600)?),
            sign_in_lifetime: days(vars.number("MAILPROOF_SIGN_IN_DAYS", 30, 1..=365)?),
            refresh_grace: Duration::from_secs(vars.number("MAILPROOF_REFRESH_GRACE_SECONDS", 30, 0..=300)?),
            purge_after: (purge_after_days > 0).then(|| days(purge_after_days)),
            audit_retention: days(vars.number("MAILPROOF_AUDIT_DAYS", 90, 1..=3650)?),
            sendgrid_events: vars.parsed("SENDGRID_WEBHOOK_PUBLIC_KEY", EventKey::parse)?,
            limits: Limits::read(vars)?,
        })
    }

    /// The variables that [`Settings::read`] parses, with their defaults and ranges.
    pub fn describe() -> Result<BTreeMap<String, Described>, SettingError> {
        Variables::from_iter([("MAILPROOF_TABLE", "any")])
            .describe(|vars| Self::read(vars).and(AddedSettings::read(vars)))
    }

    /// One request's whole time, retries included. The template's function time-out is longer.
    pub fn request_deadline(&self) -> Duration {
        self.table_timeout * 6
    }
}

impl Limits {
    fn read(vars: &Variables) -> Result<Self, SettingError> {
        let count = |name: &str, default: u32| vars.number(name, default, 1..=1_000_000_000);
        Ok(Self {
            ip_window: Duration::from_secs(vars.number("MAILPROOF_IP_WINDOW_SECONDS", 900, 1..=86_400)?),
            sign_ups_per_ip: count("MAILPROOF_SIGNUPS_PER_IP", 5)?,
            taken_names_per_ip: count("MAILPROOF_TAKEN_NAMES_PER_IP", count("MAILPROOF_SIGNUPS_PER_IP", 5)?.max(50))?,
            resends_per_ip: count("MAILPROOF_RESENDS_PER_IP", 5)?,
            resets_per_ip: count("MAILPROOF_RESETS_PER_IP", 20)?,
            // The address's record lists the time of each mail, which bounds these two.
            mails_per_address_hour: vars.number("MAILPROOF_MAILS_PER_ADDRESS_HOUR", 6, 1..=1000)?,
            mails_per_address_day: vars.number("MAILPROOF_MAILS_PER_ADDRESS_DAY", 20, 1..=1000)?,
            mails_per_inbox_hour: vars.number("MAILPROOF_MAILS_PER_INBOX_HOUR", 20, 1..=1000)?,
            mails_per_inbox_day: vars.number("MAILPROOF_MAILS_PER_INBOX_DAY", 50, 1..=1000)?,
            mail_cooldown: Duration::from_secs(vars.number("MAILPROOF_MAIL_COOLDOWN_SECONDS", 0, 0..=3600)?),
            wrong_codes_per_sign_up: count("MAILPROOF_WRONG_CODES_PER_SIGNUP", 5)?,
            wrong_codes_per_address_day: count("MAILPROOF_WRONG_CODES_PER_ADDRESS_DAY", 20)?,
            wrong_passwords_per_account_ip: count("MAILPROOF_WRONG_PASSWORDS_PER_ACCOUNT_IP", 10)?,
            wrong_passwords_per_account_day: count("MAILPROOF_WRONG_PASSWORDS_PER_ACCOUNT_DAY", 100)?,
            wrong_passwords_per_ip_day: count(
                "MAILPROOF_WRONG_PASSWORDS_PER_IP_HOUR",
                count("MAILPROOF_WRONG_PASSWORDS_PER_IP_DAY", 100)?,
            )?,
            invitations_per_day: count("MAILPROOF_INVITATIONS_PER_DAY", 200)?,
            invitations_per_ip_day: count(
                "MAILPROOF_INVITATIONS_PER_IP_DAY",
                count("MAILPROOF_INVITATIONS_PER_DAY", 200)?.max(200),
            )?,
            audit_failures_per_day: count("MAILPROOF_AUDIT_FAILURES_PER_DAY", 20)?,
            body_bytes: vars.number("MAILPROOF_MAX_BODY_BYTES", 16_384, 1024..=1_048_576)?,
            send_rate: vars.number("MAILPROOF_SEND_RATE", 14, 1..=100_000)?,
            daily_cap: count("MAILPROOF_DAILY_CAP", 50_000)?,
            recovery_reserve_percent: vars.number("MAILPROOF_RECOVERY_RESERVE_PERCENT", 10, 0..=40)?,
            key_reserve_percent: vars.number("MAILPROOF_KEY_RESERVE_PERCENT", 30, 0..=50)?,
            bulk_share_percent: vars.number("MAILPROOF_BULK_SHARE_PERCENT", 25, 1..=100)?,
        })
    }
}

fn parse_public_url(text: &str) -> Result<Url, String> {
    let url = parse_web_url(text).map_err(|invalid| invalid.reason)?;
    if url.query().is_some() || url.fragment().is_some() {
        return Err("it must have no query and no fragment".to_owned());
    }
    Ok(url)
}
