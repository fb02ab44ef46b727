//! What people do with an account once it exists.

use mailproof_tests::*;

pub const ELSEWHERE: &str = "elsewhere@example.org";
pub const NEW_PASSWORD: &str = "Another-Pass-456";

pub async fn under_policy(policy: &str) -> TestApp {
    TestApp::setup().set("MAILPROOF_LOGIN_POLICY", policy).start().await
}

pub fn hiding() -> Setup {
    TestApp::setup().set("MAILPROOF_HIDE_ACCOUNTS", true).set("MAILPROOF_HIDE_FLOOR_MS", 0)
}

pub struct SignIn {
    pub access: String,
    pub refresh: String,
}

impl SignIn {
    pub async fn open(app: &Client, name: &str, password: &str) -> Self {
        let reply = app.login(name, password).await.expect(200);
        Self { access: reply.string("/access_token"), refresh: reply.string("/refresh_token") }
    }

    pub async fn renew(&self, app: &Client) -> Self {
        let reply = refresh(app, &self.refresh).await.expect(200);
        Self { access: reply.string("/accessToken"), refresh: reply.string("/refreshToken") }
    }

    pub async fn expect_ended(&self, app: &Client) {
        app.me(&self.access).await.expect(401);
        refresh(app, &self.refresh).await.expect(400);
    }

    pub fn claims(&self) -> Value {
        jwt_part(&self.access, 1)
    }
}

pub async fn refresh(app: &Client, token: &str) -> Reply {
    app.request("PATCH", "/api/v1/me/sessions").json(&json!({"refreshToken": token})).reply().await
}

pub async fn logout(app: &Client, token: &str) -> Reply {
    app.request("DELETE", "/api/v1/me/sessions").json(&json!({"refreshToken": token})).reply().await
}

/// `name` is an address or a username.
pub async fn login_from(app: &TestApp, ip: &str, name: &str, password: &str) -> Reply {
    let body = json!({"username": name, "password": password});
    app.invoke_route("session", gateway_event("POST", "/api/v1/auth/login", ip, &body)).await
}

/// `name` is an address or a username.
pub async fn change(app: &Client, name: &str, password: &str, new: &str) -> Reply {
    let field = if name.contains('@') { "email" } else { "username" };
    app.post("/api/v1/auth/change-email", json!({field: name, "password": password, "new_email": new})).await
}

/// Asks for `new`, and gives the link that it is sent.
pub async fn change_link(app: &Client, name: &str, new: &str) -> String {
    change(app, name, PASSWORD, new).await.expect(200);
    app.last_mail(new).await.link().to_owned()
}

/// Takes a verified account from `old` to `new`, and gives the undo link.
pub async fn move_account(app: &Client, old: &str, new: &str) -> String {
    app.press(&change_link(app, old, new).await).await.expect(200);
    app.last_mail(old).await.link_to("/undo-email-change").to_owned()
}

pub async fn forgot(app: &Client, email: &str) -> Reply {
    app.post("/api/v1/auth/forgot-password", json!({"email": email})).await
}

pub async fn reset_token(app: &Client, email: &str) -> String {
    forgot(app, email).await.expect(200);
    parameter(app.last_mail(email).await.link_to("/reset-password"), "token")
}

pub async fn reset(app: &Client, token: &str, password: &str) -> Reply {
    app.post("/api/v1/auth/reset-password", json!({"token": token, "password": password})).await
}

/// Sets [`NEW_PASSWORD`] by mail, and gives the id of the account that it opens.
pub async fn recover(app: &Client, email: &str) -> String {
    reset(app, &reset_token(app, email).await, NEW_PASSWORD).await.expect(200).string("/user_id")
}

pub async fn not_me_link(app: &Client, email: &str) -> String {
    app.last_mail(email).await.link_to("/not-me").to_owned()
}

pub async fn customer_by_id(app: &TestApp, id: &str) -> Reply {
    app.admin("GET", &format!("/api/Customers/{id}"), Value::Null).await
}

pub async fn give_address(app: &TestApp, id: &str, email: &str) -> Reply {
    app.admin("PUT", &format!("/api/Customers/{id}/email"), json!({"email": email})).await
}

/// Checks that `request` gets `status`, sends nothing, and stores nothing but counts and audit events.
pub async fn refused(app: &TestApp, status: u16, request: impl Future<Output = Reply>) -> Reply {
    let lasting = async || {
        let mut items = app.dump().await;
        items.retain(|item| item["kind"] != "counter" && item["kind"] != "event");
        items
    };
    let before = lasting().await;
    let reply = request.await.expect(status);
    // Every mail has its item, so this covers sending too.
    assert_eq!(lasting().await, before, "something was stored or sent");
    reply
}
