//! Checks the table, the inbox and the webhooks against the replies that people got.

use std::collections::{HashMap, HashSet};

use mailproof_shared::values::Address;
use mailproof_tests::*;

use super::purposes::CANCELED;
use super::report::Report;
use super::verifications::VERIFIED;

/// What the replies to one person's requests said had been done.
#[derive(Default, Debug)]
pub struct Story {
    pub email: String,
    /// False after a 5xx, whose request may have taken effect or not.
    pub finished: bool,
    pub mails: usize,
    /// Of `mails`, those that no webhook announces.
    pub quiet_mails: usize,
    pub events: Vec<&'static str>,
    pub codes_compared: usize,
    pub wrong_codes: usize,
    pub wrong_passwords: usize,
    pub asked_for_deletion: bool,
    /// The digits of the ids of the verifications that were erased by reference.
    pub erased: Vec<String>,
}

impl Story {
    /// Nothing that was acknowledged is lost, and only a request that got a 5xx can have added to it.
    #[track_caller]
    fn expect(&self, what: &str, acknowledged: usize, found: usize) {
        let in_doubt = if self.finished { 0 } else { 1 };
        assert!((acknowledged..=acknowledged + in_doubt).contains(&found), "{found} {what} for {self:?}");
    }

    fn told_of(&self, event: &str) -> usize {
        self.events.iter().filter(|told| **told == event).count()
    }
}

/// A copy of the table, by partition.
struct Table(HashMap<String, Vec<Value>>);

impl Table {
    async fn read(app: &TestApp) -> Self {
        let mut partitions = HashMap::<String, Vec<Value>>::new();
        for item in app.raw_dump().await {
            let item: Value =
                serde_dynamo::from_item(serde_json::from_value::<serde_dynamo::Item>(item).unwrap()).unwrap();
            partitions.entry(text(&item["pk"]).to_owned()).or_default().push(item);
        }
        Self(partitions)
    }

    fn all(&self, kind: &str) -> Vec<&Value> {
        self.0.values().flatten().filter(|item| item["kind"] == kind).collect()
    }

    fn partition(&self, pk: &str) -> &[Value] {
        self.0.get(pk).map_or(&[], Vec::as_slice)
    }

    /// The highest count among the partition's counters of this name.
    fn hits(&self, pk: &str, name: &str) -> usize {
        let counters = self.partition(pk).iter().filter(|item| text(&item["sk"]).starts_with(name));
        counters.map(|counter| counter["hits"].as_u64().unwrap() as usize).max().unwrap_or(0)
    }

    /// An attempt whose result was lost has arrived, and the mail had become needless before the next one.
    fn was_rightly_dropped(&self, job: &Value) -> bool {
        let items = self.partition(text(&job["pk"]));
        let has = |field: &str| items.iter().any(|item| item.pointer(field).is_some_and(|it| !it.is_null()));
        let has_event = |action: &str| items.iter().any(|it| it["action"] == action && it["failure"].is_null());
        match job["delivery"]["reason"].as_str().and_then(|reason| reason.strip_prefix("Not sent: ")) {
            Some("the invitation no longer works") => true,
            Some("the verification has ended" | "the verification was canceled") => has("/ended"),
            Some("its link no longer works") if job["letter"] == "reset_password" => has_event("reset_password"),
            Some("its link no longer works") => has("/verified_at"),
            Some("its code no longer works") if job["letter"] == "login_code" => self
                .partition(&format!("LOGIN#{}", text(&job["link"])))
                .iter()
                .all(|it| it["kind"] != "login_challenge"),
            Some("its code no longer works") => has("/verified_at") || has("/validation/validated_at"),
            Some("a newer mail takes its place") => {
                items.iter().any(|it| it["letter"] == job["letter"] && text(&it["sk"]) > text(&job["sk"]))
            }
            _ => false,
        }
    }

