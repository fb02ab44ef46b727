//! A table that an earlier release wrote still opens, and everything in flight in it still works.
//!
//! tests/fixtures has a dump for each release that added to the format. Those files never change.

mod writer;

use std::collections::BTreeSet;
use std::time::{SystemTime, UNIX_EPOCH};

use mailproof_tests::*;

use crate::launch_day::steps as launch_day;
use crate::moving_in::steps::{FIREBASE_PASSWORD, OLD_PASSWORD};

const SECRET: &str = "the master secret of the committed table dumps";
/// The year 2200. A stack's clock only goes forward, so a dump has to be from the future to be opened at its own time.
const DUMPED_AT: u64 = 7_258_118_400;
const NEWEST: &str = "1d";
const LINK_ORIGIN: &str = "https://shop.example";
const SLOWED: &str = "key/bouncing/sign_up";

fn fixture(name: &str) -> std::path::PathBuf {
    repository(&format!("tests/fixtures/format-{name}.json"))
}

fn read(name: &str) -> Value {
    serde_json::from_str(&std::fs::read_to_string(fixture(name)).unwrap()).unwrap()
}

/// Requests for a verification that use every field, by their `Idempotency-Key`.
fn requests_with_every_field() -> [(&'static str, Value); 2] {
    let with_text = json!({
        "email": "Every.Field@Example.com", "reference": "order \"7\"", "method": "code", "locale": "de",
        "return_url": format!("{LINK_ORIGIN}/done?step=2"), "name": "Zoë Müller", "expires_in": 7200,
        "client_ip": "203.0.113.9",
    });
    let with_number = json!({
        "email": "numbered@example.com", "reference": 42, "method": "link", "locale": "pt-BR",
        "return_url": LINK_ORIGIN, "name": "Jo", "expires_in": 604_800, "client_ip": "2001:db8::1:7",
    });
    [("every-field-ipv4", with_text), ("every-field-ipv6", with_number)]
}

async fn at_the_time_of_the_dump(setup: Setup) -> TestApp {
    let app = setup.set("MAILPROOF_SECRET", SECRET).start().await;
    app.advance(DUMPED_AT - SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs()).await;
    app
}

async fn load(dump: &Value) -> TestApp {
    let empty = at_the_time_of_the_dump(TestApp::setup()).await;
    for item in dump["items"].as_array().unwrap() {
        empty.dynamodb("PutItem", json!({"Item": item})).await.expect(200);
    }
    let setup = TestApp::setup().set("MAILPROOF_SECRET", SECRET).set("MAILPROOF_CODE_LOGIN", "open");
    let app = setup.set("MAILPROOF_LINK_ORIGINS", LINK_ORIGIN).start_in(empty.stop()).await.unwrap();
    app.advance(2 * MINUTE).await;
    app
}

/// Loads the dump, and finishes what has been in every dump since the first.
async fn open(dump: &Value) -> TestApp {
    let held = |name: &str| dump["held"][name].as_str().unwrap();
    let app = Box::pin(load(dump)).await;

    app.verify(held("link_token"), "pending@example.com").await.expect(200);
    app.send_code(held("sign_up_token"), held("code")).await.expect(201);
    app.verify(&app.last_mail("queued@example.com").await.token(), "queued@example.com").await.expect(200);
    let validation = app.request("PUT", held("validation_path")).bearer_auth(held("registration_token"));
    validation.json(&json!({"email": "review@example.com", "otp": 424242})).reply().await.expect(200);

    let me = app.request("GET", "/api/v1/me").bearer_auth(held("access_token")).reply().await.expect(200);
    assert_eq!(me["organization"]["name"], "Acme");
    app.request("PATCH", "/api/v1/me/sessions")
        .json(&json!({"refreshToken": held("refresh_token")}))
        .reply()
        .await
        .expect(200);
    let invited =
        json!({"email": "invited@example.com", "password": PASSWORD, "invitationKey": held("invitation_key")});
    app.post("/api/v1/users", invited).await.expect(201);
    app.post("/api/v1/auth/reset-password", json!({"token": held("reset_token"), "password": PASSWORD}))
        .await
        .expect(200);

    let mover = app.login("mover", PASSWORD).await.expect(200).string("/user/id");
    assert_eq!(app.events(&mover).await[..2], ["register:success", "verify:success"]);
    app.verify(held("change_token"), "third@example.com").await.expect(200);
    app.post_form("/undo-email-change", &[("token", held("undo_token"))]).await.expect(200);
    assert!(app.is_verified("first@example.com").await);

    let client =
        [("grant_type", "client_credentials"), ("client_id", "office"), ("client_secret", held("client_secret"))];
    app.post_form("/oauth/token", &client).await.expect(200);
    assert_eq!(
        app.admin("GET", "/api/Suppressions/bounced@example.com", Value::Null).await.expect(200)["cause"],
        "bounce"
    );
    let failure = app.admin("GET", "/api/WebhookFailures", Value::Null).await.string("/failures/0/id");
    app.admin("POST", &format!("/api/WebhookFailures/{failure}/replay"), Value::Null).await.expect(204);
    assert_eq!(app.cleanup().await["erasures_finished"], 1);
    app
}

#[tokio::test]
async fn the_first_releases_table_opens_whole() {
    open(&read("1")).await;
}

#[tokio::test]
async fn the_first_table_with_verifications_opens_whole() {
    Box::pin(open_with_verifications(&read("1b"))).await;
}

#[tokio::test]
async fn the_table_of_the_release_d5e0536_opens_whole() {
    Box::pin(open_with_verifications(&read("1c"))).await;
}

#[tokio::test]
async fn the_newest_dump_has_every_kind_of_record_and_opens_whole() {
    if std::env::var_os("MAILPROOF_WRITE_DUMP").is_some() {
        Box::pin(writer::write_dump()).await;
    }
    let dump = read(NEWEST);
    let kinds = dump["items"].as_array().unwrap().iter().map(|item| item["kind"]["S"].as_str().unwrap());
    // With the mark of an unfinished restore, a table is not whole.
    let kinds: BTreeSet<String> = kinds.chain(["restore"]).map(|kind| kind.replace('_', "")).collect();
    let source = std::fs::read_to_string(repository("shared/src/kind.rs")).unwrap().to_lowercase();
    assert_eq!(kinds, source.lines().filter_map(|line| Some(line.trim().strip_suffix(',')?.to_owned())).collect());
    Box::pin(open_with_purposes(&dump)).await;
}

#[tokio::test]
async fn a_request_with_every_field_that_is_repeated_after_an_upgrade_gets_the_same_verification() {
    let dump = read("1c");
    let app = load(&dump).await;
    let server = Server::with(&app, dump["held"]["key"].clone());
    for (key, body) in requests_with_every_field() {
        let repeat = server.request("POST", "").header("idempotency-key", key).json(&body).reply().await.expect(201);
        assert_eq!(repeat.string("/id"), dump["held"][key].as_str().unwrap());
    }
}

#[tokio::test]
async fn an_idempotency_key_from_before_an_upgrade_is_refused_when_any_one_field_differs() {
    let dump = read("1c");
    let app = load(&dump).await;
    let server = Server::with(&app, dump["held"]["key"].clone());
    let [(key, body), (_, other)] = requests_with_every_field();
    for (field, value) in other.as_object().unwrap() {
        let mut changed = body.clone();
        changed[field] = value.clone();
        let reply = server.request("POST", "").header("idempotency-key", key).json(&changed).reply().await;
        assert_eq!(reply["code"], "idempotency_mismatch", "{field}");
    }
}

#[tokio::test]
async fn the_upgrade_command_lets_an_earlier_releases_verifications_be_listed_canceled_and_erased_by_reference() {
    let dump = read("1c");
    let app = load(&dump).await;
    let server = Server::with(&app, dump["held"]["key"].clone());
    let listed = async || server.request("GET", "?reference=42").reply().await.expect(200)["data"].clone();
    assert_eq!(listed().await, json!([]));

    assert!(app.command(&["upgrade"]).await.success().ends_with(": 2\n"));
    assert_eq!(listed().await[0]["id"], dump["held"]["every-field-ipv6"]);
    let canceled = app.call("POST", "/v1/cancellations", server.key(), json!({"reference": "order \"7\""})).await;
    assert_eq!(canceled["canceled"], 1);
    server.request("DELETE", "?reference=42").reply().await.expect(204);
    assert!(!json!(app.dump().await).to_string().contains("numbered@example.com"));
}

#[tokio::test]
async fn the_upgrade_command_changes_nothing_when_it_is_run_again() {
    let app = load(&read("1c")).await;
    app.command(&["upgrade"]).await.success();
    assert!(app.expect_no_change(app.command(&["upgrade"])).await.success().ends_with(": 0\n"));
}

/// As [`open`], and also finishes what has been in every dump since `1b`.
async fn open_with_verifications(dump: &Value) -> TestApp {
    let held = |name: &str| dump["held"][name].as_str().unwrap();
    let app = Box::pin(open(dump)).await;

    let server = Server::with(&app, dump["held"]["key"].clone());
    let create = server.request("POST", "").header("idempotency-key", "once");
    let created = create.json(&json!({"email": "own+tag@acme.io"})).reply().await.expect(201);
    assert_eq!(created["id"], held("verification"));
    app.post_form("/v1/verify-email", &[("token", held("verification_token"))]).await.expect(200);
    assert_eq!(server.fetch(&created).await["status"], "verified");
    let check = [("To", "twilio@example.com"), ("Code", held("twilio_code"))];
    assert_eq!(server.twilio("POST", "VerificationCheck", &check).reply().await["status"], "approved");

    app.login_with_code(held("challenge"), held("login_code")).await.expect(200);
    app.login("bcrypt@example.com", OLD_PASSWORD).await.expect(200);
    let access = app.login("ann@example.com", FIREBASE_PASSWORD).await.expect(200).string("/access_token");
    let sessions = app.request("GET", "/api/v1/me/sessions").bearer_auth(access).reply().await.expect(200);
    assert_eq!(sessions["sessions"].as_array().unwrap().len(), 1);
    let sign_out = app.request("DELETE", "/api/v1/me/sessions").json(&json!({"refreshToken": held("signed_out")}));
    sign_out.reply().await.expect(204);
    assert_eq!(app.get("/.well-known/jwks.json").await["keys"].as_array().unwrap().len(), 2);

    let story = app.request("GET", "/console/find?q=u-ann").header("cookie", held("cookie")).reply().await;
    assert!(story.expect(200).text.contains("ann@example.com"));
    let stats = app.admin("GET", "/api/Stats?days=1", Value::Null).await;
    assert!(stats["total"]["started"].as_u64().unwrap() >= 7, "{stats:?}");
    app
}

/// As [`open_with_verifications`], and also finishes what has been in every dump since `1d`.
async fn open_with_purposes(dump: &Value) {
    let held = |name: &str| dump["held"][name].as_str().unwrap();
    let app = Box::pin(open_with_verifications(dump)).await;
    let server = Server::with(&app, dump["held"]["key"].clone());

    let redeemed = server.redemption(held("ticket"), "reset_password").reply().await.expect(200);
    assert_eq!((&redeemed["reference"], &redeemed["metadata"]), (&json!("user-1"), &json!({"next": "/home"})));
    server.redemption(held("spent_ticket"), "sign_in").reply().await.expect(409);
    let listed = server.request("GET", "?reference=user-2").reply().await.expect(200);
    assert!(listed["data"][0]["redeemed_at"].is_string(), "{listed:?}");
    assert_eq!(server.request("GET", &format!("/{}", held("decoy"))).reply().await["decoy"], true);

    let tester = Server::with(&app, dump["held"]["test_key"].clone());
    let check = tester.request("POST", &format!("/{}/check", held("test")));
    assert_eq!(check.json(&json!({"code": held("test_code")})).reply().await.expect(200)["test"], true);

    assert_eq!(launch_day::slowed(&*launch_day::engine(&app).await).await, [SLOWED]);
}
