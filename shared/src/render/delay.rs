//! What a page says of a mail that has to wait.

use std::time::Duration;

use minijinja::context;

use super::web::notice;
use super::wording::Wording;
use super::{Page, RenderError, RenderedPage, duration};
use crate::records::Terms;
use crate::values::{Brand, Language};

/// A page gives the wait and not the time, because it does not know the reader's time zone.
#[doc(hidden)]
#[non_exhaustive]
#[derive(Clone, Copy)]
pub struct Delay {
    /// Rounded up.
    pub minutes: u64,
    /// The mail will be given up at the end of the wait, instead of being sent.
    pub(crate) outlasts_mail: bool,
    /// A new mail would not have to wait behind this one.
    pub(crate) allows_resend: bool,
}

impl Delay {
    pub(crate) fn of(wait: Duration) -> Self {
        Self { minutes: wait.as_secs().div_ceil(60).max(1), outlasts_mail: false, allows_resend: false }
    }

    pub(super) fn in_words(self, wording: &Wording) -> String {
        duration::wait(self.minutes * 60, wording)
    }
}

impl Page {
    /// What is shown instead of [`Page::Resent`] or [`Page::ResetSent`] if the mail has to wait.
    pub(crate) fn render_delayed(
        &self,
        delay: Delay,
        brand: &Brand,
        language: Language,
    ) -> Result<RenderedPage, RenderError> {
        let terms = Terms::default();
        let id = if matches!(self, Self::Resent) { "resent-delayed" } else { "reset-delayed" };
        let wait = delay.in_words(&Wording::new(brand, language, &terms));
        notice(id, "clock", context! { wait }).render(brand, language, &terms)
    }
}
