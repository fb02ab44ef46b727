//! Signs up two test addresses on a stack, follows a verification and a bounce, and names the part that fails.

use std::time::{Duration, Instant};

use mailproof_shared::Engine;
use mailproof_shared::error::with_causes;
use mailproof_shared::keys::Purpose;
use mailproof_shared::operations::operator::api_keys::{add_key, remove_key};
use mailproof_shared::records::{App, Delivery, Hold, JobStatus};
use mailproof_shared::values::{KeySecret, Token, VerificationId, random_hex};
use reqwest::RequestBuilder;
use serde_json::{Value, json};
use tokio::sync::OnceCell;

use super::Finding;
use super::person::{Person, PersonState};

/// The stream delivers a job well within this. The scheduled run can too, by chance, but not for both mails.
const STREAM_TIME: Duration = Duration::from_secs(20);
const POLL: Duration = Duration::from_millis(200);

const FIX_GATEWAY: &str = "see that the URL is the stack's ApiUrl, that a custom domain's DNS record points at \
                           DomainTarget, and that nothing in front of the gateway answers in its place";
const FIX_FUNCTION: &str = "read the ERROR lines of the functions' log, which name a bad setting or a missing \
                            permission. If there are none, the function was throttled or cannot start: give \
                            `sam build` and `sam deploy` the same Architecture";
const FIX_STREAM: &str = "enable the mailer's event source: aws lambda list-event-source-mappings shows its state \
                          and last result. A new one takes a minute or two to begin";
const FIX_MAILER: &str = "read the ERROR lines of the mailer's log, and see that its schedule is enabled and that it \
                          is not throttled";
const FIX_SES: &str = "`mailproof doctor` with no --journey shows what SES lacks, such as a verified sender in this \
                       region. For AccessDenied, add the app's sender to OtherSenders";
const FIX_EVENTBRIDGE: &str = "enable the stack's FeedbackRule on the default bus and its configuration set's event \
                               destination, and look in the FailedEvents queue for a bounce that the mailer failed on";

type Step<T = ()> = Result<T, Finding>;

/// An API key, which is made only if it is needed.
struct Key {
    name: String,
    secret: OnceCell<Option<KeySecret>>,
}

pub struct Journey<'a> {
    pub engine: &'a Engine,
    pub http: reqwest::Client,
    pub url: &'a str,
    /// The longest wait for one mail, or for the bounce.
    pub max_wait: Duration,
    /// False where SES sends from another region, whose events the stack does not get.
    pub receives_bounces: bool,
}

