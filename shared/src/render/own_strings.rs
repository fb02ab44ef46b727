//! An app's own strings: the `LANG.ftl` files among its templates.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentResource};

use super::translations::{new_bundle, parse, source};
use crate::values::{Brand, Language};

/// Each change to an app's files leaves an entry behind, so the cache is emptied at this size.
const MOST_CACHED: usize = 64;

/// A language's tag, and the text of the app's files for it.
type CacheKey = (String, Vec<String>);

pub(super) struct OwnStrings {
    /// The app's files laid over the built-in one, so that a string which quotes another quotes the app's.
    bundle: FluentBundle<FluentResource>,
    /// The same without the added language. It is kept apart because its plural rules differ.
    without_added: Option<Arc<Self>>,
    /// The file that was laid on last.
    top: FluentBundle<FluentResource>,
    is_added: bool,
}

impl OwnStrings {
    /// `None` if the app has no file for either language.
    pub fn of(brand: &Brand, base: Language, added: Option<&str>) -> Option<Arc<Self>> {
        static CACHE: Mutex<BTreeMap<CacheKey, Arc<OwnStrings>>> = Mutex::new(BTreeMap::new());
        let cache = || CACHE.lock().unwrap_or_else(PoisonError::into_inner);
        let file = |tag: &str| brand.templates.get(&format!("{tag}.ftl"));
        let tag = added.unwrap_or(base.tag());
        let top = file(tag)?;
        let files: Vec<_> = added.and_then(|_| file(base.tag())).into_iter().chain([top]).cloned().collect();
        let key = (tag.to_owned(), files);
        if let Some(found) = cache().get(&key) {
            return Some(found.clone());
        }
        let strings = Arc::new(Self {
            bundle: new_bundle(tag, [parse(source(base))].into_iter().chain(key.1.iter().map(|it| parse_own(it)))),
            without_added: added.and_then(|_| Self::of(brand, base, None)),
            top: new_bundle(tag, [parse_own(top)]),
            is_added: added.is_some(),
        });
        let mut cache = cache();
        if cache.len() >= MOST_CACHED {
            cache.clear();
        }
        cache.insert(key, strings.clone());
        Some(strings)
    }

    /// `None` if the built-in string is to be used, as it is when the app's is broken.
    pub fn format(&self, id: &str, arguments: &FluentArgs) -> Option<String> {
        let below = || self.without_added.as_ref()?.format(id, arguments);
        // Durations are the built-in strings that have plurals.
        if self.is_added && id.starts_with("duration-") && !self.top.has_message(id) {
            return below();
        }
        let mut errors = Vec::new();
        let pattern = self.bundle.get_message(id)?.value();
        let text = pattern.map(|pattern| self.bundle.format_pattern(pattern, Some(arguments), &mut errors));
        match text.filter(|text| errors.is_empty() && !text.trim().is_empty()) {
            Some(text) => Some(text.into_owned()),
            None => {
                tracing::warn!(id, "the app's string failed; using the built-in one");
                below()
            }
        }
    }
}

/// Whether a `\u` escape runs into a letter that is not ASCII, on which Fluent's parser panics.
pub(super) fn has_cut_escape(line: &str) -> bool {
    [("\\u", 4), ("\\U", 6)].into_iter().any(|(escape, digits)| {
        let first_other = |rest: &str| rest.chars().take(digits).find(|c| !c.is_ascii_hexdigit());
        line.split(escape).skip(1).filter_map(first_other).any(|c| !c.is_ascii())
    })
}

fn parse_own(file: &str) -> FluentResource {
    parse(&file.split_inclusive('\n').filter(|line| !has_cut_escape(line)).collect::<String>())
}

impl Brand {
    /// The tags of the languages that this app has added.
    #[doc(hidden)]
    pub fn own_languages(&self) -> impl Iterator<Item = &str> {
        let tags = self.templates.keys().filter_map(|name| name.strip_suffix(".ftl"));
        tags.filter(|tag| Language::ALL.iter().all(|language| language.tag() != *tag))
    }

    /// The added language that serves a locale: `pl` for `pl-PL`. The closest wins.
    #[doc(hidden)]
    pub fn own_language(&self, tag: &str) -> Option<String> {
        let requested = tag.trim().replace('_', "-");
        let mut wanted = requested.as_str();
        loop {
            if let Some(found) = self.own_languages().find(|own| own.eq_ignore_ascii_case(wanted)) {
                return Some(found.to_owned());
            }
            let Some((shorter, _)) = wanted.rsplit_once('-') else { break };
            wanted = shorter;
        }
        // Another region's file serves better than English, but not better than a built-in language.
        let is_sibling = |own: &&str| own.split('-').next().is_some_and(|own| own.eq_ignore_ascii_case(wanted));
        self.own_languages().find(is_sibling).filter(|_| Language::from_tag(wanted).is_none()).map(str::to_owned)
    }
}
