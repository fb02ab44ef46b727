//! The cleanup when time runs out, a call fails, or the account is used while it runs.

use std::time::Duration;

use mailproof_tests::*;

use super::{path_of, report, traces_of_ann};

fn is_purge(call: &AwsCall) -> bool {
    call.function == "cleanup" && call.operation == "TransactWriteItems"
}

fn denied() -> AwsReply {
    AwsReply::error(400, "AccessDeniedException", "injected")
}

async fn start_with_old_accounts(count: usize) -> (TestApp, Vec<String>) {
    let app = TestApp::setup().set("MAILPROOF_LOGIN_POLICY", "allow").proxied().start().await;
    let mut ids = vec![app.unverified("ann", ANN).await];
    for index in 1..count {
        ids.push(app.unverified(&format!("user{index}"), &format!("user{index}@example.com")).await);
    }
    app.advance(30 * DAY).await;
    (app, ids)
}

/// Runs the cleanup, and does `action` after it has decided to purge but before its transaction reaches the table.
async fn clean_up_during(app: &TestApp, action: impl Future<Output = Reply>) -> Value {
    let hold = app.proxy().hold(is_purge);
    let person = async {
        hold.arrived().await;
        action.await.expect(200);
        hold.release();
    };
    tokio::join!(app.cleanup(), person).0.json
}

#[tokio::test]
async fn somebody_who_asks_for_a_link_while_the_cleanup_runs_keeps_the_account() {
    let (app, ids) = start_with_old_accounts(1).await;

    assert_eq!(clean_up_during(&app, app.resend(ANN)).await, report(0, 1, 0));

    app.verify(&app.last_mail(ANN).await.token(), ANN).await.expect(200);

    assert!(app.is_verified(ANN).await);
    assert_eq!(app.events(&ids[0]).await, ["register:success", "resend:success", "verify:success"]);
    app.login("ann", PASSWORD).await.expect(200);
}

#[tokio::test]
async fn somebody_who_signs_in_while_the_cleanup_runs_keeps_the_account() {
    let (app, ids) = start_with_old_accounts(1).await;

    assert_eq!(clean_up_during(&app, app.login("ann", PASSWORD)).await, report(0, 1, 0));

    assert_eq!(app.customer(ANN).await.expect(200)["id"], ids[0]);
    assert_eq!(app.cleanup().await.json, report(0, 0, 0));
}

#[tokio::test]
async fn a_cleanup_that_runs_short_of_time_leaves_the_rest_to_the_next_run() {
    let (app, _) = start_with_old_accounts(10).await;
    // The first batch of eight is held until less than the 15 seconds that a batch may take are left.
    let hold = Duration::from_secs(3);
    app.proxy().intercept(move |call, upstream| async move {
        if is_purge(&call) {
            tokio::time::sleep(hold).await;
        }
        upstream.send(&call.body).await
    });

    let first = app.invoke_within("cleanup", json!({}), hold + Duration::from_secs(15)).await.unwrap();

    assert_eq!(first["complete"], false);
    let left = app.items("account").await.len() as u64;
    assert!(left >= 2 && first["purged"] == 10 - left, "{first}");
    app.proxy().stop_intercepting();
    assert_eq!(app.cleanup().await.json, report(left, 0, 0));
}

#[tokio::test]
async fn the_cleanup_reports_in_time_even_if_the_table_never_answers() {
    let (app, _) = start_with_old_accounts(1).await;
    app.proxy().intercept(|call, upstream| async move {
        if call.function == "cleanup" && call.service == "dynamodb" {
            std::future::pending::<()>().await;
        }
        upstream.send(&call.body).await
    });

    let stalled = app.invoke_within("cleanup", json!({}), Duration::from_secs(3)).await.unwrap();

    assert_eq!((&stalled["complete"], &stalled["purged"]), (&json!(false), &json!(0)));
}

#[tokio::test]
async fn an_account_that_cannot_be_purged_fails_the_run_but_holds_up_no_other() {
    let (app, ids) = start_with_old_accounts(3).await;
    let stuck = ids[0].clone();
    app.proxy().answer_instead(move |call| (is_purge(call) && call.body.to_string().contains(&stuck)).then(denied));

    let error = app.invoke("cleanup", json!({})).await.unwrap_err();

    assert!(error.contains("\"failed\":1") && error.contains("\"purged\":2"), "{error}");
    app.proxy().stop_intercepting();
    assert_eq!(app.cleanup().await.json, report(1, 0, 0));
}

#[tokio::test]
async fn finishing_an_interrupted_erasure_does_not_touch_the_next_owner_of_the_address() {
    let app = TestApp::setup().set("MAILPROOF_PURGE_AFTER_DAYS", 0).proxied().start().await;
    let id = app.verified("ann", ANN).await;
    let token = app.last_mail(ANN).await.token();
    app.proxy().answer_instead(|call| (call.operation == "BatchWriteItem").then(denied));
    app.admin("DELETE", &path_of(&id), Value::Null).await.expect(204);
    app.proxy().stop_intercepting();
    assert_eq!(traces_of_ann(&app, &id).await, ["erasure", "event", "link", "mail"]);
    let next = app.unverified("ann", ANN).await;
    app.verify(&token, ANN).await.expect(401);

    assert_eq!(app.cleanup().await.json, report(0, 0, 1));

    assert!(app.dump().await.iter().all(|item| !item.to_string().contains(&id)));
    assert_eq!(app.verify(&app.last_mail(ANN).await.token(), ANN).await.expect(200)["user_id"], next);
}
