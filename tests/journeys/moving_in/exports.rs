//! Each system's own export. In all of them Ann is verified, Bob is not, and the others are blocked or have no address.

use mailproof_tests::*;

use super::steps::*;

/// Gives the stack, and what the import said.
async fn moved_from(system: &str, file: &str, more: &[&str], password: Option<&str>) -> (TestApp, Output) {
    let (app, file, options) = (TestApp::start().await, text_of(file), [&["--from", system], more].concat());
    assert_reports(&bring(&app, &file, &[]).await, &["nothing was imported", &format!("pass --from {system}")]);
    let output = bring(&app, &file, &options).await;
    assert!(output.succeeded && output.stdout.starts_with("2 created"), "{output:?}");
    assert_reports(&app.expect_no_change(bring(&app, &file, &options)).await, &["2 unchanged"]);

    let ann = app.customer(ANN).await.expect(200);
    assert!(ann["name"] == "Ann Müller" && ann["emailVerified"] == true && ann.string("/accountId").ends_with("u-ann"));
    let bob = stored(&app, BOB).await;
    assert!(bob["verified_at"].is_null() && bob["password"].is_null() && bob["name"].is_null(), "{bob}");
    app.login(ANN, password.unwrap_or(OLD_PASSWORD)).await.expect(if password.is_some() { 200 } else { 401 });
    (app, output)
}

#[tokio::test]
async fn a_supabase_export_is_imported() {
    let (app, output) = moved_from("supabase", "supabase.csv", &[], Some(OLD_PASSWORD)).await;
    let left_out = ["line 4: left out: cy@example.com is banned", "di@example.com is deleted", "u-phone is without"];
    assert_reports(&output, &left_out);
    assert_reports(&output, &["0 refused, 3 left out\n", "second factors: 1 lost"]);

    let head = "id,email,encrypted_password,email_confirmed_at,banned_until";
    let file =
        format!("{head}\n1,a@example.com,,false,\n2,b@example.com,,,1/2/2031\n3,c@example.com,{{}},,\n,d@example.com");
    let output = app.expect_no_change(bring(&app, file, &["--from", "supabase"])).await;
    assert_reports(&output, &["Must be a time", "Must begin with a date", "has encrypted", "has no deleted_at"]);
    assert_reports(&output, &["id is missing", "4 refused"]);
}

#[tokio::test]
async fn an_auth0_export_is_imported() {
    let profiles = ["--profiles", &fixture("auth0-profiles.csv")];
    let (app, output) = moved_from("auth0", "auth0.jsonl", &profiles, Some(OLD_PASSWORD)).await;
    assert_reports(&output, &["line 3: left out: cy@example.com is blocked", "second factors: 1 lost"]);
    assert_eq!(app.customer(ANN).await["accountId"], "auth0|u-ann");

    let alone = bring(&app, text_of("auth0-profiles.csv"), &["--from", "auth0"]).await;
    assert_reports(&alone, &["2 unchanged", "1 left out"]);
    let di =
        json!({"_ID": {"$oid": "1"}, "alt_id": "di", "email": "di@example.com", "emailVerified": true}).to_string();
    let unlisted = bring(&app, &di, &[&["--from", "auth0"], &profiles[..]].concat()).await;
    assert_reports(&unlisted, &["refused: \"auth0|di\" is not in --profiles"]);
    assert_reports(&bring(&app, di, &["--from", "auth0"]).await, &["1 created", "does not say who is blocked"]);
    assert!(app.is_verified("di@example.com").await);
}

#[tokio::test]
async fn a_firebase_json_export_is_imported() {
    let config = ["--hash-config", &fixture("firebase-hash-config.txt")];
    let (app, output) = moved_from("firebase", "firebase.json", &config, Some(FIREBASE_PASSWORD)).await;
    assert_reports(&output, &["left out: cy@example.com is disabled", "second factors: 1 lost"]);

    let withheld = json!([{"localId": "1", "email": "di@example.com", "passwordHash": "UkVEQUNURUQ="}]).to_string();
    let output = app.expect_no_change(bring(&app, withheld, &["--from", "firebase"])).await;
    assert_reports(&output, &["refused: the password hash: Firebase has withheld it"]);
}

