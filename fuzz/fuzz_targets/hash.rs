//! A hash is kept as it was given, or refused in words that do not depend on its salt or value.
#![no_main]

use mailproof_fuzz::values::ImportedHash;

libfuzzer_sys::fuzz_target!(|text: &str| {
    match ImportedHash::parse(text) {
        Ok(hash) => {
            assert_eq!(serde_json::to_value(hash).unwrap(), text.trim());
            assert!(text.trim().len() <= 1024 && !text.trim().starts_with("$2x$"));
            assert!(ImportedHash::parse(&format!("{}$", text.trim())).is_err());
        }
        Err(invalid) => assert!(invalid.reason.split(' ').all(|word| word.len() < 12), "{invalid}"),
    }
});
