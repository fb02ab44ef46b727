//! Which accounts the cleanup purges.

use mailproof_tests::*;

use super::{CREATE, report, traces_of_ann};

#[tokio::test]
async fn an_account_that_never_verified_is_purged_with_all_its_data_after_30_days() {
    let receiver = Receiver::accepting().await;
    let app = TestApp::setup().webhooks_to(&receiver).proxied().start().await;
    let id = app.unverified("ann", ANN).await;
    app.advance(29 * DAY).await;
    // More events than one batch of deletions takes.
    for _ in 0..20 {
        app.verify("wrong", ANN).await.expect(401);
    }
    for _ in 0..3 {
        app.resend(ANN).await.expect(200);
    }
    let token = app.last_mail(ANN).await.token();
    app.advance(DAY - HOUR).await;
    assert_eq!(app.expect_no_change(app.cleanup()).await.json, report(0, 0, 0));
    assert_eq!(traces_of_ann(&app, &id).await, ["account", "address", "counter", "event", "link", "mail", "username"]);
    app.advance(HOUR).await;

    assert_eq!(app.cleanup().await.json, report(1, 0, 0));

    assert_eq!(traces_of_ann(&app, &id).await, [""; 0]);
    // The address's mail counts stay, under a hash, until TTL removes them.
    assert!(app.items("address").await[0]["ttl"].is_number());
    assert_eq!(receiver.events("account.deleted")[0]["reason"], "never_verified");
    let calls = app.proxy().take_calls();
    assert!(calls.iter().any(|call| call.function == "cleanup" && call.body["IndexName"] == "due"));
    assert!(calls.iter().all(|call| call.operation != "Scan"));
    assert_eq!(app.cleanup().await.json, report(0, 0, 0));
    app.verify(&token, ANN).await.expect(404);
    assert_ne!(app.verified("ann", ANN).await, id);
}

#[tokio::test]
async fn accounts_that_ever_verified_or_signed_in_or_that_an_admin_made_are_kept() {
    let app = TestApp::setup().set("MAILPROOF_LOGIN_POLICY", "allow").start().await;
    app.verified("verified", "verified@example.com").await;
    app.set_verified(&app.verified("once", "once@example.com").await, false).await.expect(200);
    app.set_verified(&app.unverified("bypassed", "bypassed@example.com").await, true).await.expect(200);
    app.unverified("signed_in", "signed-in@example.com").await;
    app.login("signed_in", PASSWORD).await.expect(200);
    app.admin("POST", CREATE, json!({"email": "made@example.com", "name": "Made"})).await.expect(201);
    app.advance(400 * DAY).await;

    assert_eq!(app.expect_no_change(app.cleanup()).await.json, report(0, 0, 0));
}

#[tokio::test]
async fn the_cleanup_applies_the_current_retention_setting_to_existing_accounts() {
    let app = TestApp::setup().set("MAILPROOF_PURGE_AFTER_DAYS", 0).start().await;
    app.unverified("ann", ANN).await;
    app.advance(400 * DAY).await;
    app.unverified("bob", "bob@example.com").await;
    app.advance(2 * DAY).await;
    assert_eq!(app.expect_no_change(app.cleanup()).await.json, report(0, 0, 0));

    let app = TestApp::setup().set("MAILPROOF_PURGE_AFTER_DAYS", 2).start_in(app.stop()).await.unwrap();

    assert_eq!(app.cleanup().await.json, report(2, 0, 0));
}

#[tokio::test]
async fn the_cleanup_purges_nothing_on_a_dry_run_or_a_malformed_event() {
    let app = TestApp::start().await;
    app.unverified("ann", ANN).await;
    app.advance(30 * DAY).await;
    let mut counted = report(1, 0, 0);
    counted["dry_run"] = json!(true);

    app.expect_no_change(async {
        for event in [json!({"dry_run": true}), json!({"dryRun": true}), json!({"DryRun": null, "dry-run": true})] {
            assert_eq!(app.invoke("cleanup", event.clone()).await.unwrap(), counted);
            assert_eq!(app.post("/_dev/cleanup", event).await.expect(200).json, counted);
        }
        for (event, complaint) in
            [(json!({"dry_run": "true"}), "true or false"), (json!("{\"dry_run\": true}"), "JSON object")]
        {
            assert!(app.invoke("cleanup", event.clone()).await.unwrap_err().contains(complaint));
            app.post("/_dev/cleanup", event).await.expect(400);
        }
    })
    .await;
}

#[tokio::test]
async fn the_cleanup_runs_on_an_empty_event_or_a_scheduled_one() {
    let app = TestApp::start().await;
    let scheduled = json!({
        "version": "0",
        "id": "53dc4d37-cffa-4f76-80c9-8b7d4a4d2eaa",
        "detail-type": "Scheduled Event",
        "source": "aws.events",
        "account": "123456789012",
        "time": "2026-01-01T03:00:00Z",
        "region": "us-east-1",
        "resources": ["arn:aws:events:us-east-1:123456789012:rule/cleanup"],
        "detail": {},
    });
    for event in [json!({}), scheduled, json!({"dry_run": false})] {
        app.unverified("ann", ANN).await;
        app.advance(30 * DAY).await;
        assert_eq!(app.invoke("cleanup", event).await.unwrap(), report(1, 0, 0));
    }
}
