//! Mail through aiosmtpd.

use mail_parser::MessageParser;
use mailproof_tests::*;
use tempfile::TempDir;

use super::steps::Fate::*;
use super::steps::*;

struct SmtpServer {
    process: Process,
    port: String,
    folder: TempDir,
}

impl SmtpServer {
    async fn start(mode: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let script = repository("tests/journeys/delivery/smtp_server.py");
        let log = folder.path().join("log");
        let mut process = Process::start(isolated("python3").arg(script).arg(folder.path()).arg(mode), &log);
        Self { port: process.wait_for("Listening on").await, process, folder }
    }

    fn setup(&self) -> Setup {
        TestApp::setup()
            .set("EMAIL_PROVIDER", "smtp")
            .set("SMTP_HOST", "localhost")
            .set("SMTP_PORT", &self.port)
            .set("SMTP_FROM_EMAIL", SENDER)
            .set("SMTP_USERNAME", "mailer")
            .set("SMTP_PASSWORD", "smtp-password")
            .set("SMTP_CA_FILE", self.folder.path().join("certificate.pem").display())
    }

    fn refuse(&self, step: &str, reply: &str) {
        std::fs::write(self.folder.path().join("refusal"), format!("{step} {reply}")).unwrap();
    }

    fn lines_with(&self, field: &str) -> Vec<Value> {
        let log = self.process.log();
        log.lines()
            .filter_map(|line| serde_json::from_str::<Value>(line).ok())
            .filter(|l| !l[field].is_null())
            .collect()
    }

    fn steps(&self) -> Vec<String> {
        self.lines_with("step").iter().map(|line| line["step"].as_str().unwrap().to_owned()).collect()
    }

    fn mail_to(&self, to: &str) -> Value {
        let mut mails = self.lines_with("message");
        mails.retain(|mail| mail["to"] == json!([to]));
        assert_eq!(mails.len(), 1, "{to}: {}", self.process.log());
        mails.remove(0)
    }
}

/// The link, which must be the same in both parts.
fn link_in(mail: &Value) -> String {
    let message = MessageParser::default().parse(mail["message"].as_str().unwrap()).unwrap();
    let link = button_link(&message.body_html(0).unwrap());
    assert!(message.body_text(0).unwrap().lines().any(|line| line == link), "{mail}");
    link
}

#[tokio::test]
#[ignore = "needs aiosmtpd"]
async fn mail_arrives_over_starttls_implicit_tls_and_plain_smtp_and_its_link_verifies() {
    let secrets = secrets_manager("smtp-password").await;
    let from_secrets_manager = [
        ("SMTP_SECURITY", "starttls"),
        ("SMTP_PASSWORD", ""),
        ("SMTP_PASSWORD_ARN", CREDENTIAL_ARN),
        ("AWS_ENDPOINT_URL_SECRETS_MANAGER", &secrets.url),
    ];
    let mailhog = [("SMTP_USERNAME", "test"), ("SMTP_PASSWORD", "test"), ("SMTP_FROM_EMAIL", "test@localhost")];
    for (mode, settings, tls, login) in [
        ("starttls", &from_secrets_manager[..], true, true),
        ("tls", &[("SMTP_SECURITY", "tls")], true, true),
        ("plain", &[("SMTP_USERNAME", ""), ("SMTP_PASSWORD", "")], false, false),
        ("plain", &[("SMTP_HOST", "127.1"), ("SMTP_SECURITY", "none")], false, false),
        ("catcher", &mailhog, false, true),
    ] {
        let server = SmtpServer::start(mode).await;
        let app = settings.iter().fold(server.setup(), |setup, (name, value)| setup.set(name, value)).start().await;
        mail_new_customer(&app, ANN).await;
        expect_fate(&app, ANN, Sent, "").await;

        let mail = server.mail_to(ANN);
        assert_eq!((&mail["tls"], &mail["login"]), (&json!(tls), &json!(login)), "{mode}");
        app.press(&link_in(&mail)).await.expect(200);
        assert!(app.is_verified(ANN).await);
    }
}