#[tokio::test]
async fn a_firebase_csv_export_is_imported_with_its_hash_parameters_as_json() {
    let key = "jxspr8Ki0RYycVU8zykbdLGjFQ3McFUH0uiiTvC8pVMXAn210wjLNmdZJzxUECKbm0QsEmYUSDzZvpjeJ9WmXA==";
    let config = json!({"hashConfig": {"signerKey": key, "saltSeparator": "Bw==", "rounds": 8, "memoryCost": 14}});
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, config.to_string()).unwrap();
    let config = ["--hash-config", file.path().to_str().unwrap()];

    let (app, output) = moved_from("firebase", "firebase.csv", &config, Some(FIREBASE_PASSWORD)).await;
    assert_reports(&output, &["line 3: left out: cy@example.com is disabled"]);
    let resaved = format!("sep=;\nUsers\n{}", text_of("firebase.csv").replace(',', ";"));
    let output = bring(&app, resaved, &[&["--from", "firebase"], &config[..]].concat()).await;
    assert_reports(&output, &["2 unchanged", "0 refused, 1 left out"]);
}

#[tokio::test]
async fn a_clerk_export_is_imported() {
    let (app, output) = moved_from("clerk", "clerk.csv", &[], Some(OLD_PASSWORD)).await;
    assert_reports(&output, &["1 left out", "second factors: 1 lost"]);
    app.login("ann_m", OLD_PASSWORD).await.expect(200);

    let peppered = text_of("clerk.csv").replace(",bcrypt", ",bcrypt_peppered");
    assert_reports(&bring(&app, peppered, &["--from", "clerk"]).await, &["\"bcrypt_peppered\" cannot be checked"]);
}

#[tokio::test]
async fn a_cognito_export_is_imported_without_passwords() {
    let (app, output) = moved_from("cognito", "cognito.json", &[], None).await;
    assert_reports(&output, &["line 4: left out: cy@example.com is disabled", "exports no passwords", "1 lost"]);
    assert_eq!(stored(&app, ANN).await["username"], "ann_m");
}

#[tokio::test]
async fn a_row_is_left_out_if_its_id_and_address_belong_to_different_accounts() {
    let (app, from) = (TestApp::start().await, ["--from", "auth0"]);
    bring(&app, text_of("auth0.jsonl"), &from).await.success();
    let social = format!("user_id,email,email_verified\ngoogle-oauth2|1,{ANN},false\n");
    assert_reports(&bring(&app, &social, &[]).await, &["pass --from auth0"]);
    let output = app.expect_no_change(bring(&app, &social, &from)).await;
    assert_reports(&output, &["has an account with another accountId", "1 left out", "does not say who is blocked"]);

    let bob = format!("/api/Customers/{}/email", app.customer(BOB).await.string("/id"));
    app.admin("PUT", &bob, json!({"email": "robert@example.com"})).await.expect(200);
    let output = app.expect_no_change(bring(&app, text_of("auth0.jsonl"), &from)).await;
    assert_reports(&output, &["the id of bob@example.com belongs to an account with another address", "0 created"]);
}

#[tokio::test]
async fn the_import_report_warns_of_missing_passwords_and_of_accounts_from_an_earlier_import() {
    let (app, output) = moved_from("supabase", "supabase.csv", &[], Some(OLD_PASSWORD)).await;
    assert_reports(&output, &["1 new accounts have no password"]);
    let fenced = bring(&app, text_of("supabase.csv") + "```\n", &["--from", "supabase"]).await;
    assert_reports(&fenced, &["line 7: refused: the row has one cell", "keeps any account from an earlier import"]);
}

#[tokio::test]
async fn an_imported_accounts_access_token_has_its_old_id() {
    let (app, _) = moved_from("supabase", "supabase.csv", &[], Some(OLD_PASSWORD)).await;
    let access = app.login(ANN, OLD_PASSWORD).await.string("/access_token");
    assert_eq!(jwt_part(&access, 1)["external_id"], "u-ann");
}
