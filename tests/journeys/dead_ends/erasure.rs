//! Erasure leaves only what docs/admin-api.md lists.

use super::*;

async fn erase(app: &TestApp, id: &str) {
    app.admin("DELETE", &format!("/api/Customers/{id}"), Value::Null).await.expect(204);
}

#[tokio::test]
async fn erasing_an_account_also_erases_its_addresss_abandoned_sign_ups() {
    let hooks = Receiver::accepting().await;
    let app = TestApp::setup().webhooks_to(&hooks).start().await;
    Pending::with(&app, ANN, json!({"firstName": "Abandoned"})).await;
    app.advance(20 * DAY).await;
    let still_open = Pending::with(&app, ANN, json!({"firstName": "Abandoned"})).await;
    let team = Team::found(&app, ANN).await;
    let customer = app.customer(ANN).await;

    erase(&app, &customer.string("/id")).await;

    let left = json!(app.dump().await).to_string();
    assert!(["ACCOUNT#", "Abandoned", "argon2", ANN].iter().all(|trace| !left.contains(trace)), "{left}");
    still_open.finish(&app).await.expect(401);
    assert!(team.path.ends_with(&customer.string("/organization/id")));
    assert_eq!(hooks.events("account.deleted")[0]["organization_id"], customer["organization"]["id"]);
}

#[tokio::test]
async fn the_next_cleanup_removes_what_a_request_wrote_during_an_erasure() {
    for password in [WRONG_PASSWORD, PASSWORD] {
        let app = TestApp::setup().proxied().start().await;
        let id = app.verified("ann", ANN).await;
        let hold = app.proxy().hold(|call| call.function == "session" && call.operation == "UpdateItem");
        let deletion = async {
            hold.arrived().await;
            erase(&app, &id).await;
            hold.release();
        };
        tokio::join!(app.login(ANN, password), deletion).0.expect(401);

        assert!(json!(app.dump().await).to_string().contains(&id));
        app.cleanup().await;
        assert!(!json!(app.dump().await).to_string().contains(&id));
    }
}

#[tokio::test]
async fn the_records_that_remain_after_an_erasure_mask_the_address() {
    let app = TestApp::setup().proxied().start().await;
    let (id, team) = (app.verified("bob", BOB).await, Team::found(&app, ANN).await);
    let rejection = || AwsReply::error(400, "MessageRejected", "These identities failed the check: bob@example.com");
    app.proxy().answer_instead(move |call| (call.service == "ses").then(rejection));
    Onboarding::start(&app, "default", BOB).await;
    team.invite_as(&app, &team.owner, &[BOB]).await.expect(201);
    app.advance(0).await;
    let recipients = json!([{"emailAddress": BOB, "diagnosticCode": "550 <bob@example.com> unknown"}]);
    let detail = json!({"eventType": "Bounce", "mail": {}, "bounce": {"bounceType": "Permanent", "bouncedRecipients": recipients}});
    app.invoke("mailer", json!({"source": "aws.ses", "detail": detail})).await.unwrap();

    erase(&app, &id).await;

    let left = json!([app.items("mail").await, app.items("address").await]).to_string();
    assert!(!left.contains(BOB) && left.matches("***@example.com").count() == 3, "{left}");
}
