//! The variables that every template gets: the language and the app's look.

use minijinja::Value;
use url::Url;

use super::colors::Colors;
use super::engine::{Variables, WORDING};
use super::wording::Wording;
use crate::values::Brand;

pub(super) fn variables(brand: &Brand, wording: &Wording) -> Variables {
    let name = brand.name.as_deref().filter(|name| !name.trim().is_empty()).unwrap_or("Mailproof");
    let mut variables = Colors::of(brand).variables.clone();
    variables.extend([
        ("lang", wording.tag().into()),
        ("dir", wording.direction().into()),
        (WORDING, Value::from_object(wording.clone())),
        ("brand_name", name.into()),
        ("logo_url", logo(brand).map(Url::as_str).into()),
        ("footer", brand.footer.as_deref().map(str::trim).into()),
    ]);
    variables
}

pub(super) fn logo(brand: &Brand) -> Option<&Url> {
    brand.logo_url.as_ref().filter(|url| can_be_logo(url))
}

/// Whether its origin can stand in a content security policy. A URL's host may hold `;` and `,`,
/// which would end the directive.
pub fn can_be_logo(url: &Url) -> bool {
    let is_plain = |host: &str| host.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '.' | '-'));
    matches!(url.scheme(), "http" | "https") && url.host_str().is_some_and(is_plain)
}
