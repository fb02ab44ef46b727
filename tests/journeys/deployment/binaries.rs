//! The binaries that are deployed, taking the files of events/ through Lambda's runtime API.

use std::collections::{BTreeMap, BTreeSet};

use mailproof_shared::clock::{Clock, days};
use mailproof_shared::keys::Purpose;
use mailproof_shared::records::{Account, AddressRecord, MailClass, MailJob, Quota, WebhookJob};
use mailproof_shared::table::Change;
use mailproof_shared::values::Address;
use mailproof_tests::*;
use reqwest::StatusCode;

use super::emulator::{Aws, Emulated, sample};
use super::template::{STACK, Template, list, text};

const LINK_TOKEN: &str = "TokenFromTheMail0000000000000000";

/// Runs samples, with what earlier ones gave in place of their placeholders.
struct Samples {
    aws: Aws,
    functions: BTreeMap<String, Emulated>,
    values: Vec<(&'static str, String)>,
    used: BTreeSet<String>,
}

impl Samples {
    fn fill(&mut self, placeholder: &'static str, value: impl ToString) {
        self.values.insert(0, (placeholder, value.to_string()));
    }

    async fn run(&mut self, name: &str) -> Value {
        self.used.insert(format!("{name}.json"));
        self.functions[name.split('/').next().unwrap()].invoke(sample(name, &self.values)).await
    }

    async fn answer(&mut self, name: &str, status: u16) -> Reply {
        Reply::from_lambda(&self.run(name).await).expect(status)
    }

    async fn post(&self, function: &str, path: &str, body: &Value) -> Reply {
        Reply::from_lambda(&self.functions[function].invoke(gateway_event("POST", path, "203.0.113.8", body)).await)
    }

    async fn register(&self, username: &str, email: &str) -> Reply {
        self.post("register", "/api/v1/auth/register", &registration(username, email)).await
    }

    async fn verify_by_link(&mut self, email: &str) {
        self.run("mailer/tick").await;
        let body = json!({"token": self.last_mail(email).token(), "email": email});
        self.post("verify", "/api/v1/auth/verify-email", &body).await.expect(200);
    }

    fn last_mail(&self, to: &str) -> Mail {
        Mail(self.aws.backend.inbox.mails(Some(to)).pop().unwrap())
    }

    /// From register through the stream's record and the mailer to verify.
    async fn link(&mut self) {
        let id = self.answer("register/link", 201).await.string("/user/id");
        assert!(self.aws.backend.inbox.mails(None).is_empty());
        let job = self.aws.engine.table.scan::<MailJob>(None).await.unwrap().records.remove(0);
        self.fill("ACCOUNT_ID", &id);
        self.fill("MAIL#JOB_ID", &job.key.sk);
        assert_eq!(self.run("mailer/stream").await, json!({"jobs": 1}));
        let mail = self.last_mail(ANN);
        assert!(mail.link().starts_with("https://abc123.execute-api.us-east-1.amazonaws.com/verify-email?"));

        self.answer("resend/link", 200).await;
        assert_eq!(self.answer("resend/form", 200).await["stat"], "ok");
        self.answer("resend/admin", 204).await;
        self.answer("session/login", 403).await;
        // Its body is in base64, so it keeps its placeholder.
        assert_eq!(self.answer("verify/form", 200).await["error_description"], "verification code not recognized");
        self.fill(LINK_TOKEN, mail.token());
        self.answer("verify/page", 200).await;
        assert_eq!(self.answer("verify/link", 200).await["user_id"], id);
        assert_eq!(self.answer("bypass/find", 200).await["emailVerified"], true);
        self.answer("session/login", 200).await;
        assert_eq!(self.answer("session/keys", 200).await["keys"][0]["alg"], "RS256");
    }

    async fn codes(&mut self) {
        let token = self.answer("register/code", 201).await.string("/emailVerificationToken");
        self.fill("SIGN_UP_TOKEN", token);
        self.answer("resend/code", 201).await;
        let token = self.answer("register/onboarding", 200).await.string("/data/token");
        self.fill("REGISTRATION_TOKEN", token);
        let id = self.answer("register/onboarding-code", 200).await.string("/data/_id");
        self.fill("VALIDATION_ID", id);
        assert_eq!(self.run("mailer/tick").await, json!({"jobs": 6}));
        for (name, to, status) in
            [("verify/code", "bob@example.com", 201), ("verify/onboarding", "cy@example.com", 200)]
        {
            self.fill("123456\\", format!("{}\\", self.last_mail(to).code()));
            self.answer(name, status).await;
        }
        let id = self.answer("bypass/create", 201).await.string("/id");
        self.fill("CUSTOMER_ID", id);
        assert_eq!(self.answer("bypass/verify", 200).await["emailVerified"], true);
    }

