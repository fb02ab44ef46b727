//! A suggestion changes only the domain and needs no correcting itself. A plain spelling is its own plain spelling.
#![no_main]

use mailproof_fuzz::values::Address;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(meant) = Address::suggest(text) {
        let local = |address: &str| address.trim().rsplit_once('@').unwrap().0.to_ascii_lowercase();
        assert_eq!(local(meant.as_str()), local(text));
        assert_eq!(meant.suggestion(), None);
    }
    let Ok(address) = Address::parse(text) else { return };
    let plain = address.plain_spelling();
    assert!(!plain.contains('+') && plain.len() <= address.as_str().len(), "{plain}");
    if let Ok(again) = Address::parse(&plain) {
        assert_eq!(again.plain_spelling(), plain);
    }
});
