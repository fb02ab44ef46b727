//! What a provider's report means: whose fault a bounce is, and that a mail has arrived.

use mailproof_mailer::Mailer;
use mailproof_shared::lambda::Function;
use mailproof_tests::*;

use super::steps::*;

const DMARC: &str = "smtp; 550-5.7.26 Unauthenticated email from shop.example is not accepted";
const UNKNOWN: &str = "smtp; 550 5.1.1 Recipient address rejected";

/// SES takes every mail, and reports only what the test makes it.
async fn with_silent_ses(setup: Setup) -> TestApp {
    let app = setup.proxied().start().await;
    app.proxy().answer_instead(|call| (call.service == "ses").then(|| AwsReply::Json(200, json!({"MessageId": "m"}))));
    app
}

fn delivery() -> Value {
    json!({"eventType": "Delivery", "delivery": {}})
}

#[tokio::test]
async fn a_permanent_bounce_suppresses_unless_it_is_the_senders_fault() {
    // So many bounces in a row would make the brake slow their source.
    let app = with_silent_ses(TestApp::setup().set("MAILPROOF_BRAKE", "false")).await;
    let cases = [
        (DMARC, true),
        ("smtp; 550 5.7.515 Access denied, sending domain does not meet the required authentication level", true),
        ("smtp; 550 5.7.1 Service unavailable; client host [5.1.1.9] refused", true),
        ("smtp; 550 SPF check failed", true),
        ("smtp; 550 5.1.0 DKIM signature is not valid.", true),
        ("smtp; 550 5.1.1 <hello@shop.example> sender rejected", true),
        ("smtp; 553 5.1.8 Domain of sender does not exist", true),
        ("smtp; 554 Your IP is listed at Spamhaus", true),
        ("smtp; 550 Blocked", true),
        ("smtp; 5.1.0 - Unknown address error 550-'5.7.25 Refused'", true),
        (UNKNOWN, false),
        ("smtp; 550 5.7.1 No such user!", false),
        ("smtp; 550 5.4.1 Recipient address rejected: Access denied", false),
        ("smtp; 550 5.2.1 Blocked for inactivity", false),
        ("smtp; 550 This mailbox is blocked", false),
        ("smtp; 550 <spf@dmarc.example> refused by 5.7.1.9, see https://mail.example/spam", false),
    ];
    for (index, (said, is_senders_fault)) in cases.into_iter().enumerate() {
        let email = format!("case{index}@example.com");
        mail_new_customer(&app, &email).await;
        SentMail::newest(&app).await.bounces_saying(&app, "Permanent", "General", said).await;

        let customer = app.customer(&email).await;
        let names_set_up = customer.string("/lastMail/reason").starts_with("The set-up needs attention");
        assert_eq!((customer["suppression"].is_null(), names_set_up), (is_senders_fault, is_senders_fault), "{said}");
        assert_eq!(customer["lastMail"]["status"], "bounced");
    }
}

#[tokio::test]
async fn an_address_that_the_senders_fault_has_put_on_the_providers_list_is_not_suppressed_for_that() {
    let app = with_silent_ses(TestApp::setup()).await;
    mail_new_customer(&app, ANN).await;
    let first = SentMail::newest(&app).await;
    first.bounces_saying(&app, "Permanent", "General", DMARC).await;
    app.expect_no_change(first.bounces_saying(&app, "Permanent", "General", DMARC)).await;

    app.resend(ANN).await.expect(200);
    SentMail::newest(&app).await.bounces_saying(&app, "Permanent", "OnAccountSuppressionList", UNKNOWN).await;
    let customer = app.customer(ANN).await;
    assert!(customer.string("/lastMail/reason").contains("own suppression list still has this address"));
    assert!(customer["suppression"].is_null());

    app.resend(ANN).await.expect(200);
    SentMail::newest(&app).await.bounces_saying(&app, "Permanent", "General", UNKNOWN).await;
    assert_eq!(app.customer(ANN).await["suppression"]["cause"], "bounce");
}

