//! A mail's headers, and the size of its job.

use mailproof_tests::*;

use super::steps::*;

#[tokio::test]
async fn each_mail_has_auto_submitted_unique_id_and_reply_to_headers() {
    let app = TestApp::setup().proxied().apps(WITH_REPLY_TO).start().await;
    mail_new_customer(&app, ANN).await;
    app.resend(ANN).await.expect(200);

    let mails: Vec<Value> = ses_calls(&app).await.into_iter().map(|call| call.body).collect();
    let header = |mail: usize, index: usize| &mails[mail]["Content"]["Simple"]["Headers"][index];
    assert_eq!(header(0, 0), &json!({"Name": "Auto-Submitted", "Value": "auto-generated"}));
    assert_eq!(header(0, 1)["Name"], "X-Entity-Ref-ID");
    assert_ne!(header(0, 1), header(1, 1));
    assert_eq!(mails[0]["ReplyToAddresses"], json!(["Help <help@shop.example>"]));
}

/// As DynamoDB's guide counts it, with each number at its largest.
fn size(attribute: &Value) -> usize {
    match attribute.as_object().unwrap().iter().next().map(|(kind, value)| (kind.as_str(), value)).unwrap() {
        ("S", text) => text.as_str().unwrap().len(),
        ("B", base64) => base64.as_str().unwrap().len() * 3 / 4,
        ("N", digits) => digits.as_str().unwrap().len().div_ceil(2) + 1,
        ("M", map) => 3 + map.as_object().unwrap().iter().map(|(name, it)| 1 + name.len() + size(it)).sum::<usize>(),
        _ => 1,
    }
}

#[tokio::test]
async fn a_realistic_job_is_one_write_unit() {
    let setup =
        TestApp::setup().set("MAILPROOF_PUBLIC_URL", "https://a1b2c3d4e5.execute-api.eu-central-1.amazonaws.com");
    let app = setup.proxied().start().await;
    let email = "annabelle.richardson@northwind.com";
    let mut request = registration("annabelle", email);
    request["display_name"] = json!("Annabelle Richardson");
    app.post("/api/v1/auth/register", request).await.expect(201);
    app.server("default").await.start(email, json!({"name": "Annabelle Richardson"})).await;
    app.post("/api/v1/auth/forgot-password", json!({"email": email})).await.expect(200);
    app.advance(0).await;

    let mut sizes = Vec::new();
    for call in app.proxy().take_calls() {
        let in_transaction = call.body["TransactItems"].as_array().into_iter().flatten().map(|it| &it["Put"]["Item"]);
        let jobs = in_transaction.chain([&call.body["Item"]]).filter(|item| item["kind"]["S"] == "mail");
        sizes.extend(jobs.map(|job| size(&json!({"M": job}))));
    }
    assert!(sizes.len() >= 6 && sizes.iter().all(|size| *size <= 1024), "{sizes:?}");
}
