//! A member of the support staff, at the console and with a token of the same client.

use reqwest::RequestBuilder;

use crate::{Client, Reply, Send, TestApp, Value};

pub struct Staff {
    client: Client,
    pub secret: String,
    pub cookie: String,
    /// What the session's forms carry.
    pub csrf: String,
    pub token: String,
}

impl TestApp {
    /// Makes a client that is named after its role, and signs in.
    pub async fn staff(&self, role: &str) -> Staff {
        let printed = self.command(&["client", "add", role, "--role", role]).await.success();
        let secret = printed.rsplit('=').next().unwrap().trim().to_owned();
        let grant = [("grant_type", "client_credentials"), ("client_id", role), ("client_secret", &secret)];
        let token = self.post_form("/oauth2/token", &grant).await.string("/access_token");
        let signed_in = self.post_form("/console/sign-in", &[("name", role), ("secret", &secret)]).await.expect(303);
        let cookie = signed_in.header("set-cookie").unwrap().split(';').next().unwrap().to_owned();
        let mut staff = Staff { client: Client::new(&self.url), secret, cookie, csrf: String::new(), token };
        let page = staff.page("/console/webhooks").await.expect(200);
        staff.csrf = page.text.split_once("name=\"csrf\" value=\"").unwrap().1[..64].to_owned();
        staff
    }
}

impl Staff {
    pub fn request(&self, method: &str, target: &str) -> RequestBuilder {
        self.client.request(method, target).header("cookie", format!("other=1; {}", self.cookie))
    }

    pub async fn page(&self, target: &str) -> Reply {
        self.request("GET", target).reply().await
    }

    pub fn find(&self, text: &str) -> RequestBuilder {
        self.request("GET", "/console/find").query(&[("q", text)])
    }

    pub fn act(&self, action: &str, subject: &str, more: &[(&str, &str)]) -> RequestBuilder {
        self.request("POST", "/console/act")
            .form(&[&[("csrf", &*self.csrf), ("action", action), ("q", subject)], more].concat())
    }

    /// A request to the admin API.
    pub async fn api(&self, method: &str, path: &str, body: Value) -> Reply {
        self.client.request(method, path).bearer_auth(&self.token).json(&body).reply().await
    }
}
