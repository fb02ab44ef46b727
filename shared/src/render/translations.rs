//! Looks up wording in the Fluent files.

use std::sync::OnceLock;

use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentResource};

use crate::values::Language;

fn source(language: Language) -> &'static str {
    match language {
        Language::English => include_str!("../../locales/en.ftl"),
        Language::German => include_str!("../../locales/de.ftl"),
        Language::French => include_str!("../../locales/fr.ftl"),
        Language::Spanish => include_str!("../../locales/es.ftl"),
        Language::Portuguese => include_str!("../../locales/pt.ftl"),
        Language::Japanese => include_str!("../../locales/ja.ftl"),
        Language::Arabic => include_str!("../../locales/ar.ftl"),
    }
}

fn bundle(language: Language) -> &'static FluentBundle<FluentResource> {
    const COUNT: usize = Language::ALL.len();
    static BUNDLES: [OnceLock<FluentBundle<FluentResource>>; COUNT] = [const { OnceLock::new() }; COUNT];

    BUNDLES[language as usize].get_or_init(|| {
        // The tests prove that every file parses, so there is no error to report here.
        let resource = FluentResource::try_new(source(language).to_owned()).unwrap_or_else(|(partial, _)| partial);
        let mut bundle = FluentBundle::new_concurrent(vec![language.tag().parse().unwrap_or_default()]);
        // Isolation marks are invisible, and would be copied along with a code or a link.
        bundle.set_use_isolating(false);
        bundle.add_resource_overriding(resource);
        bundle
    })
}

/// `None` if there is no such string, or it needs an argument that is not given.
pub(super) fn translate(language: Language, id: &str, arguments: Option<&FluentArgs>) -> Option<String> {
    let bundle = bundle(language);
    let mut errors = Vec::new();
    let text = bundle.format_pattern(bundle.get_message(id)?.value()?, arguments, &mut errors);
    errors.is_empty().then(|| text.into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ids(language: Language) -> Vec<&'static str> {
        let entries = source(language).lines().filter(|line| line.starts_with(|c: char| c.is_ascii_lowercase()));
        entries.map(|line| line.split_once(" =").unwrap().0).collect()
    }

    #[test]
    fn every_language_parses_and_has_exactly_the_english_strings() {
        for language in Language::ALL {
            assert!(FluentResource::try_new(source(language).to_owned()).is_ok(), "{language:?}");
            assert_eq!(ids(language), ids(Language::English), "{language:?}");
        }
    }

    #[test]
    fn every_translation_shows_the_same_arguments_as_the_english() {
        let names = ["name", "brand", "organization", "lifetime", "wait", "min", "max"];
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