#[tokio::test]
#[ignore = "needs aiosmtpd"]
async fn long_links_unusual_addresses_and_names_come_through_mime_whole() {
    let server = SmtpServer::start("starttls").await;
    let app = server.setup().apps(WITH_REPLY_TO).start().await;
    let base = format!("https://localhost/{}?from=mail", "long.path/".repeat(47));
    for (username, typed, mailed, name) in [
        ("oneil", "o'neil@example.com", "o'neil@example.com", "Müller, Jo"),
        ("books", "ann@bücher.example", "ann@xn--bcher-kva.example", "<b>Jo</b>"),
        ("news", "ann+news=1@example.com", "ann+news=1@example.com", "山田太郎"),
    ] {
        let mut request = registration(username, typed);
        request["display_name"] = json!(name);
        request["verification_base_url"] = json!(base);
        app.post("/api/v1/auth/register", request).await.expect(201);
        expect_fate(&app, mailed, Sent, "").await;

        let mail = server.mail_to(mailed);
        let raw = mail["message"].as_str().unwrap();
        let message = MessageParser::default().parse(raw).unwrap();
        let (from, to) = (message.from().unwrap().as_list().unwrap(), message.to().unwrap().as_list().unwrap());
        assert_eq!(
            (from.len(), from[0].name(), from[0].address()),
            (1, Some("Müller, Jo"), Some("hello@shop.example"))
        );
        assert_eq!((to.len(), to[0].address(), &mail["from"]), (1, Some(mailed), &json!("hello@shop.example")));
        assert_eq!(message.reply_to().unwrap().first().unwrap().address(), Some("help@shop.example"));
        assert!(raw.contains("\r\nX-Entity-Ref-ID:") && raw.contains("Auto-Submitted: auto-generated\r\n"), "{raw}");
        assert!(message.date().is_some() && message.message_id().is_some() && message.subject().is_some());
        assert!(raw.split_once("\r\n\r\n").unwrap().1.lines().all(|line| line.len() <= 78), "{raw}");
        assert!(message.body_text(0).unwrap().contains(name) && !message.body_html(0).unwrap().contains("<b>Jo"));
        let link = link_in(&mail);
        assert!(link.len() > 550, "{link}");
        app.verify(&parameter(&link, "token"), &parameter(&link, "email")).await.expect(200);
    }
}

#[tokio::test]
#[ignore = "needs aiosmtpd"]
async fn neither_password_nor_mail_goes_to_a_server_without_trusted_tls() {
    for (mode, security, setting, words) in [
        ("catcher", "starttls", ("SMTP_HOST", "localhost"), "STARTTLS"),
        // The same server under a name that Mailproof does not treat as loopback, so it gets the default for remote
        // hosts.
        ("catcher", "", ("SMTP_HOST", "127.1"), "STARTTLS"),
        ("starttls", "starttls", ("SMTP_CA_FILE", ""), "certificate"),
        ("tls", "tls", ("SMTP_CA_FILE", ""), "certificate"),
        ("starttls", "starttls", ("SMTP_HOST", "127.0.0.1"), "not valid for name"),
    ] {
        let server = SmtpServer::start(mode).await;
        let app = server.setup().set("SMTP_SECURITY", security).set(setting.0, setting.1).start().await;
        mail_new_customer(&app, ANN).await;

        expect_fate(&app, ANN, KeptForOperator, words).await;
        assert!(!server.steps().iter().any(|step| step == "AUTH" || step == "MAIL"), "{:?}", server.steps());
    }
}

