//! Running the backup commands, and reading the published keys.

use std::path::Path;
use std::process::Command;

use mailproof_tests::*;

pub const VARIABLE: &str = "MAILPROOF_BACKUP_PASSPHRASE";
pub const PASSPHRASE: &str = "sieben grüne Äpfel";

/// `action` is `backup` or `restore`.
pub fn on_file(action: &str, file: &Path, data: &Path) -> Command {
    let mut command = mailproof();
    command.arg(action).arg(file).arg("--data").arg(data).env(VARIABLE, PASSPHRASE);
    command
}

pub async fn run(app: &TestApp, action: &str, file: &Path) -> Output {
    Output::of(&mut on_file(action, file, &app.data_dir())).await
}

pub async fn jwks(app: &Client) -> Value {
    app.get("/.well-known/jwks.json").await.expect(200).json
}

pub async fn published(app: &Client) -> Vec<Value> {
    jwks(app).await["keys"].as_array().unwrap().iter().map(|key| key["kid"].clone()).collect()
}
