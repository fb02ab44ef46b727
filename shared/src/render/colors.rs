//! The palette and stylesheet for an app's colour, computed once and cached.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use minijinja::Value;
use sha2::{Digest, Sha256};

use super::RenderError;
use super::engine::{self, Variables};
use super::palette::Palette;
use crate::values::Brand;

/// Only an operator can add a colour, so nothing is ever taken out.
static CACHE: Mutex<BTreeMap<Option<String>, Arc<Colors>>> = Mutex::new(BTreeMap::new());

pub(super) struct Colors {
    pub variables: Variables,
    style: OnceLock<Style>,
}

/// The pages' stylesheet, and the hash by which a content security policy allows it.
pub(super) struct Style {
    pub css: Value,
    pub hash: String,
}

impl Colors {
    pub fn of(brand: &Brand) -> Arc<Self> {
        let mut cache = CACHE.lock().unwrap_or_else(PoisonError::into_inner);
        cache.entry(brand.color.clone()).or_insert_with(|| Arc::new(Self::new(brand.color.as_deref()))).clone()
    }

    fn new(color: Option<&str>) -> Self {
        let palette = Palette::new(color);
        let colors = [
            ("color", palette.button),
            ("button_text_color", palette.button_text),
            ("button_edge_color", palette.button_edge),
            ("link_color", palette.link),
            ("dark_color", palette.dark_button),
            ("dark_button_text_color", palette.dark_button_text),
            ("dark_link_color", palette.dark_link),
        ];
        Self { variables: colors.map(|(name, color)| (name, color.to_string().into())).into(), style: OnceLock::new() }
    }

    pub fn style(&self) -> Result<&Style, RenderError> {
        self.sheet(&self.style, "page/style.css")
    }

    /// Any stylesheet in these colours. It is rendered once, and stored in `cell`.
    pub fn sheet<'a>(&self, cell: &'a OnceLock<Style>, template: &str) -> Result<&'a Style, RenderError> {
        if let Some(style) = cell.get() {
            return Ok(style);
        }
        let css = engine::render_built_in(template, &self.variables)?;
        let hash = STANDARD.encode(Sha256::digest(&css));
        Ok(cell.get_or_init(|| Style { css: Value::from_safe_string(css), hash }))
    }
}
