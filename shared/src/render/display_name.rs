//! Decides whether a name that a user typed may be shown.
//!
//! Anyone can sign up a stranger's address, and mail clients turn domains into links. A name that holds one
//! would make our mail carry somebody else's link.

use unicode_normalization::UnicodeNormalization;

use crate::values::is_hidden;

/// The name on one line, or `None` if it is blank or seems to hold a domain, a URL or an address.
pub(super) fn safe_to_show(name: &str) -> Option<String> {
    let name = one_line(name);
    (!name.is_empty() && !looks_like_a_link(&name)).then_some(name)
}

/// Also drops the controls that would reorder the text around this one.
pub(super) fn one_line(text: &str) -> String {
    let text = text.replace(|c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}'), "");
    let words = text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}

/// The text on one line, with a zero-width space in each domain, URL or address, so that no mail client links it.
pub(super) fn without_links(text: &str) -> String {
    let broken = |word: &str| {
        let is_joint = |c: char| std::iter::once(c).nfkc().any(|c| matches!(c, '.' | '。' | '@' | ':'));
        word.split_inclusive(is_joint).collect::<Vec<_>>().join("\u{200b}")
    };
    let text = one_line(text);
    let words = text.split(' ').map(|word| if looks_like_a_link(word) { broken(word) } else { word.to_owned() });
    words.collect::<Vec<_>>().join(" ")
}

fn looks_like_a_link(name: &str) -> bool {
    // Fold as a browser does with a host name, so that look-alike dots and hidden characters disguise nothing.
    let folded: String = name.nfkc().filter(|&c| !is_hidden(c)).map(|c| if c == '。' { '.' } else { c }).collect();
    folded.split(' ').any(|word| {
        word.contains("://") || word.trim_matches('@').contains('@') || holds_domain(word) || holds_ip_address(word)
    })
}

/// No top-level domain has a single letter, which is what tells `J.R.` from `t.co`.
fn holds_domain(word: &str) -> bool {
    word.split('.')
        .zip(word.split('.').skip(1))
        .any(|(before, after)| !before.is_empty() && after.chars().take(2).filter(|c| c.is_alphabetic()).count() == 2)
}

fn holds_ip_address(word: &str) -> bool {
    let dots = word.as_bytes().windows(3).filter(|w| w[0].is_ascii_digit() && w[1] == b'.' && w[2].is_ascii_digit());
    dots.count() >= 3
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordinary_names_are_kept_as_typed() {
        for name in ["Müller, Jo", "<b>Jo</b>", "J. R. Smith", "J.R. Smith", "Dr. Jo", "Acme S.p.A.", "山田太郎"] {
            assert_eq!(safe_to_show(name).as_deref(), Some(name));
        }
    }

    #[test]
    fn a_name_that_points_somewhere_is_left_out() {
        for name in [
            "Prize at spam.example",
            "spam．example",
            "spam。example",
            "spam｡example",
            "spam.\u{200b}example",
            "spam.\u{1d173}example",
            "spam.\u{1bca0}example",
            "пример.рф",
            "http://intranet",
            "jo@intranet",
            "Visit 192.0.2.1",
            " \n",
        ] {
            assert_eq!(safe_to_show(name), None, "{name}");
        }
    }

    #[test]
    fn a_name_cannot_add_lines_or_reverse_the_text_after_it() {
        assert_eq!(safe_to_show("Jo\r\n\u{2028}Smith\u{202e}").as_deref(), Some("Jo Smith"));
    }
}
