//! An app with its own branding, and the site that serves its logo.

use mailproof_tests::{Client, Mail, PASSWORD, Received, Receiver, Setup, TestApp, json, registration};

pub const NAME: &str = "Fern & Co";
pub const NAME_IN_HTML: &str = "Fern &amp; Co";
pub const COLOR: &str = "#0f766e";
pub const FOOTER: &str = "1 High Street, London";

/// Serves the logo, and at any other path a line of text.
pub async fn site() -> Receiver {
    Receiver::start(|request: Received| async move {
        match request.path.as_str() {
            "/logo.svg" => ([("content-type", "image/svg+xml")], include_str!("logo.svg")),
            _ => ([("content-type", "text/plain")], "Welcome to the shop"),
        }
    })
    .await
}

/// A stack with the app `shop`, whose site is at `site`, and the app `mobile`.
pub fn setup(site: &str) -> Setup {
    TestApp::setup().apps(format!(
        r#"
        [[app]]
        id = "shop"
        name = "{NAME}"
        logo_url = "{site}/logo.svg"
        color = "{COLOR}"
        footer = "{FOOTER}"
        sender = "Fern <hello@fern.example>"
        continue_url = "{site}/welcome"

        [[app]]
        id = "mobile"
        continue_url = "myapp://welcome?from=mail&step=2"
        "#
    ))
}

/// Registers `{username}@example.com` through `app_id`, and gives the mail.
pub async fn register(stack: &Client, app_id: &str, username: &str, locale: &str) -> Mail {
    let email = format!("{username}@example.com");
    let mut body = registration(username, &email);
    body["app"] = app_id.into();
    body["locale"] = locale.into();
    stack.post("/api/v1/auth/register", body).await.expect(201);
    stack.last_mail(&email).await
}

/// Asks to move a verified account to `new_email`, and gives the mail that goes there.
pub async fn change_address(stack: &Client, username: &str, new_email: &str) -> Mail {
    let body = json!({"username": username, "password": PASSWORD, "new_email": new_email});
    stack.post("/api/v1/auth/change-email", body).await.expect(200);
    stack.last_mail(new_email).await
}
