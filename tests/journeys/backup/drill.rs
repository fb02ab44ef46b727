//! A stack that is in use is backed up, and everything works after a restore into another.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use axum::http::StatusCode;
use mailproof_tests::*;

use super::steps::*;
use crate::commands::steps::assert_says;
use crate::ownership::steps::*;

const QUEUED: &str = "queued@example.com";

/// The tokens, links and keys that users and their servers have at the time of the backup.
pub struct Held {
    hooks: Receiver,
    hooks_so_far: usize,
    ann: String,
    events: Vec<String>,
    sign_in: SignIn,
    link: String,
    reset: String,
    key: String,
    verification: (String, String),
    client_secret: String,
    jwks: Value,
}

/// A stack with one mail and one webhook stuck in the outbox, and a rotation of the signing key under way.
pub async fn stack_in_use() -> (TestApp, Held) {
    let is_down = Arc::new(AtomicBool::new(false));
    let down = is_down.clone();
    let status = move || if down.load(Ordering::SeqCst) { StatusCode::BAD_GATEWAY } else { StatusCode::OK };
    let hooks = Receiver::start(move |_| std::future::ready(status())).await;
    let app = TestApp::setup().webhooks_to(&hooks).proxied().start().await;
    let ann = app.verified("ann", ANN).await;
    let sign_in = SignIn::open(&app, ANN, PASSWORD).await.renew(&app).await;
    let reset = reset_token(&app, ANN).await;
    app.unverified("bob", BOB).await;
    let link = app.last_mail(BOB).await.token();
    let server = app.server("default").await;
    let id = server.start(ELSEWHERE, json!({})).await.string("/id");
    let verification = (id, app.last_mail(ELSEWHERE).await.link().replace(&app.url, ""));
    let client = app.command(&["client", "add", "office"]).await.success();
    let bounce = json!({"bounceType": "Permanent", "bouncedRecipients": [{"emailAddress": "gone@example.com"}]});
    let report = json!({"source": "aws.ses", "detail": {"eventType": "Bounce", "bounce": bounce}});
    app.invoke("mailer", report).await.unwrap();
    app.command(&["signing-key", "rotate"]).await.success();
    app.advance(0).await;

    is_down.store(true, Ordering::SeqCst);
    app.proxy().answer_instead(|call| (call.service == "ses").then(|| AwsReply::error(500, "InternalFailure", "")));
    app.unverified("queued", QUEUED).await;
    app.advance(0).await;
    let held = Held {
        hooks_so_far: 0,
        hooks,
        events: app.events(&ann).await,
        ann,
        sign_in,
        link,
        reset,
        key: server.key().to_owned(),
        verification,
        client_secret: client.rsplit('=').next().unwrap().trim().to_owned(),
        jwks: jwks(&app).await,
    };
    (app, held)
}

impl Held {
    /// What the webhook endpoint gets from here on comes from the restored stack.
    pub fn stop(&mut self, old: TestApp) -> tempfile::TempDir {
        let folder = old.stop();
        self.hooks_so_far = self.hooks.received().len();
        folder
    }

    pub async fn expect_all_to_work_at(&self, app: &TestApp) {
        assert_eq!(jwks(app).await, self.jwks);
        assert_eq!(app.events(&self.ann).await, self.events);
        assert_eq!(app.me(&self.sign_in.access).await.expect(200)["email"], ANN);
        self.sign_in.renew(app).await;

        app.advance(10 * MINUTE).await;
        assert_eq!((app.all_mails().await.len(), self.hooks.received().len()), (0, self.hooks_so_far));
        let mail = app.customer(QUEUED).await["lastMail"].clone();
        assert_eq!(mail["status"], "failed");
        assert_says(mail["reason"].as_str().unwrap(), "not sent again after the restore");
        assert!(app.items("mail").await.iter().all(|mail| mail.get("sealed").is_none()));

        let failure = app.admin("GET", "/api/WebhookFailures", Value::Null).await.string("/failures/0/id");
        app.admin("POST", &format!("/api/WebhookFailures/{failure}/replay"), Value::Null).await.expect(204);
        let sent = self.hooks.wait_for(self.hooks_so_far + 1).await.remove(self.hooks_so_far);
        let header = |name: &str| sent.headers[name].to_str().unwrap();
        let signer = standardwebhooks::Webhook::new(Receiver::WEBHOOK_SECRET).unwrap();
        let signed =
            signer.sign(header("webhook-id"), header("webhook-timestamp").parse().unwrap(), sent.body.as_ref());
        assert_eq!((header("webhook-signature"), sent.body.contains(QUEUED)), (&*signed.unwrap(), true));

        app.login("ann", PASSWORD).await.expect(200);
        app.verify(&self.link, BOB).await.expect(200);
        reset(app, &self.reset, NEW_PASSWORD).await.expect(200);
        let (id, link) = &self.verification;
        app.press(link).await.expect(200);
        let fetched = app.request("GET", &format!("/v1/verifications/{id}")).bearer_auth(&self.key).reply().await;
        assert_eq!(fetched["status"], "verified");
        let grant = ("grant_type", "client_credentials");
        let client = [grant, ("client_id", "office"), ("client_secret", &self.client_secret)];
        app.post_form("/oauth/token", &client).await.expect(200);
        app.admin("GET", "/api/Suppressions/gone@example.com", Value::Null).await.expect(200);
        app.resend(QUEUED).await.expect(200);
        app.press(app.last_mail(QUEUED).await.link()).await.expect(200);

        app.advance(2 * HOUR).await;
        let access = SignIn::open(app, ANN, NEW_PASSWORD).await.access;
        assert_eq!(jwt_part(&access, 0)["kid"], self.jwks["keys"][1]["kid"]);
    }
}

#[tokio::test]
async fn a_backup_restores_everything_into_a_running_stack_with_another_secret() {
    let (old, mut held) = stack_in_use().await;
    let file = old.folder.path().join("all.age");
    assert_says(&run(&old, "backup", &file).await.success(), "backed up ");
    let _folder = held.stop(old);
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&file.metadata().unwrap()) & 0o777, 0o600);

    // The new stack has already served requests, and its instances have a signing key of their own.
    let new = TestApp::start().await;
    new.login(ANN, PASSWORD).await.expect(401);
    forgot(&new, ANN).await.expect(200);
    assert_ne!(jwks(&new).await, held.jwks);

    let restored = run(&new, "restore", &file).await;
    assert_says(&restored.stderr, "0 of ");
    assert_says(&restored.success(), "1 queued mails and 1 queued webhooks are marked failed");
    assert!(new.items("restore").await.is_empty());
    held.expect_all_to_work_at(&new).await;
}
