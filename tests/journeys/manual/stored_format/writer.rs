//! Writes a dump of a table that has every kind of record, with what its people hold.

use mailproof_tests::*;

use super::{LINK_ORIGIN, NEWEST, SLOWED, at_the_time_of_the_dump, fixture, requests_with_every_field};
use crate::launch_day::steps::{ask_for, bounce_until_slowed};
use crate::moving_in::steps::{self, OLD_HASH, bring, text_of};

pub async fn write_dump() {
    assert!(!fixture(NEWEST).exists(), "a released dump is never rewritten");
    let gone = Receiver::start(|_| async { axum::http::StatusCode::GONE }).await;
    let apps =
        "[[app]]\nid = \"shop\"\nname = \"Shop\"\ndemo_code = \"424242\"\ndemo_addresses = [\"review@example.com\"]\n";
    let setup = TestApp::setup()
        .proxied()
        .set("MAILPROOF_CODE_LOGIN", "open")
        .set("MAILPROOF_LINK_ORIGINS", LINK_ORIGIN)
        .set("HOOK_SECRET", Receiver::WEBHOOK_SECRET)
        .apps(format!("{apps}{}", gone.webhook_entry()));
    let app = at_the_time_of_the_dump(setup).await;
    let mut held = json!({});

    app.unverified("pending", "pending@example.com").await;
    held["link_token"] = app.last_mail("pending@example.com").await.token().into();
    held["sign_up_token"] = app.sign_up("coded@example.com").await.into();
    held["code"] = app.last_mail("coded@example.com").await.code().into();

    let token = app
        .post("/v2/app-registrations", json!({"project": "shop", "email": "review@example.com"}))
        .await
        .string("/data/token");
    let sent =
        app.request("POST", "/v2/email-validations").bearer_auth(&token).json(&json!({"email": "review@example.com"}));
    held["validation_path"] = format!("/v2/email-validations/{}", sent.reply().await.string("/data/_id")).into();
    held["registration_token"] = token.into();

    let owner = json!({"email": "owner@example.com", "password": PASSWORD, "organization": {"name": "Acme"}});
    let token = app.post("/api/v1/users", owner).await.string("/emailVerificationToken");
    let auth_token = app.send_code(&token, app.last_mail("owner@example.com").await.code()).await.string("/authToken");
    let session = app.post("/api/v1/me/sessions", json!({"authToken": auth_token})).await;
    (held["access_token"], held["refresh_token"]) = (session["accessToken"].clone(), session["refreshToken"].clone());
    let organization = app
        .request("GET", "/api/v1/me")
        .bearer_auth(session.string("/accessToken"))
        .reply()
        .await
        .string("/organization/id");
    let invitees = json!({"invitees": [{"email": "invited@example.com"}]});
    app.admin("POST", &format!("/api/v1/organizations/{organization}/invitations/email"), invitees).await.expect(201);
    held["invitation_key"] = parameter(app.last_mail("invited@example.com").await.link(), "invitationKey").into();
    app.post("/api/v1/auth/forgot-password", json!({"email": "owner@example.com"})).await.expect(200);
    held["reset_token"] = app.last_mail("owner@example.com").await.token().into();

    app.verified("mover", "first@example.com").await;
    let change_to = async |email: &str| {
        app.post("/api/v1/auth/change-email", json!({"username": "mover", "password": PASSWORD, "new_email": email}))
            .await
            .expect(200);
        app.last_mail(email).await.token()
    };
    app.verify(&change_to("second@example.com").await, "second@example.com").await.expect(200);
    held["undo_token"] = app.last_mail("first@example.com").await.token().into();
    held["change_token"] = change_to("third@example.com").await.into();

    let client = app.command(&["client", "add", "office"]).await.success();
    held["client_secret"] = client.rsplit('=').next().unwrap().trim().into();
    let bounce = json!({"bounceType": "Permanent", "bouncedRecipients": [{"emailAddress": "bounced@example.com"}]});
    app.invoke("mailer", json!({"source": "aws.ses", "detail": {"eventType": "Bounce", "bounce": bounce}}))
        .await
        .unwrap();
    let customer = json!({"email": "customer@example.com", "name": "Customer", "app": "shop"});
    let customer = app.admin("POST", "/api/Customers/register", customer).await.string("/id");

    Box::pin(add_verifications(&app, &mut held)).await;
    Box::pin(add_purposes(&app, &mut held)).await;
    Box::pin(add_ways_to_sign_in(&app, &mut held)).await;

    // What fails from here on leaves a mail queued and an erasure unfinished.
    let fails = |call: &AwsCall| call.service == "ses" || call.operation == "BatchWriteItem";
    app.proxy().answer_instead(move |call| fails(call).then(|| AwsReply::error(500, "InternalFailure", "down")));
    app.admin("DELETE", &format!("/api/Customers/{customer}"), Value::Null).await.expect(204);
    app.unverified("queued", "queued@example.com").await;
    app.advance(0).await;

    let items: Vec<String> = app.raw_dump().await.iter().map(Value::to_string).collect();

    std::fs::write(fixture(NEWEST), format!("{{\"held\": {held:#},\n\"items\": [\n{}\n]}}\n", items.join(",\n")))
        .unwrap();
}