    async fn workers(&mut self) {
        // Two of the metrics are written only for a day that is half full, and a webhook that is late.
        let (table, now) = (self.aws.engine.table.clone(), Clock::default().now());
        let mut quota = table.get::<Quota>(Quota::key()).await.unwrap().unwrap();
        quota.count(MailClass::Public, 30_000, now.start_of_day(), now);
        let mut late = table.scan::<WebhookJob>(None).await.unwrap().records.remove(0);
        late.delivery.created_at = now - days(1);
        table.commit(Change::new().with(&quota).with(&late)).await.unwrap();
        self.register("halfway", "halfway@example.com").await.expect(201);
        assert_eq!(self.run("mailer/tick").await, json!({"jobs": 1}));

        // This mail is still queued when its address bounces, and so fails.
        let id = self.register("gone", "gone@example.com").await.expect(201).string("/user/id");
        assert_eq!(self.run("mailer/bounce").await, json!({"recipients": 1}));
        assert_eq!(self.run("mailer/complaint").await, json!({"recipients": 1}));
        assert_eq!(self.run("mailer/tick").await, json!({"jobs": 1}));
        assert_ne!(self.register("annoyed", "annoyed@example.com").await.status, 201);

        let job = table.scan::<WebhookJob>(None).await.unwrap().records.remove(0);
        self.fill("WEBHOOK#JOB_ID", format!("WEBHOOK#{}", job.id));
        assert_eq!(self.run("webhook/stream").await, json!({"jobs": 1}));
        assert!(self.run("webhook/tick").await["jobs"].as_u64().unwrap() > 1);

        // A binary's clock is the system's, so the account is made old instead, and loses the record of its mail.
        let accounts = table.scan::<Account>(None).await.unwrap().records;
        let mut account = accounts.into_iter().find(|account| account.id.to_string() == id).unwrap();
        account.created_at = Clock::default().now() - days(31);
        let address = AddressRecord::key(&Address::parse("gone@example.com").unwrap());
        let mut record = table.get::<AddressRecord>(address).await.unwrap().unwrap();
        let mut fields = json!(*record);
        fields["verification_mails"] = json!([]);
        *record = serde_json::from_value(fields).unwrap();
        table.commit(Change::new().with(&account).with(&record)).await.unwrap();
        for (name, purged) in [("cleanup/dry-run", 1), ("cleanup/tick", 1), ("cleanup/tick", 0)] {
            assert_eq!(self.run(name).await["purged"], purged);
        }
    }
}

/// Checks a line against CloudWatch's embedded metric format, and gives its metric's name.
fn embedded_metric(line: &Value) -> String {
    let age = Clock::default().now().millis() - line["_aws"]["Timestamp"].as_u64().unwrap();
    assert!(age < HOUR * 1000, "{line}");
    let metric = &line["_aws"]["CloudWatchMetrics"][0]["Metrics"][0];
    let directive = json!({"Namespace": "Mailproof", "Dimensions": [["Stack"]], "Metrics": [metric]});
    assert_eq!(line["_aws"]["CloudWatchMetrics"], json!([directive]));
    assert!(metric["Unit"] == "Count" || metric["Unit"] == "Seconds", "{line}");
    let name = text(&metric["Name"]);
    assert!(line[&name].is_number() && line["Stack"] == STACK, "{line}");
    name
}

/// The names of Mailproof's own metrics on the dashboard and in the alarms.
fn watched_metrics() -> BTreeSet<String> {
    let template = Template::with(&[]);
    let dashboard: Value = text(&template.properties("Dashboard")["DashboardBody"]).parse().unwrap();
    let graphed = list(&dashboard["widgets"]).into_iter().flat_map(|widget| list(&widget["properties"]["metrics"]));
    let mut metrics: Vec<[Value; 4]> = graphed.map(|row| [0, 1, 2, 3].map(|at| row[at].clone())).collect();
    for alarm in template.names_of("AWS::CloudWatch::Alarm").into_iter().map(|name| template.properties(name)) {
        for it in list(&alarm["Metrics"]).into_iter().map(|query| &query["MetricStat"]["Metric"]).chain([&alarm]) {
            let dimension = &it["Dimensions"][0];
            metrics
                .push([&it["Namespace"], &it["MetricName"], &dimension["Name"], &dimension["Value"]].map(Clone::clone));
        }
    }
    metrics.retain(|metric| metric[0] == "Mailproof");
    assert!(metrics.iter().all(|metric| metric[2] == "Stack" && metric[3] == STACK), "{metrics:?}");
    metrics.iter().map(|metric| text(&metric[1])).collect()
}

#[tokio::test]
#[ignore = "needs aws-sam-cli and cargo build"]
async fn every_sample_event_runs_on_the_binaries_with_the_expected_logs_and_metrics() {
    let receiver = Receiver::start(|it| async move { if it.index == 0 { StatusCode::GONE } else { StatusCode::OK } });
    let receiver = receiver.await;
    let aws = Aws::start(&receiver).await;
    let admin = aws.engine.keys.issue(Purpose::Admin, "tester").await.unwrap();
    let functions = aws.emulate().await;
    let mut samples = Samples { aws, functions, values: vec![("ADMIN_TOKEN", admin)], used: BTreeSet::new() };
    samples.link().await;
    samples.codes().await;
    samples.workers().await;
    assert_eq!(receiver.events("email.bounced").len() + receiver.events("email.complained").len(), 2);
    // One more metric is written only for a bounce that is the sender's fault.
    let mut refused = sample("mailer/bounce", &[]);
    refused["detail"]["bounce"]["bouncedRecipients"] = json!([{"emailAddress": "halfway@example.com", "status": "5.7.26", "diagnosticCode": "smtp; 550 5.7.26 DMARC"}]);
    samples.functions["mailer"].invoke(refused).await;

    let mut emitted = BTreeSet::new();
    for (name, function) in &samples.functions {
        for file in repository("events").join(name).read_dir().unwrap() {
            let file = format!("{name}/{}", file.unwrap().file_name().display());
            assert!(samples.used.contains(&file), "events/{file} was not run");
        }
        let (metrics, logs): (Vec<_>, Vec<_>) =
            function.lines().into_iter().partition(|(_, it)| it["_aws"].is_object());
        emitted.extend(metrics.iter().map(|(_, line)| embedded_metric(line)));
        assert!(!logs.is_empty(), "{name} logged nothing");
        for (invocation, line) in logs {
            assert_eq!(line["span"]["request_id"], invocation, "{line}");
            assert!(line["level"].is_string() && line["message"].is_string(), "{line}");
            assert_eq!(line["gateway_request_id"].is_string(), line["message"] == "request", "{line}");
            assert_eq!(line["ms"].is_u64(), line["message"] == "request", "{line}");
        }
    }
    assert_eq!(emitted, watched_metrics());
}

#[tokio::test]
#[ignore = "needs aws-sam-cli and cargo build"]
async fn the_metrics_count_a_change_of_address_as_verified_and_a_suppressed_resend_as_refused() {
    let receiver = Receiver::accepting().await;
    let aws = Aws::start(&receiver).await;
    let functions = aws.emulate().await;
    let mut samples = Samples { aws, functions, values: vec![], used: BTreeSet::new() };
    let new = "moved@example.com";
    samples.register("ann", ANN).await.expect(201);
    samples.verify_by_link(ANN).await;
    let change = json!({"email": ANN, "password": PASSWORD, "new_email": new});
    samples.post("session", "/api/v1/auth/change-email", &change).await.expect(200);
    samples.verify_by_link(new).await;
    samples.register("next", ANN).await.expect(201);
    samples.fill("gone@example.com", ANN);
    samples.run("mailer/bounce").await;
    assert_eq!(samples.answer("resend/form", 200).await["code"], 210);

    for (function, metric, times) in [("verify", "Verified", 2), ("resend", "Refusals", 1)] {
        let lines = samples.functions[function].lines();
        assert_eq!(lines.iter().filter(|(_, line)| line[metric] == 1).count(), times, "{metric}");
    }
}

#[tokio::test]
#[ignore = "needs cargo build"]
async fn a_bad_setting_stops_the_start_and_is_named() {
    let aws = Aws::start(&Receiver::accepting().await).await;
    let cases = [
        ("register", "MAILPROOF_SIGNUPS_PER_IP", "many", &[][..]),
        ("verify", "MAILPROOF_LOG", "loud", &[]),
        ("resend", "MAILPROOF_LINK_ORIGINS", "https://example.com/path", &[]),
        ("bypass", "MAILPROOF_SECRET_ARN", "no-such-secret", &[]),
        ("session", "MAILPROOF_HIDE_ACCOUNTS", "true", &[("MAILPROOF_LOGIN_POLICY", "allow")]),
        ("mailer", "AWS_SES_FROM_EMAIL", "nobody", &[]),
        ("webhook", "MAILPROOF_TABLE", "", &[]),
        ("cleanup", "MAILPROOF_PURGE_AFTER_DAYS", "-1", &[]),
    ];
    for (function, name, value, others) in cases {
        let mut command = aws.command(binary(function), function);
        let complaint = Output::of(command.envs(others.iter().copied()).env(name, value)).await.failure();
        let line: Value = complaint.parse().unwrap_or_else(|_| panic!("{complaint}"));
        assert!(text(&line["message"]).starts_with(&format!("{name}: ")), "{complaint}");
    }
}
