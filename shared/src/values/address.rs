//! The one address parser. It accepts what SES can deliver and gives each mailbox one spelling.

use std::fmt;

use percent_encoding::percent_decode_str;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Invalid;

const MAX_LOCAL_BYTES: usize = 64;
const MAX_BYTES: usize = 254;

/// Trimmed and in lower case, with the domain in punycode. `Debug` masks it, for logs.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Address(String);

impl Address {
    pub(crate) const SIMULATOR_DOMAIN: &str = "simulator.amazonses.com";

    pub fn parse(text: &str) -> Result<Self, Invalid> {
        let text = text.trim();
        refuse_hidden(text)?;
        let (local, domain) = match text.split('@').collect::<Vec<_>>()[..] {
            [local, domain] => (local, domain),
            [_] => return Err(invalid("it has no @")),
            _ => return Err(invalid("it has more than one @; give one address")),
        };
        check_local_part(local)?;
        let address = format!("{}@{}", local.to_ascii_lowercase(), parse_domain(domain)?);
        if address.len() > MAX_BYTES {
            return Err(invalid(format!("it is longer than {MAX_BYTES} bytes")));
        }
        Ok(Self(address))
    }

    /// The onboarding API's reading, which drops spaces inside the address too.
    pub fn parse_without_spaces(text: &str) -> Result<Self, Invalid> {
        Self::parse(&text.replace(' ', ""))
    }

    /// From a query string. No address has a space, so one inside it is a `+` that was not encoded.
    pub fn parse_from_query(text: &str) -> Result<Self, Invalid> {
        Self::parse(&text.trim().replace(' ', "+"))
    }

    /// What a link's `email` parameter can have been, if a front end has decoded it too often or too seldom.
    /// The plain reading comes first.
    pub fn readings(text: &str) -> Result<Vec<Self>, Invalid> {
        let decoded = |text: &String| Some(percent_decode_str(text).decode_utf8_lossy().into_owned());
        let spellings = std::iter::successors(Some(text.to_owned()), decoded).take(3);
        let readings: Vec<Self> = spellings.filter_map(|text| Self::parse_from_query(&text).ok()).collect();
        if readings.is_empty() { Self::parse(text).map(|address| vec![address]) } else { Ok(readings) }
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn domain(&self) -> &str {
        self.0.rsplit('@').next().unwrap_or_default()
    }

    /// Whether it is at SES's mailbox simulator, whose bounces and complaints count against no reputation.
    pub fn is_simulated(&self) -> bool {
        self.domain() == Self::SIMULATOR_DOMAIN
    }

    /// Stands for the address in keys, so that budgets and suppressions can outlive an erased
    /// account without spelling its address out.
    pub fn digest(&self) -> String {
        hex::encode(Sha256::digest(&self.0))
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}***@{}", self.0.get(..1).unwrap_or_default(), self.domain())
    }
}

/// A mail domain in lower-case punycode.
pub fn parse_domain(text: &str) -> Result<String, Invalid> {
    if text.is_empty() {
        return Err(invalid("the domain is missing"));
    }
    // Punycode takes time quadratic in its input, so hopeless lengths stop here.
    if text.len() > 4 * MAX_BYTES {
        return Err(invalid(format!("it is longer than {MAX_BYTES} bytes")));
    }
    let domain = idna::domain_to_ascii(text).map_err(|_| invalid("the domain is not a valid domain name"))?;
    if let Some(c) = domain.chars().find(|c| !c.is_ascii_alphanumeric() && !matches!(c, '-' | '.')) {
        return Err(invalid(format!("the domain cannot contain {c:?}")));
    }
    for label in domain.split('.') {
        if label.is_empty() {
            return Err(invalid("the domain has a dot at one end, or two in a row"));
        }
        if label.len() > 63 {
            return Err(invalid("a part of the domain is longer than 63 bytes"));
        }
        if label.starts_with('-') || label.ends_with('-') {
            return Err(invalid("a part of the domain starts or ends with a hyphen"));
        }
    }
    match domain.rsplit_once('.') {
        None => Err(invalid("the domain has no dot")),
        Some((_, last)) if last.bytes().all(|b| b.is_ascii_digit()) => Err(invalid("the domain ends in a number")),
        Some(_) => Ok(domain),
    }
}

/// Runs before any case folding: some letters outside ASCII, such as the Kelvin sign, fold onto ASCII ones.
fn check_local_part(local: &str) -> Result<(), Invalid> {
    if local.is_empty() {
        return Err(invalid("nothing stands before the @"));
    }
    if let Some(c) = local.chars().find(|c| !c.is_ascii()) {
        return Err(invalid(format!("mail cannot be delivered with the non-ASCII character {c:?} before the @")));
    }
    if let Some(c) = local.chars().find(|c| !c.is_ascii_alphanumeric() && !".!#$%&'*+-/=?^_`{|}~".contains(*c)) {
        return Err(invalid(format!("{c:?} is not allowed before the @")));
    }
    if local.split('.').any(str::is_empty) {
        return Err(invalid("the part before the @ has a dot at one end, or two in a row"));
    }
    // Mail software may decode an RFC 2047 word here, and deliver to whatever it spells.
    if local.split_once("=?").is_some_and(|(_, rest)| rest.contains("?=")) {
        return Err(invalid("an encoded word (=?…?=) is not allowed before the @"));
    }
    if local.len() > MAX_LOCAL_BYTES {
        return Err(invalid(format!("the part before the @ is longer than {MAX_LOCAL_BYTES} bytes")));
    }
    Ok(())
}

/// IDNA silently drops most of these from a domain, and nobody can see them to correct them.
fn refuse_hidden(text: &str) -> Result<(), Invalid> {
    match text.chars().find(|c| c.is_whitespace() || is_hidden(*c)) {
        Some(' ') => Err(invalid("it contains a space")),
        Some(c) => Err(invalid(format!("it contains the hidden character U+{:04X}", u32::from(c)))),
        None => Ok(()),
    }
}

/// Control characters, and Unicode's default-ignorable code points.
pub(crate) fn is_hidden(c: char) -> bool {
    c.is_control()
        || matches!(c,
            '\u{AD}' | '\u{34F}' | '\u{61C}' | '\u{115F}'..='\u{1160}' | '\u{17B4}'..='\u{17B5}'
            | '\u{180B}'..='\u{180F}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}'
            | '\u{2060}'..='\u{206F}' | '\u{3164}' | '\u{FE00}'..='\u{FE0F}' | '\u{FEFF}' | '\u{FFA0}'
            | '\u{FFF0}'..='\u{FFF8}' | '\u{1BCA0}'..='\u{1BCA3}' | '\u{1D173}'..='\u{1D17A}'
            | '\u{E0000}'..='\u{E0FFF}')
}

fn invalid(reason: impl fmt::Display) -> Invalid {
    Invalid::new("email", format!("Invalid email address: {reason}"))
}
