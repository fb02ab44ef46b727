//! An accepted id, key or token is the one that was given, and an id belongs to one app's live keys or test keys.
#![no_main]

use mailproof_fuzz::values::{Token, VerificationId, parse_key, split_token};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let is_hex = |digits: &str| digits.len() == 32 && digits.bytes().all(|b| b.is_ascii_hexdigit());
    if let Some(id) = VerificationId::parse(text, "default") {
        assert_eq!(id.to_string(), text);
        assert!(VerificationId::parse(text, "other").is_none());
        assert!(VerificationId::parse(text, "default|test").is_none());
    }
    if let Some(id) = VerificationId::parse_sid(text, "default") {
        assert!(text.eq_ignore_ascii_case(&format!("VE{}", id.digits())));
        assert_eq!(VerificationId::parse(&id.to_string(), "default"), Some(id));
    }
    if let Some((digits, rest)) = split_token(text) {
        assert!(is_hex(&digits) && format!("{digits}{rest}") == text);
    }
    if let Some((secret, is_test)) = parse_key(text) {
        assert!(text == secret || text == format!("mpk_{secret}"));
        assert!(if is_test { secret.strip_prefix("test_").is_some_and(is_hex) } else { is_hex(&secret) });
    }
    if let Some(token) = Token::parse(text) {
        assert!(token.expose().len() == Token::LENGTH && text.trim().starts_with(token.expose()));
    }
});
