//! Every form of hash, with published vectors and those of the systems' own libraries.

use mailproof_shared::values::{ImportedHash, Password, PasswordHash};
use mailproof_tests::*;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::steps::*;

/// Passwords and their hashes.
fn vectors() -> Vec<(String, String)> {
    let pair = |line: &str| line.split_once('\t').map(|(password, hash)| (password.into(), hash.into())).unwrap();
    text_of("hashes.tsv").lines().map(pair).collect()
}

fn file_of<'a>(hashes: impl Iterator<Item = &'a str>) -> String {
    let rows = hashes.enumerate().map(|(n, hash)| format!("user{n}@example.com,\"{hash}\"\n"));
    format!("email,passwordHash\n{}", rows.collect::<String>())
}

#[tokio::test]
async fn each_kind_of_hash_accepts_only_its_password_and_is_replaced_at_the_first_login() {
    let (app, vectors) = (TestApp::start().await, vectors());
    let output = bring(&app, file_of(vectors.iter().map(|(_, hash)| hash.as_str())), &["--verified"]).await;
    assert_reports(&output, &["17 created", "passwords: 17 imported"]);

    for (n, (password, hash)) in vectors.iter().enumerate() {
        let email = format!("user{n}@example.com");
        assert_eq!(app.login(&email, &format!("x{password}")).await.status, 401, "{hash}");
        assert_eq!(app.login(&email, password).await.status, 200, "{hash}");
    }
    for account in app.items("account").await {
        assert!(account["password"].as_str().unwrap().starts_with("$argon2id$v=19$m=19456,t=2,p=1$"), "{account}");
        assert!(account["sealed"].is_null() && account["ever_signed_in"] == true, "{account}");
    }
    app.login("user0@example.com", &vectors[0].0).await.expect(200);
}

#[tokio::test]
async fn an_imported_hash_accepts_either_unicode_form_only_once_it_is_replaced() {
    let (app, composed) = (TestApp::start().await, "l\u{E8}tmein");
    let (typed, hash) = vectors().into_iter().find(|(password, _)| password.contains('\u{300}')).unwrap();
    bring(&app, file_of([hash.as_str()].into_iter()), &["--verified"]).await.success();

    for (password, status) in [(composed, 401), (&typed, 200), (composed, 200), (&typed, 200)] {
        app.login("user0@example.com", password).await.expect(status);
    }
}

#[tokio::test]
async fn a_hash_that_is_damaged_unknown_or_too_costly_refuses_its_row_and_is_never_printed() {
    let like = |start: &str| vectors().into_iter().find(|(_, hash)| hash.starts_with(start)).unwrap().1;
    let cases = [
        (OLD_HASH.replace("$04$", "$14$"), "It costs too much to check: bcrypt's cost is over 13"),
        (OLD_HASH.replace("$04$", "$03$"), "This bcrypt hash is cut short or damaged"),
        (OLD_HASH[..50].to_owned(), "This bcrypt hash is cut short or damaged"),
        (OLD_HASH.replace("$2b$", "$2x$"), "$2x$ marks a hash from a faulty bcrypt"),
        (like("$argon2id").replace("65536", "131073"), "It costs too much to check: Argon2's memory in KiB is over"),
        (like("$argon2id").replace("t=2", "t=7"), "It costs too much to check: Argon2's memory in KiB times"),
        (like("$argon2id").replace("p=1", "p=17"), "It costs too much to check: Argon2's number of lanes"),
        (like("$argon2id").replace("argon2id", "argon2d"), "It is no hash of"),
        (like("pbkdf2_sha1").replace("1000", "2000001"), "It costs too much to check: PBKDF2's number of rounds"),
        (like("pbkdf2_sha1").replace("1000", "0"), "This PBKDF2 hash is cut short"),
        (like("scrypt").replace("16384", "32768"), "It costs too much to check: scrypt's N × r × p"),
        (like("$fbscrypt").replace("n=14", "n=64"), "It costs too much to check: Firebase's N × r × p"),
        (like("$fbscrypt").replace("sk=ou9t", "sk="), "It was not made with this Firebase signer key"),
        ("5f4dcc3b5aa765d61d8327deb882cf99".to_owned(), "It is no hash of"),
    ];
    let app = TestApp::start().await;
    let file =
        file_of(cases.iter().map(|(hash, _)| hash.as_str())) + format!("{OLD_HASH},swapped@example.com\n").as_str();
    let output = app.expect_no_change(bring(&app, file, &["--verified"])).await;

    for (line, (hash, reason)) in (2..).zip(&cases) {
        assert_reports(&output, &[&format!("line {line}: refused: the password hash: {reason}")]);
        assert!(!output.stderr.contains(&hash[hash.len() - 12..]), "{output:?}");
    }
    assert!(output.failure().contains("15 of 15 rows refused"));
}

#[tokio::test]
async fn a_stored_hash_that_cannot_be_read_is_a_wrong_password() {
    let app = TestApp::start().await;
    bring(&app, anns_file(), &[]).await.success();
    let mut item = app.raw_dump().await.into_iter().find(|item| item["kind"]["S"] == "account").unwrap();
    item["password"]["S"] = json!(OLD_HASH.replace("$04$", "$31$"));
    app.dynamodb("PutItem", json!({"Item": item})).await.expect(200);

    app.login(ANN, OLD_PASSWORD).await.expect(401);
}

#[tokio::test]
async fn a_randomly_edited_hash_neither_causes_an_error_nor_accepts_another_password() {
    let is_quick = |hash: &String| ["$04$", "m=16,", "$1000$", "fbscrypt"].iter().any(|sign| hash.contains(sign));
    let hashes: Vec<String> =
        vectors().into_iter().map(|(_, hash)| hash).filter(is_quick).map(|hash| hash.replace("n=14", "n=4")).collect();
    let (mut random, mut checked) = (StdRng::seed_from_u64(1), 0);
    for _ in 0..600 {
        let mut text = hashes[random.random_range(0..hashes.len())].clone();
        let at = random.random_range(0..text.len());
        let end = (at + random.random_range(0..3)).min(text.len());
        text.replace_range(at..end, ["", "$", "=", ",", "0", "A", "é", "-"][random.random_range(0..8)]);
        if ImportedHash::parse(&text).is_ok() {
            let hash: PasswordHash = serde_json::from_value(json!(text)).unwrap();
            assert!(!Password::offered("").matches(Some(&hash)).await.unwrap(), "{text}");
            checked += 1;
        }
    }
    assert!(checked > 30, "only {checked} edits left a hash");
}