#[tokio::test]
async fn the_third_mail_with_a_transient_bounce_for_an_unknown_mailbox_suppresses_it() {
    let receiver = Receiver::accepting().await;
    let app = with_silent_ses(TestApp::setup().webhooks_to(&receiver)).await;
    add_customer(&app, ANN).await;
    // The first is forgotten by the time of the second, and a full mailbox never counts.
    for (said, days_after) in [(UNKNOWN, 31), (UNKNOWN, 1), ("smtp; 552 5.2.2 Full", 1), (UNKNOWN, 1), (UNKNOWN, 0)] {
        app.resend(ANN).await.expect(200);
        let mail = SentMail::newest(&app).await;
        for _ in 0..3 {
            mail.bounces_saying(&app, "Transient", "General", said).await;
        }
        app.advance(days_after * DAY).await;
    }
    assert_eq!(app.resend(ANN).await.expect(400)["code"], "email_suppressed");
    assert_eq!(receiver.events("email.bounced").len(), 1);
}

#[tokio::test]
async fn an_out_of_office_reply_means_that_the_mail_arrived() {
    let app = with_silent_ses(TestApp::setup()).await;
    let server = app.server("default").await;
    let verification = server.start(ANN, json!({})).await;
    let bounce =
        json!({"bounceType": "Transient", "bounceSubType": "General", "bouncedRecipients": [{"emailAddress": ANN}]});

    let reply = SentMail::newest(&app).await.event("Email Bounced", json!({"eventType": "Bounce", "bounce": bounce}));
    app.invoke("mailer", reply).await.unwrap();

    let mail = server.fetch(&verification).await["mail"].clone();
    assert!(mail["status"] == "sent" && mail["reason"].is_null() && mail["delivered_at"].is_string(), "{mail}");
}

#[tokio::test]
async fn a_delivery_costs_one_write_and_is_shown_with_the_providers_time() {
    let app = with_silent_ses(TestApp::setup()).await;
    mail_new_customer(&app, ANN).await;
    let (mail, at) = (SentMail::newest(&app).await, app.clock().await.now().rfc3339());
    assert_eq!(app.customer(ANN).await["lastMail"]["deliveredAt"], Value::Null);
    app.advance(MINUTE).await;
    let mailer = Mailer::start(app.stack.environment("mailer").await.unwrap()).await.unwrap();
    let event = mail.event("Email Delivered", json!({"eventType": "Delivery", "delivery": {"timestamp": at}}));
    app.proxy().take_calls();

    Box::pin(mailer.invoke(event, tokio::time::Instant::now())).await.unwrap();

    let calls = app.proxy().take_calls().into_iter().filter(|call| call.function == "mailer");
    assert_eq!(calls.map(|call| call.operation).collect::<Vec<_>>(), ["UpdateItem"]);
    app.expect_no_change(app.invoke("mailer", mail.event("Email Delivered", delivery()))).await.unwrap();
    let last = app.customer(ANN).await["lastMail"].clone();
    assert_eq!((&last["status"], &last["deliveredAt"]), (&json!("sent"), &json!(at)));
    assert!(app.staff("admin").await.find(ANN).reply().await.text.contains("server took the mail"));
}

#[tokio::test]
async fn a_mail_that_bounces_after_its_delivery_is_not_shown_as_delivered() {
    let app = TestApp::setup().proxied().start().await;
    mail_new_customer(&app, ANN).await;
    let mail = SentMail::newest(&app).await;
    assert!(app.customer(ANN).await["lastMail"]["deliveredAt"].is_string());
    mail.bounces(&app, "Permanent").await;
    assert_eq!(app.customer(ANN).await["lastMail"]["deliveredAt"], Value::Null);
}

