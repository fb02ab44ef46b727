//! docs/security.md names a test for each thing that it claims.

use mailproof_tests::{read, rust_source};

#[test]
fn every_test_that_the_security_page_cites_exists() {
    let page = read("docs/security.md");
    let code = ["tests/journeys", "shared/src", "functions", "cli/src"].map(rust_source).concat();
    // Tests are named as sentences, which tells them from fields and error codes.
    let is_sentence = |text: &&str| {
        text.matches('_').count() >= 4 && text.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_')
    };

    let cited: Vec<&str> = page.split('`').filter(is_sentence).collect();

    let missing: Vec<_> = cited.iter().filter(|name| !code.contains(&format!("fn {name}()"))).collect();
    assert!(!cited.is_empty() && missing.is_empty(), "no such tests: {missing:?}");
}
