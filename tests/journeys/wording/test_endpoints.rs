//! Webhooks with `test = true` in the apps file.

use mailproof_tests::*;

async fn start(webhooks: &str) -> Result<TestApp, String> {
    let setup = TestApp::setup().set("HOOK_SECRET", Receiver::WEBHOOK_SECRET);
    setup.apps(format!("[[app]]\nid = 'default'\n{webhooks}")).start_in(tempfile::tempdir().unwrap()).await
}

fn webhook(receiver: &Receiver, more: &str) -> String {
    format!("[[app.webhook]]\nurl = '{}/'\nsecret_env = 'HOOK_SECRET'\n{more}\n", receiver.url)
}

#[tokio::test]
async fn a_test_endpoint_gets_the_chosen_events_of_tests_and_no_live_ones() {
    let (live, all, chosen) = (Receiver::accepting().await, Receiver::accepting().await, Receiver::accepting().await);
    let only_verified = "test = true\nevents = ['verification.verified']";
    let webhooks = [webhook(&live, ""), webhook(&all, "test = true"), webhook(&chosen, only_verified)].concat();
    let app = start(&webhooks).await.unwrap();
    let key = app.command(&["key", "add", "ci", "--test", "--json"]).await.success();
    let (tester, server) = (Server::with(&app, serde_json::from_str(&key).unwrap()), app.server("default").await);

    let verified = tester.start(ANN, json!({})).await;
    tester.check(&verified, verified.string("/code")).await.expect(200);
    tester.act(&tester.start(BOB, json!({})).await, "cancel").await.expect(200);
    server.act(&server.start(ANN, json!({})).await, "cancel").await.expect(200);
    app.advance(0).await;

    let counts = |at: &Receiver| ["verification.verified", "verification.canceled"].map(|it| at.events(it).len());
    assert_eq!([&live, &all, &chosen].map(counts), [[0, 1], [1, 1], [1, 0]]);
    let listed = app.command(&["apps", "list"]).await.success();
    let is_marked = |at: &Receiver| listed.contains(&format!("{}/ (test)", at.url));
    assert_eq!([&live, &all, &chosen].map(is_marked), [false, true, true], "{listed}");
}

#[tokio::test]
async fn a_test_endpoint_cannot_ask_for_an_accounts_event() {
    let entry = webhook(&Receiver::accepting().await, "test = true\nevents = ['email.verified']");
    let complaint = start(&entry).await.err().unwrap();
    assert!(complaint.contains("line 7: events: \"email.verified\" is none of a test's events"), "{complaint}");
}