#[tokio::test]
#[ignore = "needs aiosmtpd"]
async fn an_smtp_refusal_is_classified_by_its_code_and_the_command_that_it_answers() {
    let server = SmtpServer::start("starttls").await;
    let app = server.setup().start().await;
    let cases = [
        ("RCPT", "550 5.1.1 No such user", Failed),
        ("MESSAGE", "554 Message rejected: Email address is not verified: case1@example.com", Failed),
        ("RCPT", "550 Unknown here at 5.7.1.9", Failed),
        ("DATA", "554 5.5.1 No valid recipients", Failed),
        ("MESSAGE", "552 5.3.4 Message too big", Failed),
        ("GREETING", "421 4.3.2 Too busy", Retried),
        ("GREETING", "554 5.3.2 No service", KeptForOperator),
        ("EHLO", "421 4.3.2 Shutting down", Retried),
        ("EHLO", "550 5.7.1 Go away", KeptForOperator),
        ("STARTTLS", "454 4.7.0 TLS not available", Retried),
        ("STARTTLS", "501 5.5.4 Syntax error", KeptForOperator),
        ("AUTH", "454 4.7.0 Try later", Retried),
        ("AUTH", "535 5.7.8 Bad credentials", KeptForOperator),
        ("MAIL", "451 4.3.0 Local error", Retried),
        ("MAIL", "550 5.1.0 Sender refused", KeptForOperator),
        ("RCPT", "450 4.2.0 Greylisted", Retried),
        ("RCPT", "530 Log in first", KeptForOperator),
        ("RCPT", "554 5.7.1 Relay access denied", KeptForOperator),
        ("RCPT", "553 5.1.8 Sender domain not found", KeptForOperator),
        ("DATA", "451 4.3.0 Queue full", Retried),
        ("MESSAGE", "452 4.3.1 Out of storage", Retried),
        ("MESSAGE", "550 5.4.5 Daily quota exceeded", KeptForOperator),
        ("RCPT", "552 5.2.2 Mailbox full", Retried),
        ("MESSAGE", "554 Message rejected: Email address is not verified: hello@shop.example", KeptForOperator),
        ("MESSAGE", "554 Access denied: the user may not send", KeptForOperator),
        ("MESSAGE", "550 The from address does not match a verified Sender Identity", KeptForOperator),
        ("MESSAGE", "554 5.2.252 SendAsDenied", KeptForOperator),
        ("MESSAGE", "554 5.2.2 The sender's mailbox is full", KeptForOperator),
        ("MESSAGE", "554 5.6.0 Malformed content", Failed),
        ("MESSAGE", "550 5.1.1 No such user", Failed),
        ("RCPT", "550 SPF check failed", KeptForOperator),
        ("RCPT", "550 5.7.1 No such user", Failed),
        ("MESSAGE", "550 5.7.26 Unauthenticated email is not accepted", KeptForOperator),
        ("MESSAGE", "552 5.6.0 DMARC check failed", KeptForOperator),
        ("QUIT", "421 4.4.2 Gone", Sent),
    ];
    let address = |index: usize| format!("case{index}@example.com");
    for (index, (step, reply, fate)) in cases.into_iter().enumerate() {
        server.refuse(step, reply);
        mail_new_customer(&app, &address(index)).await;
        expect_fate(&app, &address(index), fate, if fate == Sent { "" } else { &reply[4..] }).await;
        if index == 0 {
            eventually("QUIT", || async { server.steps().pop().filter(|step| step == "QUIT") }).await;
        }
    }

    app.advance(10 * MINUTE).await;
    for (index, (_, _, fate)) in cases.into_iter().enumerate() {
        let delivered = server.lines_with("message").iter().filter(|mail| mail["to"][0] == address(index)).count();
        assert_eq!(delivered, usize::from(fate != Failed), "{:?}", cases[index]);
    }
}

#[tokio::test]
#[ignore = "needs aiosmtpd"]
async fn a_message_that_the_server_never_confirms_is_retried_less_and_less_often() {
    let server = SmtpServer::start("starttls").await;
    let app = server.setup().start().await;
    server.refuse("MESSAGE", "SILENCE");
    mail_new_customer(&app, ANN).await;
    expect_fate(&app, ANN, Retried, "not confirmed: SMTP: no answer to the message").await;

    server.refuse("MESSAGE", "gibberish");
    for _ in 0..14 {
        app.advance(10 * MINUTE).await;
    }

    // Sent after 0, 10, 30 and 70 minutes or a little sooner. An ordinary temporary failure is retried every ten.
    let copies = server.steps().iter().filter(|step| *step == "DATA").count();
    assert!((4..=5).contains(&copies), "{copies}");
    server.refuse("none", "");
    app.advance(3 * HOUR).await;
    expect_fate(&app, ANN, Sent, "").await;
}

#[tokio::test]
async fn smtp_settings_that_cannot_work_stop_the_start_and_are_named() {
    let secrets = secrets_manager("unused").await;
    let good = TestApp::setup()
        .set("AWS_ENDPOINT_URL_SECRETS_MANAGER", &secrets.url)
        .set("EMAIL_PROVIDER", "smtp")
        .set("SMTP_HOST", "localhost")
        .set("SMTP_FROM_EMAIL", SENDER);
    for (name, value) in [
        ("EMAIL_PROVIDER", "pigeon"),
        ("SMTP_HOST", ""),
        ("SMTP_FROM_EMAIL", ""),
        ("SMTP_SECURITY", "maybe"),
        ("SMTP_USERNAME", "mailer"),
        ("SMTP_PASSWORD_ARN", MISSING_ARN),
        ("SMTP_CA_FILE", "no-such-file.pem"),
        ("SMTP_CA_FILE", "Cargo.toml"),
    ] {
        let refusal = refusal_to_start(good.clone().set(name, value)).await;
        assert!(refusal.contains(name), "{refusal}");
    }
}
