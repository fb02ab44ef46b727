//! The Twilio Verify format.

use mailproof_tests::*;

use super::*;

const TO_ANN: [(&str, &str); 2] = [("To", ANN), ("Channel", "email")];

async fn post(server: &Server, rest: &str, fields: &[(&str, &str)]) -> Reply {
    server.twilio("POST", rest, fields).reply().await
}

async fn check(server: &Server, code: &str) -> Reply {
    post(server, "VerificationCheck", &[("To", ANN), ("Code", code)]).await
}

#[track_caller]
fn error(reply: Reply, status: u16, code: u32) -> Reply {
    assert_eq!((reply.status, &reply["code"], &reply["status"]), (status, &json!(code), &json!(status)), "{reply:?}");
    assert!(reply.get("type").is_none() && reply.get("title").is_none());
    reply
}

#[tokio::test]
#[ignore = "needs python3 with twilio"]
async fn twilios_own_sdk_works_with_only_its_credentials_and_base_url_changed() {
    let (app, server) = start().await;
    let mut python = isolated("python3");
    python.arg(repository("tests/journeys/verifications/twilio_sdk.py"));
    python
        .args([&app.url, &server.credentials["twilio"].to_string()])
        .env_remove("TWILIO_REGION")
        .env_remove("TWILIO_EDGE");
    assert_eq!(Output::of(&mut python).await.success().trim(), "approved");
}

#[tokio::test]
async fn starting_again_sends_the_same_code_five_times_and_a_new_one_after_expiry() {
    let (app, server) = start().await;
    let (first, second) =
        tokio::join!(post(&server, "Verifications", &TO_ANN), post(&server, "Verifications", &TO_ANN));
    assert_eq!(first.clone().expect(201)["sid"], second["sid"]);
    for sends in 3..=5 {
        let again = post(&server, "Verifications", &TO_ANN).await.expect(201);
        assert_eq!((&again["sid"], again["send_code_attempts"].as_array().unwrap().len()), (&first["sid"], sends));
    }
    let refused = error(app.expect_no_change(post(&server, "Verifications", &TO_ANN)).await, 429, 60203);
    let codes: Vec<String> = app.mails(ANN).await.iter().map(Mail::code).collect();
    assert_eq!(codes, vec![codes[0].clone(); 5]);

    app.advance(refused.retry_after()).await;
    assert!(
        error(check(&server, &codes[0]).await, 404, 20404)
            .string("/message")
            .contains("VerificationCheck was not found")
    );
    assert_ne!(post(&server, "Verifications", &TO_ANN).await.expect(201)["sid"], first["sid"]);
    // The address has reached its limit of six mails an hour.
    error(post(&server, "Verifications", &TO_ANN).await, 429, 20429);
}

#[tokio::test]
async fn after_five_wrong_checks_neither_a_new_start_nor_a_cancel_allows_more() {
    let (app, server) = start().await;
    let sid = post(&server, "Verifications", &TO_ANN).await.string("/sid");
    for _ in 0..5 {
        let wrong = check(&server, WRONG_CODE).await.expect(200);
        assert_eq!(json!([wrong["status"], wrong["valid"]]), json!(["pending", false]));
    }
    error(check(&server, &app.last_mail(ANN).await.code()).await, 429, 60202);
    error(post(&server, &format!("Verifications/{sid}"), &[("Status", "canceled")]).await, 429, 60202);
    app.advance(error(post(&server, "Verifications", &TO_ANN).await, 429, 60202).retry_after()).await;
    post(&server, "Verifications", &TO_ANN).await.expect(201);
    assert_eq!(check(&server, &app.last_mail(ANN).await.code()).await["status"], "approved");
}

#[tokio::test]
async fn unsupported_or_unauthorized_requests_get_twilios_error_codes() {
    let (app, server) = start_with(TestApp::setup().apps("[[app]]\nid = 'own'\ntwilio_custom_codes = true")).await;
    let own = app.server("own").await;
    let with = |field| [TO_ANN[0], TO_ANN[1], field];
    let refusals = async {
        error(post(&server, "Verifications", &[("To", "+15555550100"), ("Channel", "sms")]).await, 400, 60223);
        error(post(&server, "Verifications", &[("Channel", "email")]).await, 400, 60200);
        error(post(&server, "Verifications", &with(("Amount", "39.99"))).await, 400, 60200);
        error(post(&server, "Verifications", &with(("CustomCode", "AB12"))).await, 403, 60204);
        error(post(&server, &format!("Verifications/{ANN}"), &[("Status", "approved")]).await, 403, 60204);
        error(post(&server, "VerificationCheck", &[("Code", WRONG_CODE)]).await, 400, 60221);
        let path = format!("/v2/Services/{}/Verifications", own.credentials["twilio"]["service_sid"].as_str().unwrap());
        error(app.post_form(&path, &TO_ANN).await, 401, 20003);
        let twilio = &server.credentials["twilio"];
        let foreign = app
            .request("POST", &path)
            .basic_auth(twilio["account_sid"].as_str().unwrap(), twilio["auth_token"].as_str());
        error(foreign.form(&TO_ANN).reply().await, 404, 20404);
    };
    app.expect_no_change(refusals).await;
}

#[tokio::test]
async fn an_app_that_opts_in_can_use_its_own_codes_and_approvals() {
    let app = TestApp::setup().with_ip_limits().apps("[[app]]\nid = 'own'\ntwilio_custom_codes = true").start().await;
    let own = app.server("own").await;
    let with = |field| [TO_ANN[0], TO_ANN[1], field];
    let sid = post(&own, "Verifications", &with(("CustomCode", "0A12"))).await.expect(201).string("/sid");
    assert!(app.last_mail(ANN).await.text.contains("\n0A12\n"));
    let approved = check(&own, "0A12").await.expect(200);
    assert_eq!(json!([approved["status"], approved["mailbox_proved"]]), json!(["approved", false]));
    assert_eq!(own.request("GET", &format!("/ver_{}", &sid[2..])).reply().await["verified_by"], "caller");
    post(&own, "Verifications", &TO_ANN).await.expect(201);
    let approved = post(&own, &format!("Verifications/{ANN}"), &[("Status", "approved")]).await.expect(200);
    assert_eq!(approved["mailbox_proved"], false);
}
