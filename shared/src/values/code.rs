//! Codes, read the way people type and paste them.

use secrecy::{ExposeSecret, SecretString};

use super::Invalid;
use super::address::is_hidden;

/// The zero of each script's decimal digits that a keyboard is likely to produce.
const ZEROS: [char; 21] = [
    '0', '\u{660}', '\u{6F0}', '\u{7C0}', '\u{966}', '\u{9E6}', '\u{A66}', '\u{AE6}', '\u{B66}', '\u{BE6}', '\u{C66}',
    '\u{CE6}', '\u{D66}', '\u{DE6}', '\u{E50}', '\u{ED0}', '\u{F20}', '\u{1040}', '\u{17E0}', '\u{1810}', '\u{FF10}',
];

#[derive(Debug, Clone)]
pub struct Code(SecretString);

impl Code {
    /// Never starts with 0, because the onboarding API sends it as a JSON number.
    pub fn generate() -> Self {
        Self(rand::random_range(100_000..=999_999_u32).to_string().into())
    }

    /// Eight digits, for signing in, where a correct guess would open an account.
    pub(crate) fn generate_long() -> Self {
        Self(rand::random_range(10_000_000..=99_999_999_u32).to_string().into())
    }

    pub fn parse(text: &str) -> Result<Self, Invalid> {
        Self::parse_digits(text, 6, "six")
    }

    pub fn parse_long(text: &str) -> Result<Self, Invalid> {
        Self::parse_digits(text, 8, "eight")
    }

    fn parse_digits(text: &str, count: usize, in_words: &str) -> Result<Self, Invalid> {
        let digits: Option<String> = text.chars().filter(|c| !is_separator(*c)).map(ascii_digit).collect();
        // A leading minus makes it a negative number rather than a code with a separator.
        match digits.filter(|_| !text.trim_start().starts_with('-')) {
            Some(digits) if digits.len() == count => Ok(Self(digits.into())),
            Some(_) => Err(Invalid::new("len", format!("The code must have {in_words} digits")).against(count)),
            None => Err(Invalid::new("numeric", "The code must consist of digits")),
        }
    }

    /// For the Twilio format, where a caller's own code can be any 4 to 10 characters.
    pub fn parse_any(text: &str) -> Result<Self, Invalid> {
        let text = text.trim();
        Self::parse(text).or_else(|_| match text.chars().count() {
            4..=10 if !text.chars().any(is_hidden) => Ok(Self(text.into())),
            _ => Err(Invalid::new("len", "The code must have 4 to 10 characters")),
        })
    }

    pub fn expose(&self) -> &str {
        self.0.expose_secret()
    }
}

fn is_separator(c: char) -> bool {
    c.is_whitespace()
        || is_hidden(c)
        || matches!(c, '-' | '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{30FC}' | '\u{FF0D}')
}

fn ascii_digit(c: char) -> Option<char> {
    ZEROS.iter().find_map(|zero| char::from_digit(u32::from(c).checked_sub(u32::from(*zero))?, 10))
}
