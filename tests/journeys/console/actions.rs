//! The console's actions, also when a form is sent twice or has gone stale.

use axum::http::StatusCode;

use super::*;

#[tokio::test]
async fn verifying_and_taking_it_back_need_a_reason_which_the_audit_event_keeps() {
    let app = TestApp::start().await;
    let (id, staff) = (app.unverified("ann", ANN).await, app.staff("support").await);
    let refused = app.expect_no_change(staff.act("verify", &id, &[("reason", " ")]).reply()).await.expect(400);
    assert!(refused.text.contains("Give a reason"));
    for _ in 0..2 {
        staff.act("verify", &id, &[("reason", "Called from\nher desk")]).reply().await.expect(303);
    }
    let path = format!("/api/Customers/{id}");
    staff.api("PATCH", &path, json!({"emailVerified": false, "reason": "Wrong person"})).await.expect(200);

    let events = staff.api("GET", &format!("{path}/events"), Value::Null).await;
    let said = |event: &Value| json!([event["type"], event["outcome"], event["actor"], event["reason"]]);
    let expected = [
        json!(["unverify", "success", "support", "Wrong person"]),
        json!(["verify", "success", "support", "Called from her desk"]),
        json!(["register", "success", null, null]),
    ];
    assert_eq!(events["events"].as_array().unwrap().iter().map(said).collect::<Vec<_>>(), expected);
}

#[tokio::test]
async fn a_resend_form_that_is_sent_twice_mails_once() {
    let app = TestApp::start().await;
    let (id, staff) = (app.unverified("ann", ANN).await, app.staff("admin").await);
    let verification = app.server("default").await.start("bo@example.com", json!({})).await.string("/id");
    for (action, subject, email) in [("resend", &id, ANN), ("resend_verification", &verification, "bo@example.com")] {
        let page = staff.find(email).reply().await.text;
        let shown_at = page.split_once("name=\"shown_at\" value=\"").unwrap().1.split('"').next().unwrap();
        for _ in 0..2 {
            let done = staff.act(action, subject, &[("shown_at", shown_at)]).reply().await.expect(303);
            assert!(staff.page(done.header("location").unwrap()).await.text.contains("A new email is queued"));
        }
        assert_eq!(app.mails(email).await.len(), 2);
    }
}

#[tokio::test]
async fn an_action_that_cannot_work_says_why() {
    let app = TestApp::start().await;
    let (id, staff) = (app.unverified("ann", ANN).await, app.staff("admin").await);
    let bounced = app.unverified("gone", BOUNCING).await;
    for (action, subject, email, status, words) in [
        ("correct_address", &id, BOUNCING, 409, "Another account has that address"),
        ("correct_address", &id, "ann@", 400, "not an address"),
        ("resend", &bounced, "", 409, "is suppressed"),
        ("replay", &id, "", 409, "no longer applies"),
        ("launch", &id, "", 400, "one of the console"),
    ] {
        app.advance(0).await;
        let page = staff.act(action, subject, &[("email", email)]).reply().await.expect(status);
        assert!(page.text.contains(words), "{page:?}");
    }
}

#[tokio::test]
async fn an_erase_form_can_be_sent_twice() {
    let app = TestApp::start().await;
    let (id, staff) = (app.unverified("ann", ANN).await, app.staff("admin").await);
    let verification = app.server("default").await.start("bo@example.com", json!({})).await.string("/id");
    staff.act("resend", &id, &[]).reply().await;
    staff.act("resend_verification", &verification, &[]).reply().await;
    app.advance(0).await;
    for (action, subject) in [("erase", &id), ("erase_verification", &verification)].repeat(2) {
        staff.act(action, subject, &[]).reply().await.expect(303);
        assert!(!json!(app.dump().await).to_string().contains(subject.trim_start_matches("ver_")));
    }
}

#[tokio::test]
async fn a_failed_webhook_is_listed_and_replayed() {
    let hooks =
        Receiver::start(|it| async move { if it.index == 0 { StatusCode::GONE } else { StatusCode::OK } }).await;
    let app = TestApp::setup().webhooks_to(&hooks).start().await;
    let staff = app.staff("support").await;
    staff.api("POST", "/api/Customers/register", json!({"email": ANN, "name": "Ann"})).await.expect(201);
    app.advance(0).await;
    let id = staff.api("GET", "/api/WebhookFailures", Value::Null).await.string("/failures/0/id");
    assert!(staff.page("/console/webhooks").await.text.contains(&id));
    let done = staff.act("replay", &id, &[]).reply().await.expect(303);
    assert!(staff.page(done.header("location").unwrap()).await.text.contains("No delivery has been given up"));
    assert_eq!(hooks.wait_for(2).await[1].json()["type"], "account.registered");
}

#[tokio::test]
async fn a_recent_mail_of_another_kind_does_not_stop_support_from_sending_a_reset() {
    let app = TestApp::start().await;
    let (id, staff) = (app.verified("ann", ANN).await, app.staff("support").await);
    staff.act("send_reset", &id, &[("shown_at", "1")]).reply().await.expect(303);
    app.last_mail(ANN).await.link_to("reset-password");
}
