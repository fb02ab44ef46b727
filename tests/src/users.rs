//! The steps that many journeys begin with.

use base64::Engine as _;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use crate::{Client, Reply, Value, json};

pub const ANN: &str = "ann@example.com";
pub const BOB: &str = "bob@example.com";
pub const PASSWORD: &str = "SecurePass123!";
pub const WRONG_PASSWORD: &str = "Not-the-password-1";
/// No issued code begins with 0.
pub const WRONG_CODE: &str = "012345";

pub fn registration(username: &str, email: &str) -> Value {
    json!({"username": username, "email": email, "password": PASSWORD})
}

/// The fields of the form API's resend for the default app, with `changes`. An empty value leaves a field out.
pub fn resend_form<'a>(email: &'a str, changes: &[(&'a str, &'a str)]) -> Vec<(&'a str, &'a str)> {
    let mut fields = std::collections::BTreeMap::from([
        ("client_id", "default"),
        ("flow", "standard"),
        ("flow_version", "1"),
        ("locale", "en-US"),
        ("redirect_uri", "http://localhost"),
        ("form", "resendVerificationForm"),
        ("signInEmailAddress", email),
    ]);
    fields.extend(changes.iter().copied());
    fields.into_iter().filter(|(_, value)| !value.is_empty()).collect()
}

/// A JWT's header (part 0) or claims (part 1), unchecked.
pub fn jwt_part(token: &str, part: usize) -> Value {
    serde_json::from_slice(&URL_SAFE_NO_PAD.decode(token.split('.').nth(part).unwrap()).unwrap()).unwrap()
}

impl Client {
    pub async fn resend_by_form(&self, email: &str, changes: &[(&str, &str)]) -> Reply {
        self.post_form("/oauth/verify_email_native", &resend_form(email, changes)).await.expect(200)
    }

    pub async fn register(&self, username: &str, email: &str) -> Reply {
        self.post("/api/v1/auth/register", registration(username, email)).await
    }

    /// Registers, and gives the account's id.
    pub async fn unverified(&self, username: &str, email: &str) -> String {
        self.register(username, email).await.expect(201).string("/user/id")
    }

    /// Registers, presses the mail's button, and gives the account's id.
    pub async fn verified(&self, username: &str, email: &str) -> String {
        let id = self.unverified(username, email).await;
        self.press(self.last_mail(email).await.link()).await.expect(200);
        id
    }

    pub async fn verify(&self, token: &str, email: &str) -> Reply {
        self.post("/api/v1/auth/verify-email", json!({"token": token, "email": email})).await
    }

    pub async fn resend(&self, email: &str) -> Reply {
        self.post("/api/v1/auth/resend-verification-email", json!({"email": email})).await
    }

    /// `name` is an address or a username.
    pub async fn login(&self, name: &str, password: &str) -> Reply {
        let field = if name.contains('@') { "email" } else { "username" };
        self.post("/api/v1/auth/login", json!({field: name, "password": password})).await
    }

    /// Asks for a code to sign in with, and gives its challenge.
    pub async fn ask_for_login_code(&self, email: &str) -> String {
        self.post("/api/v1/auth/login-code", json!({"email": email})).await.expect(200).string("/challenge")
    }

    pub async fn login_with_code(&self, challenge: &str, code: &str) -> Reply {
        self.post("/api/v1/auth/login-code/verify", json!({"challenge": challenge, "code": code})).await
    }

    /// Starts a sign-up in the code API, and gives its JWT.
    pub async fn sign_up(&self, email: &str) -> String {
        self.post("/api/v1/users", json!({"email": email, "password": PASSWORD}))
            .await
            .expect(201)
            .string("/emailVerificationToken")
    }

    pub async fn send_code(&self, token: &str, code: impl Into<Value>) -> Reply {
        self.call("POST", "/api/v1/users/email-verification", token, json!({"otpCode": code.into()})).await
    }

    pub async fn me(&self, access_token: &str) -> Reply {
        self.call("GET", "/api/v1/me", access_token, Value::Null).await
    }
}
