//! The languages that Mailproof speaks, and the choice among them.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
pub enum Language {
    #[default]
    #[serde(rename = "en")]
    English,
    #[serde(rename = "de")]
    German,
    #[serde(rename = "fr")]
    French,
    #[serde(rename = "es")]
    Spanish,
    #[serde(rename = "pt")]
    Portuguese,
    #[serde(rename = "ja")]
    Japanese,
    #[serde(rename = "ar")]
    Arabic,
}

impl Language {
    pub const ALL: [Self; 7] =
        [Self::English, Self::German, Self::French, Self::Spanish, Self::Portuguese, Self::Japanese, Self::Arabic];

    pub fn tag(self) -> &'static str {
        match self {
            Self::English => "en",
            Self::German => "de",
            Self::French => "fr",
            Self::Spanish => "es",
            Self::Portuguese => "pt",
            Self::Japanese => "ja",
            Self::Arabic => "ar",
        }
    }

    /// Goes by the primary subtag, so `pt-BR` and `PT_pt` are both Portuguese.
    pub fn from_tag(tag: &str) -> Option<Self> {
        let primary = tag.trim().split(['-', '_']).next()?;
        Self::ALL.into_iter().find(|language| language.tag().eq_ignore_ascii_case(primary))
    }

    /// The known language with the highest weight, and among equals the first. `*` states no preference.
    pub fn from_accept_language(header: &str) -> Option<Self> {
        header
            .split(',')
            .filter_map(weighted)
            .reduce(|best, next| if next.1 > best.1 { next } else { best })
            .map(|(language, _)| language)
    }

    pub(crate) fn direction(self) -> &'static str {
        if self == Self::Arabic { "rtl" } else { "ltr" }
    }
}

fn weighted(entry: &str) -> Option<(Language, f32)> {
    let mut parts = entry.split(';');
    let language = Language::from_tag(parts.next()?)?;
    let stated = parts.filter_map(|part| part.split_once('=')).find(|(key, _)| key.trim().eq_ignore_ascii_case("q"));
    let weight = stated.map_or(Some(1.0), |(_, value)| value.trim().parse().ok())?;
    (weight > 0.0 && weight <= 1.0).then_some((language, weight))
}

#[cfg(test)]
mod tests {
    use super::Language::{self, *};

    #[test]
    fn a_tag_is_read_by_its_primary_subtag() {
        for tag in ["pt", "pt-BR", "PT_pt", " pt "] {
            assert_eq!(Language::from_tag(tag), Some(Portuguese));
        }
        for tag in ["", "nl", "den", "-de"] {
            assert_eq!(Language::from_tag(tag), None);
        }
    }

    #[test]
    fn accept_language_goes_by_weight_and_then_by_order() {
        for (header, expected) in [
            ("fr-CH, de", Some(French)),
            ("en;q=0.5, ja ; Q=0.9, nl", Some(Japanese)),
            ("de;q=0, es;q=0.1", Some(Spanish)),
            ("de;q=NaN, fr;q=7, es;q=x, ar;q=0.2", Some(Arabic)),
            ("de;q=0.000", None),
            ("*", None),
            ("", None),
        ] {
            assert_eq!(Language::from_accept_language(header), expected, "{header}");
        }
    }

    #[test]
    fn a_language_is_stored_as_its_tag() {
        for language in Language::ALL {
            assert_eq!(serde_json::to_value(language).unwrap(), language.tag());
        }
    }
}
