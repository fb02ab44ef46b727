//! The verification API's pages about a secret that has been used or disowned.

use minijinja::context;
use url::Url;

use super::web::{button, linkable, notice};
use super::{RenderError, RenderedPage};
use crate::records::{Terms, Verification};
use crate::values::{Brand, Language};

#[doc(hidden)]
#[non_exhaustive]
pub enum PurposePage<'a> {
    /// A known person's waiting page, after the link was pressed in another browser.
    FinishedElsewhere,
    /// The secret has been redeemed.
    AlreadyUsed,
    /// "This wasn't me": a button that posts `token` to `not-me`.
    Disown {
        token: &'a str,
    },
    Disowned,
}

impl PurposePage<'_> {
    /// `onward` is where the person can start again.
    pub fn render_with(
        &self,
        verification: &Verification,
        terms: &Terms,
        onward: Option<&Url>,
        brand: &Brand,
        language: Language,
    ) -> Result<RenderedPage, RenderError> {
        let link = onward.map(ToString::to_string);
        let start_again = context! { continue_url => linkable(&link), label => "start-again-button" };
        let view = match *self {
            Self::FinishedElsewhere => notice("elsewhere", "mail", start_again),
            Self::AlreadyUsed => notice("used", "alert", start_again),
            Self::Disown { token } => {
                button("disown", "alert", "not-me", &[("token", token)], Some(verification.email.as_str()))
            }
            Self::Disowned => notice("disowned", "check", context! {}),
        };
        view.render(brand, language, terms)
    }
}
