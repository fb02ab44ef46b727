//! Mail through SES: moto's, and the local stack's behind a proxy that refuses as SES would.

use mail_parser::MessageParser;
use mailproof_tests::*;

use super::steps::Fate::*;
use super::steps::*;
use crate::commands::moto::{Moto, signature};

#[tokio::test]
#[ignore = "needs moto_server"]
async fn a_verification_works_through_motos_ses_once_the_sender_is_verified() {
    let moto = Moto::start().await;
    let verify_domain = async |domain: &str| {
        let request =
            moto.client.request("POST", "/v2/email/identities").header("authorization", signature("ses", "eu-west-1"));
        request.json(&json!({"EmailIdentity": domain})).reply().await.expect(200);
    };
    // moto loads a service on its first call, which can take longer than the mailer waits.
    verify_domain("other.example").await;
    let setup = TestApp::setup().set("AWS_ENDPOINT_URL_SESV2", &moto.client.url).set("AWS_SES_REGION", "eu-west-1");
    let app = setup.set("AWS_SES_FROM_EMAIL", SENDER).start().await;
    app.unverified("ann", ANN).await;
    expect_fate(&app, ANN, KeptForOperator, "SES").await;

    verify_domain("shop.example").await;
    app.advance(10 * MINUTE).await;

    let messages = moto.client.get("/moto-api/data.json").await["ses"]["Message"].clone();
    assert_eq!(messages.as_array().unwrap().len(), 1);
    assert_eq!(messages[0]["destinations"], json!({"ToAddresses": [ANN]}));
    app.press(&button_link(messages[0]["body"].as_str().unwrap())).await.expect(200);
    assert!(app.is_verified(ANN).await);
}

#[tokio::test]
async fn the_request_keeps_to_what_ses_accepts_and_turns_click_tracking_off() {
    let setup = TestApp::setup().proxied().set("MAILPROOF_SES_CONFIGURATION_SET", "stack-mail");
    let app = setup.set("AWS_SES_FROM_EMAIL", SENDER).start().await;
    mail_new_customer(&app, "o'neil@bücher.example").await;

    let request = ses_calls(&app).await.remove(0).body;
    assert_eq!(request["Destination"], json!({"ToAddresses": ["o'neil@xn--bcher-kva.example"]}));
    assert_eq!(request["ConfigurationSetName"], "stack-mail");
    let untracked = json!({"ClickTrackingEnabled": "DISABLED", "OpenTrackingEnabled": "DISABLED"});
    assert_eq!(request["ConfigurationOverrides"]["Tracking"], untracked);
    let header = format!("From: {}\r\n\r\n", request["FromEmailAddress"].as_str().unwrap());
    let parsed = MessageParser::default().parse_headers(&header).unwrap();
    assert!(header.is_ascii(), "{header}");
    assert_eq!(parsed.from().unwrap().first().unwrap().name(), Some("Müller, Jo"));
    let tag = request["EmailTags"][0]["Value"].as_str().unwrap();
    assert!(tag.len() <= 256 && tag.bytes().all(|b| b.is_ascii_alphanumeric() || b"_-".contains(&b)), "{tag}");
    let content = &request["Content"]["Simple"];
    let parts = [&content["Subject"], &content["Body"]["Text"], &content["Body"]["Html"]];
    assert!(parts.iter().all(|part| part["Charset"] == "UTF-8"));
    let html = parts[2]["Data"].as_str().unwrap();
    assert!(html.contains("<a ") && html.split("<a ").skip(1).all(|link| link.starts_with("ses:no-track")));
}

#[tokio::test]
async fn only_permanent_ses_errors_fail_a_mail() {
    let app = TestApp::setup().proxied().set("AWS_SES_FROM_EMAIL", SENDER).start().await;
    let unverified = "Email address is not verified. The following identities failed the check in region US-EAST-1:";
    let (recipient, sender) = (format!("{unverified} case0@example.com"), format!("{unverified} hello@shop.example"));
    let cases = [
        (400, "MessageRejected", recipient.as_str(), Failed),
        (400, "MessageRejected", "Email contains a virus", Failed),
        (400, "BadRequestException", "Illegal address", Failed),
        (400, "MessageRejected", sender.as_str(), KeptForOperator),
        (400, "MessageRejected", "Sending paused for this account", KeptForOperator),
        (400, "BadRequestException", "Configuration set <gone> does not exist", KeptForOperator),
        (400, "SendingPausedException", "paused", KeptForOperator),
        (400, "AccountSuspendedException", "suspended", KeptForOperator),
        (400, "MailFromDomainNotVerifiedException", "not verified", KeptForOperator),
        (404, "NotFoundException", "no such configuration set", KeptForOperator),
        (403, "AccessDeniedException", "not authorized", KeptForOperator),
        (429, "TooManyRequestsException", "Maximum sending rate exceeded", Retried),
        (400, "LimitExceededException", "limit", Retried),
        (400, "ThrottlingException", "Rate exceeded", Retried),
        (408, "RequestTimeoutException", "slow", Retried),
        (500, "InternalFailure", "oops", Retried),
    ];
    for (index, (status, code, message, fate)) in cases.into_iter().enumerate() {
        let (email, refusal) = (format!("case{index}@example.com"), AwsReply::error(status, code, message));
        app.proxy().answer_instead(move |call| (call.service == "ses").then(|| refusal.clone()));
        let id = mail_new_customer(&app, &email).await;
        expect_fate(&app, &email, fate, &format!("{code}: {message}")).await;
        assert_eq!(app.events(&id).await.contains(&"mail:failure".to_owned()), fate == Failed, "{code}");
    }
    app.proxy().answer_instead(|call| (call.service == "ses").then_some(AwsReply::Dropped));
    mail_new_customer(&app, ANN).await;
    expect_fate(&app, ANN, Retried, "SES").await;

    app.proxy().stop_intercepting();
    app.advance(10 * MINUTE).await;

    let kept = cases.iter().filter(|(.., fate)| *fate != Failed).count() + 1;
    assert_eq!(app.all_mails().await.len(), kept);
    assert!(app.items("mail").await.iter().all(|job| job.get("sealed").is_none()));
}

#[tokio::test]
async fn in_the_sandbox_a_mail_to_the_unverified_sender_waits_until_it_is_verified() {
    let app = TestApp::setup().proxied().set("AWS_SES_FROM_EMAIL", "Shop <Hello@shop.example>").start().await;
    for (to, named) in
        [("hello@shop.example", "hello@shop.example"), (ANN, "ann@example.com, Shop <Hello@shop.example>")]
    {
        let message = format!("Email address is not verified. The following identities failed the check: {named}");
        let refusal = AwsReply::error(400, "MessageRejected", &message);
        app.proxy().answer_instead(move |call| (call.service == "ses").then(|| refusal.clone()));
        mail_new_customer(&app, to).await;
        expect_fate(&app, to, KeptForOperator, "not verified").await;

        app.proxy().stop_intercepting();
        app.advance(10 * MINUTE).await;
        app.press(app.last_mail(to).await.link()).await.expect(200);
    }
}
