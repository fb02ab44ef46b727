//! The console's advice when the daily cap is reached, an IP address is shared, or nothing is stored about a person.

use super::*;

#[tokio::test]
async fn at_the_daily_cap_support_is_advised_to_send_a_reset_to_somebody_who_got_no_mail() {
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
async fn the_advice_names_a_persons_own_limit_and_not_that_of_a_shared_ip() {
    let app = TestApp::setup().with_ip_limits().start().await;
    let staff = app.staff("support").await;
    app.unverified("ann", ANN).await;
    app.unverified("bob", "bob@example.com").await;
    while app.resend("nobody@example.com").await.status != 429 {}
    assert_eq!(advice(&app, "ann@example.com.").await, "sent: resend");
    while staff.act("resend", "bob", &[]).reply().await.status == 303 {}
    assert!(staff.find("bob").reply().await.text.contains("A limit is used up (Verification emails)"));
}

#[tokio::test]
async fn the_advice_names_a_refused_domain() {
    let app = TestApp::start().await;
    assert_eq!(advice(&app, "cy@mailinator.com").await, "refused_domain: none");
}

#[tokio::test]
async fn the_page_for_a_mistyped_verification_shows_the_apps_reference() {
    let app = TestApp::start().await;
    let staff = app.staff("support").await;
    app.server("default").await.start("di@gmail.con", json!({"reference": "user-17"})).await;
    let page = staff.find("di@gmail.con").reply().await.text;
    assert!(page.contains("user-17") && page.contains("They can start again in the app"));
}
