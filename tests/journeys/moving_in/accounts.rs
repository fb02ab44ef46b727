//! Whose password and username an import takes, and how often.

use mailproof_tests::*;

use super::steps::*;

#[tokio::test]
async fn the_password_of_a_row_that_is_not_verified_never_opens_the_account() {
    let app = TestApp::start().await;
    let file = format!("email,emailVerified,passwordHash\n{ANN},false,{OLD_HASH}\n{BOB},,{OLD_HASH}\n");
    let output = bring(&app, &file, &["--verified"]).await;
    assert_reports(&output, &["line 2: note: ann@example.com: the password is left out", "0 imported, 2 left out"]);

    bring(&app, format!("email\n{ANN}\n"), &["--verified"]).await.success();
    app.expect_no_change(bring(&app, &file, &[])).await.success();
    for email in [ANN, BOB] {
        assert!(app.is_verified(email).await);
        app.login(email, OLD_PASSWORD).await.expect(401);
    }
}

#[tokio::test]
async fn a_later_import_adds_a_password_unless_an_admin_has_taken_verification_back() {
    let app = TestApp::start().await;
    bring(&app, format!("email\n{ANN}\n{BOB}\n"), &["--verified"]).await.success();
    let bob = format!("/api/Customers/{}", app.customer(BOB).await.string("/id"));
    app.admin("PATCH", &bob, json!({"emailVerified": false})).await.expect(200);

    let output = bring(&app, anns_file() + format!("{BOB},true,{OLD_HASH}\n").as_str(), &[]).await;
    assert_reports(&output, &["0 created, 1 updated, 1 unchanged"]);
    app.login(ANN, OLD_PASSWORD).await.expect(200);
    app.login(BOB, OLD_PASSWORD).await.expect(401);
}

#[tokio::test]
async fn a_second_import_brings_no_password_back_after_a_login_a_reset_or_a_move() {
    let app = TestApp::start().await;
    let again = || app.expect_no_change(bring(&app, anns_file(), &[]));
    bring(&app, anns_file(), &[]).await.success();
    app.login(ANN, OLD_PASSWORD).await.expect(200);
    assert_reports(&again().await, &["1 unchanged", "1 for accounts that keep their own"]);

    app.post("/api/v1/auth/forgot-password", json!({"email": ANN})).await.expect(200);
    let reset = json!({"token": app.last_mail(ANN).await.token(), "password": PASSWORD});
    app.post("/api/v1/auth/reset-password", reset).await.expect(200);
    again().await.success();
    app.login(ANN, OLD_PASSWORD).await.expect(401);

    let change = json!({"email": ANN, "password": PASSWORD, "new_email": BOB});
    app.post("/api/v1/auth/change-email", change).await.expect(200);
    app.press(app.last_mail(BOB).await.link()).await.expect(200);
    app.advance(30 * DAY).await;
    assert_reports(&bring(&app, anns_file(), &[]).await, &["1 created", "it may be an old one"]);
    app.login(ANN, OLD_PASSWORD).await.expect(401);
}

#[tokio::test]
async fn erasing_an_account_lets_its_password_be_imported_afresh() {
    let app = TestApp::start().await;
    for _ in 0..2 {
        assert_reports(&bring(&app, anns_file(), &[]).await, &["1 created", "passwords: 1 imported"]);
        let ann = format!("/api/Customers/{}", app.customer(ANN).await.string("/id"));
        app.admin("DELETE", &ann, Value::Null).await.expect(204);
    }
}

#[tokio::test]
async fn a_bad_or_taken_username_is_left_out_but_its_account_is_imported() {
    let app = TestApp::start().await;
    app.verified("first", "first@example.com").await;
    let rows = [("ann", "Ann_M"), ("bob", "ann_m"), ("cy", "FIRST"), ("di", "d.i"), ("ed", "ed@example.com")];
    let rows = rows.map(|(name, username)| format!("{name}@example.com,{username},{OLD_HASH}\n")).concat();
    let file = format!("email,username,passwordHash\n{rows}");

    for options in [&["--verified", "--dry-run"][..], &["--verified"]] {
        let output = bring(&app, &file, options).await;
        let notes = ["ann_m is left out: line 2 has it", "FIRST is left out: it is taken", "\"d.i\" is left out"];
        assert_reports(&output, &notes);
        assert!(!output.stderr.contains("line 6") && output.success().contains("5 created"));
    }
    app.login("ann_m", OLD_PASSWORD).await.expect(200);
    let renamed = app.expect_no_change(bring(&app, format!("email,username\n{ANN},anna\n"), &[])).await;
    assert_reports(&renamed, &["the account has another"]);
    assert_reports(&bring(&app, format!("email,username\n{BOB},bobby\n"), &[]).await, &["1 updated"]);
    app.login("bobby", OLD_PASSWORD).await.expect(200);
}

#[tokio::test]
async fn an_import_keeps_exactly_one_alias_for_the_accounts_current_id() {
    let app = TestApp::start().await;
    let with_id = |id: &str| bring(&app, format!("email,accountId\n{ANN},{id}\n"), &[]);
    let aliases = async || app.items("alias").await.iter().map(|alias| alias["pk"].clone()).collect::<Vec<_>>();
    with_id("crm-1").await.success();
    let first = aliases().await;
    with_id("crm-2").await.success();
    let second = aliases().await;
    assert!(first.len() == 1 && second.len() == 1 && first != second, "{first:?} {second:?}");

    let key = json!({"pk": {"S": second[0]}, "sk": {"S": stored(&app, ANN).await["id"]}});
    app.dynamodb("DeleteItem", json!({"Key": key})).await.expect(200);
    assert!(aliases().await.is_empty());
    assert_reports(&with_id("crm-2").await, &["1 unchanged"]);
    assert_eq!(aliases().await, second);
}

#[tokio::test]
async fn an_export_with_passwords_is_read_back_whole_under_another_master_secret() {
    let (old, new) = (TestApp::start().await, TestApp::start().await);
    old.verified("Di_1", "di@example.com").await;
    let options = ["--from", "firebase", "--hash-config", &fixture("firebase-hash-config.txt")];
    bring(&old, text_of("firebase.json"), &options).await.success();
    bring(&old, anns_file().replace(ANN, "ed@example.com"), &[]).await.success();
    let sorted = async |app: &TestApp| {
        let file = app.command(&["export", "--with-passwords"]).await.success();
        (file.lines().map(str::to_owned).collect::<std::collections::BTreeSet<_>>(), file)
    };

    let (lines, file) = sorted(&old).await;
    assert!(file.starts_with("email,name,accountId,emailVerified,username,passwordHash\n"));
    assert!(!old.command(&["export"]).await.success().contains('$'));
    assert_reports(&bring(&new, &file, &[]).await, &["4 created", "passwords: 3 imported"]);
    assert_eq!(sorted(&new).await.0, lines);
    assert!(!json!(new.dump().await).to_string().contains("jxspr8Ki0RYy"), "the signer key is in the open");
    for (name, password) in [("di_1", PASSWORD), (ANN, FIREBASE_PASSWORD), ("ed@example.com", OLD_PASSWORD)] {
        new.login(name, password).await.expect(200);
    }
}