async fn add_verifications(app: &TestApp, held: &mut Value) {
    let server = app.server("default").await;
    let create = server.request("POST", "").header("idempotency-key", "once");
    held["verification"] = create.json(&json!({"email": "own+tag@acme.io"})).reply().await.string("/id").into();
    held["verification_token"] = app.last_mail("own+tag@acme.io").await.token().into();
    for (key, body) in requests_with_every_field() {
        let create = server.request("POST", "").header("idempotency-key", key);
        held[key] = create.json(&body).reply().await.expect(201).string("/id").into();
    }
    let start = [("To", "twilio@example.com"), ("Channel", "email")];
    server.twilio("POST", "Verifications", &start).reply().await.expect(201);
    held["twilio_code"] = app.last_mail("twilio@example.com").await.code().into();
    held["key"] = server.credentials;
}

async fn add_purposes(app: &TestApp, held: &mut Value) {
    let server = Server::with(app, held["key"].clone());
    let ticket = async |purpose: &str, reference: &str| {
        let email = format!("{reference}@example.com");
        let fields = json!({"purpose": purpose, "reference": reference, "return_url": LINK_ORIGIN, "metadata": {"next": "/home"}});
        server.start(&email, fields).await;
        let pressed = app.press(app.last_mail(&email).await.link()).await;
        parameter(pressed.header("location").unwrap(), "ticket")
    };
    let spent = ticket("sign_in", "user-2").await;
    server.redemption(&spent, "sign_in").reply().await.expect(200);
    held["spent_ticket"] = spent.into();
    held["ticket"] = ticket("reset_password", "user-1").await.into();
    held["decoy"] =
        server.start("nobody@example.com", json!({"purpose": "sign_in", "decoy": true})).await["id"].clone();

    let tester = app.test_server("default").await;
    let test = ask_for(&tester, "tested@example.com", "sign_in").await.expect(201);
    (held["test"], held["test_code"]) = (test["id"].clone(), test["code"].clone());
    held["test_key"] = tester.credentials;

    let bouncing = app.server_named("bouncing", "default").await;
    bounce_until_slowed(app, SLOWED, async |email| ask_for(&bouncing, email, "sign_up").await).await;
}

async fn add_ways_to_sign_in(app: &TestApp, held: &mut Value) {
    held["challenge"] = app.ask_for_login_code("by-code@example.com").await.into();
    held["login_code"] = app.last_mail("by-code@example.com").await.code().into();
    bring(app, format!("email,passwordHash\nbcrypt@example.com,{OLD_HASH}\n"), &["--verified"]).await.success();
    let options = ["--from", "firebase", "--hash-config", &steps::fixture("firebase-hash-config.txt")];
    bring(app, text_of("firebase.json"), &options).await.success();
    held["signed_out"] = app.login("mover", PASSWORD).await.string("/refresh_token").into();
    let sign_out = app.request("DELETE", "/api/v1/me/sessions").json(&json!({"refreshToken": held["signed_out"]}));
    sign_out.reply().await.expect(204);
    held["cookie"] = app.staff("viewer").await.cookie.into();
    app.command(&["signing-key", "rotate"]).await.success();
}
