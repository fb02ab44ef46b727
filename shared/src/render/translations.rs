//! Looks up wording in the Fluent files.

use std::sync::OnceLock;

use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentResource};

use crate::values::Language;

macro_rules! sources {
    ($folder:literal: $($tag:literal),*) => { [$(include_str!(concat!("../../locales/", $folder, $tag, ".ftl"))),*] };
}

/// In the order of [`Language::ALL`]. The console has files of its own, which no other page waits to have parsed.
const SOURCES: [[&str; Language::ALL.len()]; 2] = [
    sources!("": "en", "de", "fr", "es", "pt", "ja", "ar"),
    sources!("console/": "en", "de", "fr", "es", "pt", "ja", "ar"),
];

fn bundle(language: Language, id: &str) -> &'static FluentBundle<FluentResource> {
    const COUNT: usize = Language::ALL.len();
    static BUNDLES: [[OnceLock<FluentBundle<FluentResource>>; COUNT]; 2] =
        [const { [const { OnceLock::new() }; COUNT] }; 2];
    let part = usize::from(id.starts_with("console-"));
    BUNDLES[part][language as usize]
        .get_or_init(|| new_bundle(language.tag(), [parse(SOURCES[part][language as usize])]))
}

/// The file that holds the strings of mails and hosted pages.
pub(super) fn source(language: Language) -> &'static str {
    SOURCES[0][language as usize]
}

/// Skips what does not parse. The tests check the built-in files, and `apps apply` checks an app's.
pub(super) fn parse(source: &str) -> FluentResource {
    FluentResource::try_new(source.to_owned()).unwrap_or_else(|(partial, _)| partial)
}

/// A later file's string replaces an earlier one's.
pub(super) fn new_bundle(tag: &str, files: impl IntoIterator<Item = FluentResource>) -> FluentBundle<FluentResource> {
    let mut bundle = FluentBundle::new_concurrent(vec![tag.parse().unwrap_or_default()]);
    // Isolation marks are invisible, and would be copied along with a code or a link.
    bundle.set_use_isolating(false);
    files.into_iter().for_each(|file| bundle.add_resource_overriding(file));
    bundle
}

/// `None` if there is no such string, or it needs an argument that is not given.
pub(super) fn translate(language: Language, id: &str, arguments: Option<&FluentArgs>) -> Option<String> {
    let bundle = bundle(language, id);
    let mut errors = Vec::new();
    let text = bundle.format_pattern(bundle.get_message(id)?.value()?, arguments, &mut errors);
    errors.is_empty().then(|| text.into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn source(language: Language) -> String {
        SOURCES.map(|part| part[language as usize]).concat()
    }

    fn ids(language: Language) -> Vec<&'static str> {
        let lines = SOURCES.into_iter().flat_map(|part| part[language as usize].lines());
        lines
            .filter(|line| line.starts_with(|c: char| c.is_ascii_lowercase()))
            .map(|line| line.split_once(" =").unwrap().0)
            .collect()
    }

    #[test]
    fn every_language_parses_and_has_exactly_the_english_strings() {
        for language in Language::ALL {
            assert!(FluentResource::try_new(source(language)).is_ok(), "{language:?}");
            assert_eq!(ids(language), ids(Language::English), "{language:?}");
        }
    }

    #[test]
    fn every_translation_shows_the_same_arguments_as_the_english() {
        let names = ["name", "brand", "organization", "lifetime", "wait", "min", "max", "address", "time", "limit"];
        let mut arguments: FluentArgs = names.iter().map(|name| (*name, format!("[{name}]"))).collect();
        arguments.set("count", 5);
        arguments.set("tail", 5);
        let shown = |language, id| {
            let text = translate(language, id, Some(&arguments)).unwrap();
            names.map(|name| text.contains(&format!("[{name}]")))
        };
        for language in Language::ALL {
            for id in ids(language) {
                assert_eq!(shown(language, id), shown(Language::English, id), "{language:?} {id}");
            }
        }
    }

    /// The template function `t` relies on this when it escapes only the arguments.
    #[test]
    fn no_translation_needs_html_escaping() {
        for language in Language::ALL {
            assert!(!source(language).replace("->", "").contains(['&', '<', '>', '"']), "{language:?}");
        }
    }
}