#[tokio::test]
async fn a_delivery_brings_no_erased_mail_back() {
    let app = with_silent_ses(TestApp::setup()).await;
    let id = mail_new_customer(&app, ANN).await;
    let mail = SentMail::newest(&app).await;
    app.admin("DELETE", &format!("/api/Customers/{id}"), Value::Null).await.expect(204);
    app.expect_no_change(app.invoke("mailer", mail.event("Email Delivered", delivery()))).await.unwrap();
}

#[tokio::test]
async fn a_delivery_that_is_reported_before_the_send_is_recorded_is_kept_and_causes_no_second_copy() {
    let receiver = Receiver::accepting().await;
    let app = TestApp::setup().proxied().webhooks_to(&receiver).start().await;
    let at_ses = app.proxy().hold(|call| call.service == "ses");
    mail_new_customer(&app, ANN).await;
    at_ses.arrived().await;
    let mail = SentMail(app.proxy().take_calls().into_iter().find(|call| call.service == "ses").unwrap().body);

    app.invoke("mailer", mail.event("Email Delivered", delivery())).await.unwrap();
    let reported = app.customer(ANN).await.string("/lastMail/deliveredAt");
    at_ses.release();

    expect_fate(&app, ANN, Fate::Sent, "").await;
    app.advance(HOUR).await;
    assert_eq!(app.customer(ANN).await["lastMail"]["deliveredAt"], reported);
    assert_eq!((app.mails(ANN).await.len(), receiver.events("email.verification_sent").len()), (1, 1));
}

#[tokio::test]
async fn a_mail_whose_attempt_seemed_to_fail_is_not_sent_again_once_its_delivery_is_reported() {
    let app = TestApp::setup().proxied().start().await;
    take_ses_down(&app);
    mail_new_customer(&app, ANN).await;
    let mail = SentMail::newest(&app).await;
    app.invoke("mailer", mail.event("Email Delivered", delivery())).await.unwrap();

    app.advance(10 * MINUTE).await;

    expect_fate(&app, ANN, Fate::Sent, "").await;
    assert!(ses_calls(&app).await.is_empty());
}

#[tokio::test]
async fn sendgrids_events_mean_the_same_as_those_of_ses() {
    let (sendgrid, signer) = (Receiver::accepting().await, EventSigner::default());
    let setup = TestApp::setup().events_from(&signer).set("EMAIL_PROVIDER", "sendgrid");
    let setup = setup.set("SENDGRID_API_URL", &sendgrid.url).set("SENDGRID_API_KEY", "SG.test-key");
    let app = setup.set("SENDGRID_FROM_EMAIL", SENDER).start().await;
    let mail_and_report = async |email: &str, mut event: Value| {
        app.resend(email).await.expect(200);
        app.advance(HOUR).await;
        event["email"] = json!(email);
        event["mailproof_job"] = sendgrid.received().pop().unwrap().json()["custom_args"]["mailproof_job"].clone();
        signer.post(&app, &json!([event, event]).to_string()).await.expect(204);
        app.customer(email).await
    };
    for email in [ANN, BOB] {
        add_customer(&app, email).await;
    }

    assert!(mail_and_report(ANN, json!({"event": "delivered"})).await["lastMail"]["deliveredAt"].is_string());
    for (event, words) in [
        (json!({"event": "bounce", "type": "bounce", "status": "5.7.26"}), "refused the sender"),
        (json!({"event": "dropped", "reason": "Bounced Address"}), "still has this address"),
        (json!({"event": "bounce", "type": "blocked", "bounce_classification": "Reputation"}), "refused the sender"),
    ] {
        let customer = mail_and_report(ANN, event).await;
        assert!(customer["suppression"].is_null() && customer.string("/lastMail/reason").contains(words), "{words}");
    }
    for is_suppressed in [false, false, true] {
        let customer = mail_and_report(BOB, json!({"event": "bounce", "type": "blocked", "status": "5.1.1"})).await;
        assert_eq!(customer["suppression"].is_object(), is_suppressed);
    }
}