impl Journey<'_> {
    /// Prints each step as it passes. Gives what failed.
    pub async fn take(&self) -> anyhow::Result<Vec<Finding>> {
        let (mut verifier, mut bouncer) = (Person::new("success")?, Person::new("bounce")?);
        let key = Key { name: format!("doctor-{}", random_hex::<6>()), secret: OnceCell::new() };
        let walked = tokio::select! {
            walked = self.walk(&mut verifier, &mut bouncer, &key) => walked,
            _ = tokio::signal::ctrl_c() => Err(Finding::failed("journey", "interrupted", "run it again")),
        };
        let remove = async {
            let engine = self.engine;
            let removed = tokio::join!(verifier.remove(engine), bouncer.remove(engine), remove_key(engine, &key.name));
            removed.0.and(removed.1).and(removed.2.map(drop)).map_err(|error| {
                let left = format!("{}, {} and any key {}: {error}", verifier.email(), bouncer.email(), key.name);
                Finding::failed("clean-up", left, "erase those two through the admin API, and remove the key")
            })
        };
        let removed = timed("clean-up", "what the journey made is removed", remove).await;
        Ok(walked.err().into_iter().chain(removed.err()).collect())
    }

    async fn walk(&self, verifier: &mut Person, bouncer: &mut Person, key: &Key) -> Step {
        timed("sign-up", &format!("{} at {}", verifier.email(), self.url), self.sign_up(verifier, key)).await?;
        timed("mail", "the stream woke the mailer, and SES took the mail", self.mail(verifier)).await?;
        timed("verify", "the hosted page's button verified the address", self.verify(verifier)).await?;
        timed("sign-up", &format!("{} at {}", bouncer.email(), self.url), self.sign_up(bouncer, key)).await?;
        timed("mail", "SES took the second mail", self.mail(bouncer)).await?;
        if !self.receives_bounces {
            println!("{}", Finding::skipped("bounce", "none come back from SES in another region"));
            return Ok(());
        }
        timed("bounce", "it came back through EventBridge as a suppression", self.bounce(bouncer)).await
    }

    /// Through the link API, where an admin token takes it past Turnstile and the limit for this IP address.
    /// If that API is closed, through the verification API.
    async fn sign_up(&self, person: &mut Person, key: &Key) -> Step {
        let token = self.engine.keys.issue(Purpose::Admin, "doctor").await.map_err(unreadable)?;
        let password = format!("{}aA1!", Token::generate().expose());
        let body =
            json!({"username": format!("doctor_{}", random_hex::<6>()), "email": person.email(), "password": password});
        let register = self.http.post(format!("{}/api/v1/auth/register", self.url)).bearer_auth(token).json(&body);
        if self.send(register).await?.is_some() {
            return Ok(());
        }
        let make_key = || async { add_key(self.engine, &key.name, self.engine.apps().await?.default_app()).await };
        let secret = key.secret.get_or_try_init(make_key).await.map_err(unreadable)?;
        let create = self.http.post(format!("{}/v1/verifications", self.url)).json(&json!({"email": person.email()}));
        let created = self.send(create.bearer_auth(secret.as_ref().map(KeySecret::expose).unwrap_or_default())).await?;
        person.verification = created.and_then(|it| VerificationId::parse(it["id"].as_str()?, App::DEFAULT_ID));
        let closed = || Finding::failed("journey", "both of its APIs are closed", "add link or verifications to Apis");
        person.verification.as_ref().map(drop).ok_or_else(closed)
    }

    async fn mail(&self, person: &Person) -> Step {
        let was_taken =
            |now: PersonState| now.mail.filter(|mail| mail.status != JobStatus::Queued || mail.reason.is_some());
        let stream_wait = STREAM_TIME.min(self.max_wait / 2);
        if let Some(mail) = self.watch(person, stream_wait, was_taken).await? {
            return check_delivery(mail);
        }
        eprintln!("the mail is still queued; waiting for the mailer's next run");
        match self.watch(person, self.max_wait - stream_wait, was_taken).await? {
            Some(mail) => check_delivery(mail).and(Err(Finding::failed(
                "stream",
                format!("the mail waited over {stream_wait:?}, until the mailer's own run found it"),
                FIX_STREAM,
            ))),
            None => Err(Finding::failed("mailer", format!("nothing took the mail in {:?}", self.max_wait), FIX_MAILER)),
        }
    }

    async fn verify(&self, person: &mut Person) -> Step {
        let link = person.link(self.engine, self.url).await.map_err(unreadable)?;
        let (page, fields) = link.split_once('?').unwrap_or_default();
        self.send(self.http.get(&link)).await?;
        self.send(self.http.post(page).body(fields.to_owned())).await?;
        let verified = self.watch(person, Duration::ZERO, |now| now.is_verified.then_some(())).await?;
        verified.ok_or_else(|| Finding::failed("function", "the button verified nothing", FIX_FUNCTION))
    }

    async fn bounce(&self, person: &Person) -> Step {
        let text = || format!("SES took the mail, and no EventBridge event brought its bounce in {:?}", self.max_wait);
        let suppressed = self.watch(person, self.max_wait, |now| now.is_suppressed.then_some(())).await?;
        suppressed.ok_or_else(|| Finding::failed("eventbridge", text(), FIX_EVENTBRIDGE))
    }

    /// Gives the reply's body, or None if the function says that it has no such route.
    async fn send(&self, request: RequestBuilder) -> Step<Option<Value>> {
        let unreached = |error: reqwest::Error| {
            Finding::failed("gateway", format!("{}: {}", self.url, with_causes(&error.without_url())), FIX_GATEWAY)
        };
        let reply = request.send().await.map_err(unreached)?;
        // Every reply of a function has this header, and none of the gateway's own.
        let (status, is_ours) = (reply.status(), reply.headers().contains_key("x-content-type-options"));
        let body = reply.json::<Value>().await.unwrap_or_default();
        let message = body["message"].as_str().or(body["detail"].as_str());
        let text = format!("{} answered {status} {}", self.url, message.unwrap_or_default());
        match status.as_u16() {
            200..400 if is_ours => Ok(Some(body)),
            404 if is_ours => Ok(None),
            // The gateway's answers for a function that crashed, ran out of time or was throttled.
            500 | 503 => Err(Finding::failed("function", text, FIX_FUNCTION)),
            400 | 429 if is_ours => {
                let text = format!("{text} {}", body.get("errors").map(Value::to_string).unwrap_or_default());
                Err(Finding::failed("function", text, "raise DailyCap if it is used up, or let the domain sign up"))
            }
            _ => Err(Finding::failed("gateway", text, FIX_GATEWAY)),
        }
    }

    /// Looks the person up until `find` finds something, or `max_wait` runs out.
    async fn watch<T>(
        &self,
        person: &Person,
        max_wait: Duration,
        find: impl Fn(PersonState) -> Option<T>,
    ) -> Step<Option<T>> {
        let started = Instant::now();
        loop {
            let state = person.state(self.engine).await.map_err(unreadable)?;
            let elsewhere = || Finding::failed("gateway", "the sign-up is not in this stack's table", FIX_GATEWAY);
            let found = find(state.ok_or_else(elsewhere)?);
            if found.is_some() || started.elapsed() >= max_wait {
                return Ok(found);
            }
            tokio::time::sleep(POLL).await;
        }
    }
}

/// Passes if the mail was sent. Otherwise the stored reason says where to look.
fn check_delivery(mail: Delivery) -> Step {
    let (hold, reason) = (mail.held_by(), mail.reason.unwrap_or_default());
    match mail.status {
        JobStatus::Sent | JobStatus::Bounced | JobStatus::Complained => Ok(()),
        _ if matches!(hold, Some(Hold::DailyCap | Hold::SendRate)) => {
            Err(Finding::failed("mailer", reason, "raise DailyCap or SendRate"))
        }
        _ if reason.contains("SES: ") || reason.contains("provider") => Err(Finding::failed("ses", reason, FIX_SES)),
        _ => Err(Finding::failed("mailer", reason, FIX_MAILER)),
    }
}

fn unreadable(error: mailproof_shared::Error) -> Finding {
    Finding::unreadable("table", error, "the actions that docs/commands.md lists for doctor --journey")
}

async fn timed(name: &'static str, done: &str, step: impl Future<Output = Step>) -> Step {
    let started = Instant::now();
    let outcome = step.await;
    let seconds = started.elapsed().as_secs_f64();
    outcome
        .map(|()| println!("{}", Finding::passed(name, format!("{seconds:5.2} s  {done}"))))
        .map_err(|failure| Finding { text: format!("{seconds:5.2} s  {name}: {}", failure.text), ..failure })
}
