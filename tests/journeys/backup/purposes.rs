//! Purposes, tickets, references and tests outlast a restore and a change of the master secret.

use mailproof_tests::*;

use super::steps::*;

const RESPELT: &str = "ann+news@acme.io";

/// What an app's server holds: a sign-in's ticket, an invitation that has filled its inbox's budget, and a test.
struct Held {
    keys: [Value; 2],
    ticket: String,
    test: Reply,
    items: Vec<Value>,
}

fn setup() -> Setup {
    TestApp::setup().set("MAILPROOF_MAILS_PER_INBOX_HOUR", 1)
}

/// The records that purposes use, without what sealing them again changes.
async fn items(app: &TestApp) -> Vec<Value> {
    let mut items = app.dump().await;
    items
        .retain(|item| ["verification", "pointer", "inbox", "address", "api_key"].iter().any(|it| item["kind"] == *it));
    for item in &mut items {
        item.as_object_mut().unwrap().retain(|name, _| name != "sealed" && name != "rev");
    }
    items
}

impl Held {
    async fn make(app: &TestApp) -> Self {
        let (server, tester) = (app.server("default").await, app.test_server("default").await);
        let sign_in = json!({
            "purpose": "sign_in", "reference": "u7", "metadata": {"cart": 3}, "return_url": "http://localhost:8000/in",
        });
        server.start(ANN, sign_in).await;
        let ticket = parameter(app.press(app.last_mail(ANN).await.link()).await.header("location").unwrap(), "ticket");
        server.start(RESPELT, json!({"purpose": "invite", "reference": "u7"})).await;
        let test = tester.start(ANN, json!({"purpose": "change_email", "reference": "u7"})).await;
        Self { keys: [server.credentials, tester.credentials], ticket, test, items: items(app).await }
    }

    async fn expect_all_to_work_at(self, app: &TestApp) {
        assert_eq!(items(app).await, self.items);
        let [server, tester] = self.keys.map(|key| Server::with(app, key));
        let listed = server.request("GET", "?reference=u7").reply().await.expect(200);
        assert_eq!(listed["data"].as_array().unwrap().len(), 2);
        let redemption = json!({"ticket": self.ticket, "purpose": "sign_in"});
        assert_eq!(app.call("POST", "/v1/redemptions", server.key(), redemption).await["metadata"], json!({"cart": 3}));
        server.create(json!({"email": "ann+more@acme.io", "purpose": "invite"})).await.expect(429);
        let test = tester.fetch(&self.test).await.expect(200);
        assert_eq!(["/code", "/link"].map(|it| test.string(it)), ["/code", "/link"].map(|it| self.test.string(it)));
    }
}

#[tokio::test]
async fn a_restore_under_another_secret_keeps_tickets_references_budgets_and_a_tests_secrets() {
    let old = setup().start().await;
    let (held, file) = (Held::make(&old).await, old.folder.path().join("all.age"));
    run(&old, "backup", &file).await.success();
    let new = setup().start().await;
    run(&new, "restore", &file).await.success();
    held.expect_all_to_work_at(&new).await;
}

#[tokio::test]
async fn resealing_keeps_tickets_references_budgets_and_a_tests_secrets() {
    let app = setup().start().await;
    let held = Held::make(&app).await;
    let sealed = async || app.items("verification").await.iter().find_map(|item| item.get("sealed").cloned()).unwrap();
    let before = sealed().await;
    app.command(&["secret", "rotate"]).await.success();
    app.command(&["secret", "reseal"]).await.success();
    assert_ne!(sealed().await, before);
    // This drops the secret that everything was first sealed with.
    app.command(&["secret", "rotate", "--force"]).await.success();
    app.advance(2).await;
    held.expect_all_to_work_at(&app).await;
}
