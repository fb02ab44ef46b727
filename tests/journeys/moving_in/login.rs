//! A login's round trips, and what it does if the account changes meanwhile.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use mailproof_tests::*;

use super::steps::*;

#[tokio::test]
async fn a_login_takes_four_round_trips_in_a_row_also_when_it_replaces_a_hash_or_accounts_are_hidden() {
    for hidden in [false, true] {
        let app = TestApp::setup().set("MAILPROOF_HIDE_ACCOUNTS", hidden).proxied().start().await;
        let file = format!("email,username,passwordHash\n{ANN},ann,{OLD_HASH}\n{BOB},,{OLD_HASH}\n");
        bring(&app, file, &["--verified"]).await.success();
        // An instance reads the signing key once.
        app.login(BOB, OLD_PASSWORD).await.expect(200);
        app.proxy().intercept(|call, upstream| async move {
            tokio::time::sleep(Duration::from_millis(if call.function == "session" { 300 } else { 0 })).await;
            upstream.send(&call.body).await
        });
        for name in [ANN, "ann"] {
            app.proxy().take_calls();
            app.login(name, OLD_PASSWORD).await.expect(200);
            let mut calls = app.proxy().take_calls();
            calls.retain(|call| call.function == "session" && call.service == "dynamodb");
            assert_eq!(round_trips(&calls), 4, "hidden: {hidden}, {calls:#?}");
        }
    }
}

#[tokio::test]
async fn a_reset_that_overtakes_a_first_login_keeps_its_password() {
    let app = TestApp::setup().proxied().start().await;
    bring(&app, anns_file(), &[]).await.success();
    app.post("/api/v1/auth/forgot-password", json!({"email": ANN})).await.expect(200);
    let reset = json!({"token": app.last_mail(ANN).await.token(), "password": PASSWORD});
    let (url, is_due) = (app.stack.url.clone(), Arc::new(AtomicBool::new(true)));
    app.proxy().intercept(move |call, upstream| {
        let (client, reset) = (Client::new(&url), reset.clone());
        let overtakes = call.kinds().contains(&"sign_in") && is_due.swap(false, SeqCst);
        async move {
            if overtakes {
                client.post("/api/v1/auth/reset-password", reset).await.expect(200);
            }
            upstream.send(&call.body).await
        }
    });

    app.login(ANN, OLD_PASSWORD).await.expect(401);
    app.login(ANN, PASSWORD).await.expect(200);
}

#[tokio::test]
async fn a_hash_is_replaced_even_if_its_owner_has_signed_in_without_it_before() {
    let app = TestApp::start().await;
    bring(&app, anns_file(), &[]).await.success();
    let mut item = app.raw_dump().await.into_iter().find(|item| item["kind"]["S"] == "account").unwrap();
    item["ever_signed_in"]["BOOL"] = json!(true);
    app.dynamodb("PutItem", json!({"Item": item})).await.expect(200);

    app.login(ANN, OLD_PASSWORD).await.expect(200);
    let ann = stored(&app, ANN).await;
    assert!(ann["password"].as_str().unwrap().starts_with("$argon2id$") && ann["ever_signed_in"] == true, "{ann}");
}
