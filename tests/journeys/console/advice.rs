//! The advice under a full cap, for neighbours, and for somebody who left no trace.

use super::*;

#[tokio::test]
async fn under_a_full_cap_support_is_led_to_a_reset_and_not_past_a_mail_that_works() {
    let setup = TestApp::setup().set("MAILPROOF_DAILY_CAP", 2).set("MAILPROOF_RECOVERY_RESERVE_PERCENT", 40);
    let app = setup.start().await;
    app.advance_past_midnight(1).await;
    let staff = app.staff("support").await;
    app.unverified("ann", ANN).await;
    assert_eq!(advice(&app, ANN).await, "sent: none");
    assert_eq!(advice(&app, "nobody@example.com").await, "unknown: none");

    let bo = json!({"email": "bo@example.com", "name": "Bo"});
    let bo = app.admin("POST", "/api/Customers/register", bo).await.string("/id");
    assert_eq!(advice(&app, &bo).await, "reset_only: send_reset");
    assert!(!staff.find(&bo).reply().await.expect(200).text.contains("Clear the Limits"));
    assert!(staff.act("resend", &bo, &[]).reply().await.expect(409).text.contains("A limit stops this email"));
    staff.act("send_reset", &bo, &[]).reply().await.expect(303);
    let reset = json!({"token": app.last_mail("bo@example.com").await.token(), "password": PASSWORD});
    app.post("/api/v1/auth/reset-password", reset).await.expect(200);
    assert!(app.is_verified("bo@example.com").await);
}

#[tokio::test]
async fn a_neighbours_limit_hides_no_remedy_and_a_refused_domain_and_a_reference_are_named() {
    let app = TestApp::setup().with_ip_limits().start().await;
    let staff = app.staff("support").await;
    app.unverified("ann", ANN).await;
    app.unverified("bob", "bob@example.com").await;
    while app.resend("nobody@example.com").await.status != 429 {}
    assert_eq!(advice(&app, "ann@example.com.").await, "sent: resend");
    while staff.act("resend", "bob", &[]).reply().await.status == 303 {}
    assert!(staff.find("bob").reply().await.text.contains("A limit is used up (Verification emails)"));

    assert_eq!(advice(&app, "cy@mailinator.com").await, "refused_domain: none");
    app.server("default").await.start("di@gmail.con", json!({"reference": "user-17"})).await;
    let page = staff.find("di@gmail.con").reply().await.text;
    assert!(page.contains("user-17") && page.contains("They can start again in the app"));
}
