//! The console's pages. They are in Mailproof's own colours, whichever app they show.

use std::sync::OnceLock;

use minijinja::value::Serde;

use super::colors::{Colors, Style};
use super::web::policy;
use super::wording::Wording;
use super::{RenderError, RenderedPage, engine, look};
use crate::values::{Brand, Language};

/// `details` becomes the template's `page` variable.
pub fn console_page(view: &str, details: &serde_json::Value, language: Language) -> Result<RenderedPage, RenderError> {
    static STYLE: OnceLock<Style> = OnceLock::new();
    let brand = Brand::default();
    let style = Colors::of(&brand).sheet(&STYLE, "console/style.css")?;
    let mut variables = look::variables(&brand, &Wording::built_in(language));
    variables.extend([("style", style.css.clone()), ("page", Serde(details).into())]);
    let html = engine::render_built_in(&format!("console/{view}.html"), &variables)?;
    Ok(RenderedPage { html, content_security_policy: policy(&style.hash, None) })
}
