//! Everything that a person reads: mails, hosted pages, the console and the form API's messages.
//!
//! Markup is in `templates/` and wording in `locales/`. Both are compiled in, and each file is parsed on first use.

mod check;
mod check_strings;
mod colors;
mod console;
mod delay;
mod display_name;
mod duration;
mod engine;
mod error;
mod escape;
mod look;
mod mail;
mod message;
mod own_strings;
mod page;
mod palette;
mod preview;
mod purpose_page;
mod translations;
mod verification_page;
mod web;
mod wording;

pub use check::{TemplateError, check_template};
#[doc(hidden)]
pub use check_strings::check_strings;
pub use console::console_page;
#[doc(hidden)]
pub use delay::Delay;
pub use error::RenderError;
pub use look::can_be_logo;
pub use mail::RenderedMail;
pub use message::Message;
pub use page::{Occasion, Page, PageProblem, PasswordRule, RenderedPage};
pub use palette::is_color;
#[doc(hidden)]
pub use preview::{Preview, Previewed};
#[doc(hidden)]
pub use purpose_page::PurposePage;
pub use verification_page::{Note, VerificationPage};
pub use web::can_be_linked_to;

pub use crate::released::render::*;
