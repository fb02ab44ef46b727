//! Every mail and hosted page with sample values, for the local stack to show.

use url::Url;

use super::check::samples;
use super::{
    Delay, Note, Occasion, Page, PageProblem, PasswordRule, PurposePage, RenderError, RenderedMail, RenderedPage,
    VerificationPage,
};
use crate::clock::{DAY, MINUTE, Timestamp};
use crate::records::{ProofMethod, Status, Terms, Verification};
use crate::values::{Address, Brand, Language, Letter, VerificationId};

const ADDRESS: &str = "jo@example.com";
const TOKEN: &str = "sample";

#[doc(hidden)]
#[non_exhaustive]
pub struct Preview {
    pub name: String,
    sample: Sample,
}

/// One of the two is set.
#[doc(hidden)]
#[non_exhaustive]
pub struct Previewed {
    pub mail: Option<RenderedMail>,
    pub page: Option<RenderedPage>,
}

enum Sample {
    Mail(Letter),
    Page(Page),
    Verification(VerificationPage<'static>, Box<Verification>),
    DelayedPage(Page),
    DelayedVerification(VerificationPage<'static>, Box<Verification>, Delay),
    Purpose(PurposePage<'static>, Box<Verification>),
}

impl Preview {
    /// What a verification with these terms can show.
    pub fn of_verifications(terms: &Terms) -> Vec<Self> {
        let Ok(email) = Address::parse(ADDRESS) else { return Vec::new() };
        let with = |method| Box::new(verification(email.clone(), method));
        let usual = || with(terms.purpose.map_or(ProofMethod::Both, |purpose| purpose.rules().method));
        let waiting =
            |undelivered, note| VerificationPage::CheckEmail { token: TOKEN, undelivered, resend_seconds: 30, note };
        let noted = |note| Sample::Verification(waiting(false, Some(note)), with(ProofMethod::Both));
        let ended = |status| Sample::Verification(VerificationPage::Ended(status), usual());
        let delayed = |delay| Sample::DelayedVerification(waiting(false, None), usual(), delay);
        let mut locked = with(ProofMethod::Both);
        locked.locked_at = Some(locked.created_at);
        let mut mistyped = usual();
        mistyped.email = Address::parse("jo@gmail.con").unwrap_or(email.clone());

        let mut all = vec![
            ("mail-both", letter(terms, true, true)),
            ("mail-link", letter(terms, true, false)),
            ("mail-code", letter(terms, false, true)),
            ("check-both", Sample::Verification(waiting(false, None), with(ProofMethod::Both))),
            ("check-link", Sample::Verification(waiting(false, None), with(ProofMethod::Link))),
            ("check-code", Sample::Verification(waiting(false, None), with(ProofMethod::Code))),
            ("check-locked", Sample::Verification(waiting(false, None), locked)),
            ("check-undelivered", Sample::Verification(waiting(true, None), mistyped)),
            ("check-delayed", delayed(delay())),
            ("check-resent", noted(Note::Resent)),
            ("check-not-a-code", noted(Note::NotACode)),
            ("check-wrong-code", noted(Note::WrongCode { attempts_left: 2 })),
            ("check-expired-code", noted(Note::ExpiredCode)),
            ("check-too-many-requests", noted(Note::TooManyRequests { retry_after_seconds: 540 })),
            ("confirm", Sample::Verification(VerificationPage::Confirm { token: TOKEN }, usual())),
            ("verified", ended(Status::Verified)),
            ("ended-expired", ended(Status::Expired)),
            ("ended-canceled", ended(Status::Canceled)),
            ("ended-failed", ended(Status::Failed)),
            ("disown", Sample::Purpose(PurposePage::Disown { token: TOKEN }, usual())),
            ("disowned", Sample::Purpose(PurposePage::Disowned, usual())),
            ("too-late", Sample::Verification(VerificationPage::TooLate, usual())),
            ("undeliverable", Sample::Page(Page::Problem(PageProblem::Undeliverable))),
        ];
        if terms.is_for_known_person() {
            all.push(("elsewhere", Sample::Purpose(PurposePage::FinishedElsewhere, usual())));
        } else {
            all.push(("check-held", delayed(Delay { outlasts_mail: true, allows_resend: true, ..delay() })));
        }
        if terms.purpose.is_some() {
            all.push(("used", Sample::Purpose(PurposePage::AlreadyUsed, usual())));
        }
        all.into_iter().map(|(name, sample)| Self { name: name.to_owned(), sample }).collect()
    }

    /// The other mails and pages, which have no purposes and no added languages.
    pub fn of_accounts() -> Vec<Self> {
        let letters = samples(true, true).into_iter().filter(|letter| !matches!(letter, Letter::Verification { .. }));
        let mails =
            letters.map(|it| Self { name: format!("mail-{}", it.kind().replace('_', "-")), sample: Sample::Mail(it) });
        let pages = account_pages(ADDRESS).into_iter().map(|(name, page)| (name, Sample::Page(page))).chain([
            ("resent-delayed", Sample::DelayedPage(Page::Resent)),
            ("reset-delayed", Sample::DelayedPage(Page::ResetSent)),
        ]);
        mails.chain(pages.map(|(name, sample)| Self { name: name.to_owned(), sample })).collect()
    }

    pub fn render(&self, brand: &Brand, language: Language, terms: &Terms) -> Result<Previewed, RenderError> {
        let onward = Url::parse("https://example.com/").ok();
        let page = match &self.sample {
            Sample::Mail(letter) => {
                return Ok(Previewed { mail: Some(letter.render_with(brand, language, terms)?), page: None });
            }
            Sample::Page(page) => page.render_with(brand, language, terms),
            Sample::Verification(page, shown) => page.render_with(shown, terms, None, onward.as_ref(), brand, language),
            Sample::DelayedPage(page) => page.render_delayed(delay(), brand, language),
            Sample::DelayedVerification(page, shown, delay) => {
                page.render_with(shown, terms, Some(*delay), onward.as_ref(), brand, language)
            }
            Sample::Purpose(page, shown) => page.render_with(shown, terms, onward.as_ref(), brand, language),
        };
        Ok(Previewed { mail: None, page: Some(page?) })
    }
}

fn delay() -> Delay {
    Delay::of(4 * MINUTE)
}

fn letter(terms: &Terms, has_link: bool, has_code: bool) -> Sample {
    let lifetime = terms.purpose.map_or(DAY, |purpose| purpose.rules().lifetime).as_secs();
    let code = if terms.has_long_code() { "48291573" } else { "482915" };
    Sample::Mail(Letter::Verification {
        name: Some("Jo Smith".to_owned()),
        link: has_link.then(|| (format!("https://example.com/v1/verify-email?token={TOKEN}"), lifetime)),
        code: has_code.then(|| (code.to_owned(), 600)),
        not_me: format!("https://example.com/v1/not-me?token={TOKEN}"),
    })
}

fn verification(email: Address, method: ProofMethod) -> Verification {
    let time = Timestamp::from_millis(0);
    Verification {
        id: VerificationId::generate(""),
        app: String::new(),
        email,
        reference: None,
        method,
        return_url: None,
        language: None,
        name: None,
        client_ip: None,
        created_at: time,
        expires_at: time,
        ended: None,
        locked_at: None,
        codes: Vec::new(),
        mails: Vec::new(),
        resend_at: time,
        pointer: None,
        sealed: None,
        custom_code: false,
    }
}

/// One page of each kind, with `text` in every field that a user or a link can fill.
pub(super) fn account_pages(text: &str) -> Vec<(&'static str, Page)> {
    let s = || text.to_owned();
    let continue_url = || Some("https://example.com/?a=1&b=2".to_owned());
    let choose = |occasion| Page::ChoosePassword {
        occasion,
        token: s(),
        email: s(),
        rule: PasswordRule::Classes,
        refused: false,
    };
    let reset = |rule, refused| Page::ResetPassword { token: s(), email: s(), rule, refused };
    vec![
        ("account-confirm", Page::Confirm { token: s(), email: s() }),
        ("account-verified", Page::Verified { continue_url: continue_url() }),
        ("account-verified-no-link", Page::Verified { continue_url: None }),
        ("expired", Page::Expired { token: s(), app: s() }),
        ("resent", Page::Resent),
        ("account-disown", Page::Disown { token: s(), email: s() }),
        ("account-disowned", Page::Disowned),
        ("disown-too-late", Page::DisownTooLate { app: s() }),
        ("forgot-password", Page::ForgotPassword { email: s(), app: s(), bad_address: false }),
        ("forgot-password-refused", Page::ForgotPassword { email: s(), app: s(), bad_address: true }),
        ("reset-sent", Page::ResetSent),
        ("reset-typo", Page::ResetSentToTypo { suggestion: s(), app: s() }),
        ("reset-password", reset(PasswordRule::Length, false)),
        ("reset-password-refused", reset(PasswordRule::Classes, true)),
        ("password-changed", Page::PasswordChanged { continue_url: continue_url() }),
        ("reset-link-invalid", Page::ResetLinkInvalid { app: s() }),
        ("undo", Page::Undo { token: s(), email: s() }),
        ("undo-evict", Page::UndoAndEvict { token: s(), email: s() }),
        ("undone", Page::Undone { email: s(), app: s() }),
        ("invitation", Page::Invitation { key: s(), organization: s(), continue_url: continue_url() }),
        ("invitation-named", Page::Invitation { key: s(), organization: "Northwind".into(), continue_url: None }),
        ("already-verified", Page::AlreadyVerified { continue_url: continue_url() }),
        ("verified-reset", Page::VerifiedWithoutPassword { email: s(), app: s() }),
        ("new-account", choose(Occasion::NewAccount)),
        ("undone-choose", choose(Occasion::Undone)),
        ("contested", choose(Occasion::Contested)),
        ("invalid-link", Page::Problem(PageProblem::InvalidLink)),
        ("address-taken", Page::Problem(PageProblem::AddressTaken)),
        ("account-undeliverable", Page::Problem(PageProblem::Undeliverable)),
        ("too-many-requests", Page::Problem(PageProblem::TooManyRequests { retry_after_seconds: 540 })),
        ("bad-request", Page::Problem(PageProblem::BadRequest)),
        ("not-found", Page::Problem(PageProblem::NotFound)),
        ("unavailable", Page::Problem(PageProblem::Unavailable)),
    ]
}
