//! Chooses the words of one mail or page: by its language, its purpose and the app's own strings.

use std::fmt;
use std::sync::Arc;

use fluent_bundle::{FluentArgs, FluentValue};
use minijinja::value::Object;

use super::escape::escape_html;
use super::own_strings::OwnStrings;
use super::translations::translate;
use crate::records::{Purpose, Terms};
use crate::values::{Brand, Language};

/// The prefix of the strings that every purpose but `sign_up` shares.
pub(super) const SHARED_PREFIX: &str = "request";

/// Unicode sets these code points aside for a program's internal use.
const PLACEHOLDERS: std::ops::RangeInclusive<char> = '\u{fdd0}'..='\u{fdef}';

#[derive(Clone)]
pub(super) struct Wording {
    /// The built-in language, which has every string.
    base: Language,
    /// A language that the app has added.
    added: Option<String>,
    own: Option<Arc<OwnStrings>>,
    purpose: Option<Purpose>,
}

impl Wording {
    pub fn new(brand: &Brand, language: Language, terms: &Terms) -> Self {
        // The app may have removed the language since the verification began.
        let added = terms.own_language.as_deref().and_then(|tag| brand.own_language(tag));
        let base = added.as_deref().map_or(language, |tag| Language::from_tag(tag).unwrap_or_default());
        Self { base, own: OwnStrings::of(brand, base, added.as_deref()), added, purpose: terms.purpose }
    }

    pub fn built_in(language: Language) -> Self {
        Self { base: language, added: None, own: None, purpose: None }
    }

    pub fn tag(&self) -> &str {
        self.added.as_deref().unwrap_or(self.base.tag())
    }

    pub fn direction(&self) -> &'static str {
        self.added.as_deref().map_or(self.base.direction(), direction_of)
    }

    /// `None` if there is no such string, or it needs an argument that is not given.
    /// For HTML, the caller has escaped the arguments, and may have put markup in them.
    pub fn text(&self, id: &str, arguments: &FluentArgs, is_html: bool) -> Option<String> {
        let prefixes = self.purpose.into_iter().flat_map(|purpose| {
            [Some(purpose.name()), (purpose != Purpose::SignUp).then_some(SHARED_PREFIX)].into_iter().flatten()
        });
        prefixes.map(|prefix| format!("{prefix}-{id}")).chain([id.to_owned()]).find_map(|id| {
            self.own_text(&id, arguments, is_html).or_else(|| translate(self.base, &id, Some(arguments)))
        })
    }

    fn own_text(&self, id: &str, arguments: &FluentArgs, is_html: bool) -> Option<String> {
        let own = self.own.as_ref()?;
        if !is_html {
            return own.format(id, arguments);
        }
        // A placeholder stands for each text argument while the app's words are escaped.
        let mut masked = FluentArgs::new();
        let mut hidden = Vec::new();
        for ((name, value), placeholder) in arguments.iter().zip(PLACEHOLDERS) {
            if let FluentValue::String(text) = value {
                hidden.push((placeholder, text));
                masked.set(name, placeholder.to_string());
            } else {
                masked.set(name, value.clone());
            }
        }
        let mut html = String::new();
        for character in escape_html(&own.format(id, &masked)?).chars() {
            match hidden.iter().find(|(placeholder, _)| *placeholder == character) {
                Some((_, text)) => html.push_str(text),
                None => html.push(character),
            }
        }
        Some(html)
    }
}

fn direction_of(tag: &str) -> &'static str {
    const LANGUAGES: [&str; 12] = ["ar", "ckb", "dv", "fa", "he", "iw", "ks", "ps", "sd", "ug", "ur", "yi"];
    const SCRIPTS: [&str; 7] = ["adlm", "arab", "hebr", "nkoo", "rohg", "syrc", "thaa"];
    let tag = tag.to_ascii_lowercase();
    let mut subtags = tag.split('-');
    let language = subtags.next().unwrap_or_default();
    let script = subtags.next().filter(|subtag| subtag.len() == 4);
    if script.map_or(LANGUAGES.contains(&language), |script| SCRIPTS.contains(&script)) { "rtl" } else { "ltr" }
}

impl fmt::Debug for Wording {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.tag())
    }
}

/// It travels among a template's variables, where the `t` function finds it.
impl Object for Wording {}
