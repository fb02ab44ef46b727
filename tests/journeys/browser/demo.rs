//! The local stack's demo and inbox, in a browser.

use mailproof_tests::{Receiver, TestApp, eventually, json};
use thirtyfour::prelude::*;

use super::chromium::Chromium;

#[tokio::test]
#[ignore = "needs chromedriver and axe-core"]
async fn a_new_user_goes_through_all_three_flows_in_the_demo() {
    let app = TestApp::setup().set("MAILPROOF_SIGNUPS_PER_IP", 2).start().await;
    let browser = Chromium::start().await;

    // The audit can fail: a blank page has no title.
    browser.goto("about:blank").await.unwrap();
    assert!(browser.faults().await.iter().any(|fault| fault.starts_with("document-title")));

    let other_site = Receiver::accepting().await;
    browser.goto(&other_site.url).await.unwrap();
    browser.execute("location.href = arguments[0]", vec![app.url.as_str().into()]).await.unwrap();
    browser.sees("#no-mail", "No mail yet").await;
    browser.audit("demo-start").await;

    own_users_flow(&browser, &app).await;
    browser.click("#restart").await;
    let by_link = browser.value("#email").await;
    faulty_fields_are_named(&browser, &app).await;
    link_flow(&browser, &app, &by_link).await;
    browser.click("#restart").await;
    code_flow(&browser, &app).await;
    browser.click("#restart").await;
    a_limit_is_shown_and_can_be_waited_out(&browser, &app).await;
    the_inbox_page_filters_and_fills(&browser, &app, &by_link).await;
    browser.finish(&[&app.url, &other_site.url]).await;
}

/// The demo's first option, which uses the verification API.
async fn own_users_flow(browser: &Chromium, app: &TestApp) {
    let email = browser.value("#email").await;
    browser.click("#sign-up button").await;
    browser.sees(".request summary", "POST /v1/verifications").await;
    browser.sees(".mail summary", &email).await;
    browser.audit("demo-own-users").await;
    browser.goto(browser.sees("#page", "").await.attr("href").await.unwrap().unwrap()).await.unwrap();
    browser.fill("#code", &app.last_mail(&email).await.code()).await;
    browser.click("main button").await;
    browser.sees("#verified", &format!("{email} is verified")).await;
    browser.sees(".request .received", "user-17").await;
}

async fn faulty_fields_are_named(browser: &Chromium, app: &TestApp) {
    browser.click("[value=link]").await;
    let (email, password) = (browser.value("#email").await, browser.value("#password").await);
    for (flow, path) in [("code", "/api/v1/users"), ("link", "/api/v1/auth/register")] {
        browser.click(&format!("[value={flow}]")).await;
        browser.fill("#email", "<b>ann</b>@example.com").await;
        browser.fill("#password", "short").await;
        browser.click("#sign-up button").await;
        browser.sees(".request summary", path).await;
        browser.sees("#notice", "400").await;
        browser.sees("#email[aria-invalid] + .error", " ").await;
        browser.sees("#password[aria-invalid] + .error", "8").await;
        browser.sees(".request .sent", "<b>ann</b>").await;
    }
    browser.audit("demo-field-errors").await;
    assert_eq!(app.all_mails().await.len(), 1);
    browser.fill("#email", &email).await;
    browser.fill("#password", &password).await;
}

async fn link_flow(browser: &Chromium, app: &TestApp, email: &str) {
    browser.click("#sign-up button").await;
    browser.sees("#link-step", email).await;
    browser.sees(".request .status", "201").await;
    browser.sees(".mail summary", email).await;
    browser.audit("demo-link-sent").await;
    browser.click("#sign-in").await;
    browser.sees("#notice", "403: Email not verified").await;

    let demo = browser.window().await.unwrap();
    browser.sees(".mail iframe", "").await.enter_frame().await.unwrap();
    browser.click(".button a").await;
    let tab = eventually("the link's tab", || async {
        browser.windows().await.unwrap().into_iter().find(|window| *window != demo)
    });
    browser.switch_to_window(tab.await).await.unwrap();
    browser.sees("h1", "Verify your email address").await;
    assert!(!app.is_verified(email).await);
    browser.click("button").await;
    browser.sees("h1", "Email verified").await;
    browser.close_window().await.unwrap();
    browser.switch_to_window(demo).await.unwrap();

    browser.sees("#verified", &format!("{email} is verified")).await;
    assert!(app.is_verified(email).await);
    browser.click("#sign-in").await;
    browser.sees(".request .received", "access_token").await;
    browser.audit("demo-verified").await;
}

async fn code_flow(browser: &Chromium, app: &TestApp) {
    let email = "bo@example.com";
    browser.click("[value=code]").await;
    browser.fill("#email", email).await;
    browser.click("#sign-up button").await;
    browser.sees(".mail summary", email).await;
    browser.sees(".mail iframe", "").await.enter_frame().await.unwrap();
    let code = browser.sees(".well", &app.last_mail(email).await.code()).await.text().await.unwrap();
    browser.enter_default_frame().await.unwrap();
    browser.fill("#otpCode", if code == "111111" { "222222" } else { "111111" }).await;
    browser.click("#code-step button").await;
    browser.sees("#notice", "400: Invalid otpCode").await;
    browser.audit("demo-wrong-code").await;
    browser.click("#resend").await;
    browser.sees("#notice", "Sent again").await;
    browser.sees(".mail[data-number='4']", email).await;

    browser.fill("#otpCode", &code).await;
    browser.click("#code-step button").await;
    browser.sees("#verified", "bo@example.com is verified").await;
    assert!(app.is_verified(email).await);
}

async fn a_limit_is_shown_and_can_be_waited_out(browser: &Chromium, app: &TestApp) {
    browser.fill("#email", "cy@example.com").await;
    browser.click("#locale [value=de]").await;
    browser.click("#sign-up button").await;
    browser.sees("#notice", "429").await;
    browser.sees("#notice", "Try again in").await;
    browser.audit("demo-limit").await;
    assert!(app.mails("cy@example.com").await.is_empty());

    browser.click("#skip").await;
    browser.sees("#notice", "The wait is over").await;
    browser.click("#sign-up button").await;
    browser.sees(".mail summary", "Ihr Bestätigungscode").await;
}

async fn the_inbox_page_filters_and_fills(browser: &Chromium, app: &TestApp, email: &str) {
    browser.click("nav [href='/_dev/inbox']").await;
    browser.sees("h1", "Inbox").await;
    browser.sees(".mail summary", "cy@example.com").await;
    browser.audit("inbox").await;
    browser.fill("#to", email).await;
    browser.click(".filter button").await;
    browser.sees(".mail summary", email).await;

    app.sign_up("di@example.com").await;
    app.post("/api/v1/auth/forgot-password", json!({"email": email})).await.expect(200);
    browser.sees(".mail summary", "Reset your Mailproof password").await;
    assert_eq!(browser.find_all(By::Css(".mail")).await.unwrap().len(), 2);

    // With scripts off the demo cannot fill in its form, and the inbox is still all there.
    browser.allow_scripts(false).await;
    browser.goto(&app.url).await.unwrap();
    assert_eq!(browser.value("#email").await, "");
    browser.click("noscript a").await;
    browser.click(".text summary").await;
    browser.sees(".text pre", "Sent by Mailproof").await;
}
