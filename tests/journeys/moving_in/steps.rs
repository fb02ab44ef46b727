//! Importing people with their passwords.

use mailproof_tests::*;

pub const OLD_PASSWORD: &str = "correctbatteryhorsestapler";
pub const OLD_HASH: &str = "$2b$04$EGdrhbKUv8Oc9vGiXX0HQOxSg445d458Muh7DAHskb6QbtCvdxcie";
pub const FIREBASE_PASSWORD: &str = "user1password";

pub fn fixture(name: &str) -> String {
    repository("tests/fixtures/moving-in").join(name).display().to_string()
}

pub fn text_of(name: &str) -> String {
    std::fs::read_to_string(fixture(name)).unwrap()
}

/// Writes `content` to a file in the stack's folder, and gives its path.
pub fn saved(app: &TestApp, name: &str, content: impl AsRef<[u8]>) -> String {
    let path = app.folder.path().join(name).display().to_string();
    std::fs::write(&path, content).map(|()| path).unwrap()
}

pub async fn bring(app: &TestApp, content: impl AsRef<[u8]>, options: &[&str]) -> Output {
    app.command(&[&["import", &saved(app, "users", content)], options].concat()).await
}

/// A file with Ann alone, verified and with her old password.
pub fn anns_file() -> String {
    format!("email,emailVerified,passwordHash\n{ANN},true,{OLD_HASH}\n")
}

pub async fn stored(app: &TestApp, email: &str) -> Value {
    app.items("account").await.into_iter().find(|account| account["email"] == email).unwrap()
}

/// Each of `parts` is in what the command printed, on either stream.
#[track_caller]
pub fn assert_reports(output: &Output, parts: &[&str]) {
    let missing = parts.iter().find(|part| !output.stdout.contains(*part) && !output.stderr.contains(*part));
    assert_eq!(missing, None, "{}{}", output.stderr, output.stdout);
}