    fn address(&self, email: &str) -> Option<&Value> {
        self.partition(&address_key(email)).iter().find(|item| item["kind"] == "address")
    }
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn address_key(email: &str) -> String {
    format!("ADDRESS#{}", Address::parse(email).unwrap().digest())
}

pub async fn audit(
    app: &TestApp,
    stories: &[Story],
    inbox: &HashMap<String, Vec<Mail>>,
    receiver: &Receiver,
    report: &mut Report,
) {
    let table = Table::read(app).await;
    let accounts = whole_accounts(&table);
    table.all("mail").into_iter().for_each(|job| check_mail_job(&table, job));

    let (deliveries, mut ids) = (receiver.received(), HashSet::new());
    let mut webhooks = HashMap::<String, Vec<Value>>::new();
    for event in deliveries.iter().filter(|delivery| ids.insert(delivery.headers["webhook-id"].clone())) {
        let event = event.json();
        webhooks.entry(text(&event["data"]["email"]).to_owned()).or_default().push(event);
    }
    for story in stories {
        let events = webhooks.remove(&story.email).unwrap_or_default();
        check_story(story, &table, accounts.get(story.email.as_str()).copied(), &events);
        story.expect("mails", story.mails, inbox.get(&story.email).map_or(0, Vec::len));
    }

    report.journeys = stories.len();
    report.finished = stories.iter().filter(|story| story.finished).count();
    report.mails = inbox.values().map(Vec::len).sum();
    report.duplicate_mails = app.stack.backend.inbox.mails(None).len() - report.mails;
    report.webhooks = ids.len();
    report.duplicate_webhooks = deliveries.len() - ids.len();
}

/// Every mail has been sent or has become needless, except that a decoy's is dropped and a test has none.
fn check_mail_job(table: &Table, job: &Value) {
    let verification = table.partition(text(&job["pk"])).iter().find(|item| item["kind"] == "verification");
    let has = |term: &str| verification.is_some_and(|it| it["added"]["terms"][term] == true);
    let (status, reason) = (&job["delivery"]["status"], &job["delivery"]["reason"]);
    let is_as_meant = match has("is_decoy") {
        true => reason == "Not sent: the verification is a decoy",
        false => status == "sent" || table.was_rightly_dropped(job),
    };
    assert!(is_as_meant && !has("is_test") && job["sealed"].is_null(), "{job}");
}

/// Checks that no account is duplicated or incomplete, whatever the replies said, and gives the accounts by address.
fn whole_accounts(table: &Table) -> HashMap<&str, &Value> {
    let (accounts, usernames, organizations) = (table.all("account"), table.all("username"), table.all("organization"));
    let mut by_address = HashMap::new();
    for account in &accounts {
        let email = text(&account["email"]);
        assert!(by_address.insert(email, *account).is_none(), "{email} has two accounts");
        let holder = &table.address(email).unwrap()["holder"];
        let verified = !account["verified_at"].is_null();
        assert_eq!((&holder["account"], &holder["verified"]), (&account["id"], &json!(verified)), "{account}");
        let successes = |action: &str| {
            let items = table.partition(text(&account["pk"])).iter();
            items.filter(|item| item["action"] == action && item["failure"].is_null()).count()
        };
        assert_eq!((successes("register"), successes("verify")), (1, usize::from(verified)), "{account}");
    }
    let ids = |items: &[&Value], pointer: &str| {
        let mut ids: Vec<String> =
            items.iter().filter_map(|item| Some(item.pointer(pointer)?.as_str()?.into())).collect();
        ids.sort();
        ids
    };
    let named: Vec<&Value> = accounts.iter().filter(|account| account["username"].is_string()).copied().collect();
    assert_eq!(ids(&table.all("address"), "/holder/account"), ids(&accounts, "/id"), "claims on addresses");
    assert_eq!(ids(&usernames, "/account"), ids(&named, "/id"), "claims on usernames");
    assert_eq!(ids(&organizations, "/id"), ids(&accounts, "/membership/organization"), "organizations");
    by_address
}

/// Of the registration or the account that a webhook is about.
fn partition_of(subject: &Value) -> Option<String> {
    let registration = subject["registration_id"].as_str().map(|id| format!("REGISTRATION#{id}"));
    registration.or_else(|| Some(format!("ACCOUNT#{}", subject["account_id"].as_str()?)))
}

/// `events` are the story's webhooks, without their duplicates.
fn check_story(story: &Story, table: &Table, account: Option<&Value>, events: &[Value]) {
    let delivered = |name: &str| events.iter().filter(|event| event["type"] == name).count();
    for name in ["account.registered", "email.verified", "account.deleted", VERIFIED, CANCELED] {
        story.expect(name, story.told_of(name), delivered(name));
    }
    let exists = delivered("account.registered") - delivered("account.deleted");
    assert_eq!(usize::from(account.is_some()), exists, "{story:?}");
    if let Some(account) = account {
        assert_eq!(usize::from(!account["verified_at"].is_null()), delivered("email.verified"), "{story:?}");
        let counted = table.hits(text(&account["pk"]), "COUNT#passwords");
        assert!(counted >= story.wrong_passwords, "{counted} wrong passwords counted for {story:?}");
    }
    // A deletion can come between a mail and its recording.
    if !story.asked_for_deletion {
        // Nor is a mail announced if its result was lost and it was then dropped.
        let places: HashSet<_> = events.iter().filter_map(|event| partition_of(&event["data"])).collect();
        let jobs = places.iter().flat_map(|place| table.partition(place));
        let has_event = |job: &&Value| job["letter"] == "verify_link" || job["letter"] == "verify_code";
        let dropped = jobs.filter(has_event).filter(|job| table.was_rightly_dropped(job)).count();
        story.expect(
            "mails announced",
            story.mails - story.quiet_mails,
            delivered("email.verification_sent") + dropped,
        );
    }

    for id in &story.erased {
        // A count of guesses that arrives late can outlast an erasure. It says nothing of the person.
        let left = table.0.values().flatten().find(|item| item["hits"].is_null() && item.to_string().contains(id));
        assert_eq!(left, None, "something is left of {story:?}");
    }

    // A verification's guesses have been checked in its replies.
    let Some(partition) = events.first().and_then(|event| partition_of(&event["data"])) else { return };
    story.expect("guesses counted", story.codes_compared, table.hits(&partition, "COUNT#codes"));
    // The right code is counted here too, and its refund may be lost.
    let counted = table.hits(&address_key(&story.email), "COUNT#codes");
    assert!(counted >= story.wrong_codes, "{counted} wrong codes counted against the address of {story:?}");
    if delivered("account.deleted") > 0 {
        assert!(table.partition(&partition).is_empty(), "something is left of {story:?}");
    }
}
