//! The journeys through verifications that have a purpose, with a live key, with a test key, and as a decoy.

use mailproof_tests::*;

use super::journeys::{GUESSES_ALLOWED, Journey};
use super::round::Person;
use super::verifications::VERIFIED;

pub const CANCELED: &str = "verification.canceled";

/// How the person shows the secret.
#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    Link,
    CodeOnPage,
    CodeThroughApi,
}

pub const WAYS: [Way; 3] = [Way::Link, Way::CodeOnPage, Way::CodeThroughApi];

/// A verification, with the secrets of its first mail.
struct Started {
    path: String,
    page_token: String,
    link_token: String,
    code: String,
}

impl Journey {
    /// Whatever can be repeated is sent twice, as by a server or a browser that lost the first reply.
    pub(super) async fn purpose(&self, person: &mut Person<'_>, server: &Server, purpose: &str) -> Option<()> {
        // A change of address cancels the earlier one as it starts, and a reset as it is redeemed.
        let earlier_purpose = if purpose == "change_email" { purpose } else { "sign_in" };
        let earlier =
            if self.has_rival { Some(start(person, server, earlier_purpose, "earlier").await?) } else { None };
        let started = start(person, server, purpose, "own").await?;
        let (mut is_earlier_pending, path) = (earlier.is_some(), &started.path);
        if purpose == "change_email" && std::mem::take(&mut is_earlier_pending) {
            note_event(person, server, CANCELED);
        }
        if self.resends {
            let resend = || server.request("POST", &format!("{path}/resend")).header("idempotency-key", "again");
            person.expect(200, resend()).await?;
            receive_mail(person, server, path).await?;
            person.expect(200, resend()).await?;
        }
        for _ in 0..self.wrong_codes {
            let check = server.request("POST", &format!("{path}/check"));
            person.expect(400, check.json(&json!({"code": wrong_code_for(purpose)}))).await?;
        }
        self.redeem(person, server, purpose, &started).await?;
        if purpose == "reset_password" && std::mem::take(&mut is_earlier_pending) {
            note_event(person, server, CANCELED);
        }
        for _ in 0..2 {
            let reply = person.expect(200, server.cancellation(json!({"reference": person.name}))).await?;
            assert_eq!(reply["canceled"], usize::from(is_earlier_pending), "{}", person.name);
            if std::mem::take(&mut is_earlier_pending) {
                note_event(person, server, CANCELED);
            }
        }

        let query = format!("?reference={}", person.name);
        let list = person.expect(200, server.request("GET", &query)).await?;
        let statuses: Vec<_> = list["data"].as_array().unwrap().iter().map(|it| &it["status"]).collect();
        assert_eq!(statuses, ["verified", "canceled"][..=usize::from(earlier.is_some())], "{}", person.name);
        if self.is_deleted {
            person.expect(204, server.request("DELETE", &query)).await?;
            let paths = earlier.iter().chain([&started]).map(|it| &it.path);
            person.story.erased.extend(paths.map(|path| path.trim_start_matches("/ver_").to_owned()));
            person.expect(204, server.request("DELETE", &query)).await?;
        }
        Some(())
    }

    /// Only the request with the first one's `Idempotency-Key` succeeds again.
    async fn redeem(&self, person: &mut Person<'_>, server: &Server, purpose: &str, started: &Started) -> Option<()> {
        let Started { path, page_token, link_token, code } = started;
        let way = if self.wrong_codes == GUESSES_ALLOWED { Way::Link } else { self.way };
        let mut tickets = Vec::new();
        for is_repeat in [false, true] {
            let (status, request) = match way {
                Way::Link => (303, person.request("POST", "/v1/verify-email").form(&[("token", link_token)])),
                Way::CodeOnPage => {
                    (303, person.request("POST", "/v1/check-email").form(&[("token", page_token), ("code", code)]))
                }
                Way::CodeThroughApi => {
                    let check = server.request("POST", &format!("{path}/check")).header("idempotency-key", "own");
                    (200, check.json(&json!({"code": code})))
                }
            };
            let reply = person.expect(status, request).await?;
            tickets.extend(reply.header("location").map(|location| parameter(location, "ticket")));
            if !is_repeat {
                note_event(person, server, VERIFIED);
            }
        }
        if let [lost, ticket] = &tickets[..] {
            let redeem = || person.expect(200, server.redemption(ticket, purpose).header("idempotency-key", "own"));
            let (first, second) =
                if self.has_rival { tokio::join!(redeem(), redeem()) } else { (redeem().await, redeem().await) };
            assert_eq!(first?["redeemed_at"], second?["redeemed_at"]);
            for used in [lost, ticket] {
                person.expect(409, server.redemption(used, purpose)).await?;
            }
        }
        assert!(person.expect(200, server.request("GET", path)).await?["redeemed_at"].is_string());
        Some(())
    }

    pub(super) async fn decoy(&self, person: &mut Person<'_>) -> Option<()> {
        let (server, body) = (person.server(), json!({"email": person.email(), "purpose": "sign_in", "decoy": true}));
        let created = person.expect(201, server.request("POST", "").json(&body)).await?;
        let (path, token) = (format!("/{}", created.string("/id")), parameter(&created.string("/page_url"), "token"));
        if self.resends {
            person.expect(200, server.request("POST", &format!("{path}/resend"))).await?;
        }
        for _ in 0..self.wrong_codes {
            let fields = [("token", token.as_str()), ("code", wrong_code_for("sign_in"))];
            person.expect(400, person.request("POST", "/v1/check-email").form(&fields)).await?;
        }
        let state = person.expect(200, person.request("GET", &format!("/v1/check-status?token={token}"))).await?;
        assert_eq!(state.json, json!({"waiting": true, "undelivered": false, "delayed_minutes": 0, "next": null}));
        Some(())
    }
}

async fn start(person: &mut Person<'_>, server: &Server, purpose: &str, label: &str) -> Option<Started> {
    let body = json!({
        "email": person.email(), "reference": person.name, "purpose": purpose, "method": "both", "expires_in": HOUR,
        "return_url": format!("{}/back", person.url()),
    });
    let key = format!("{} {label}", person.name);
    let create = || server.request("POST", "").header("idempotency-key", &key).json(&body);
    let created = person.expect(201, create()).await?;
    let (path, page_token) = (format!("/{}", created.string("/id")), parameter(&created.string("/page_url"), "token"));
    let (link_token, code) = match receive_mail(person, server, &path).await? {
        Some(mail) => (mail.token(), mail.code()),
        None => (parameter(&created.string("/link"), "token"), created.string("/code")),
    };
    assert_eq!(person.expect(201, create()).await?["id"], created["id"]);
    Some(Started { path, page_token, link_token, code })
}

/// Gives the mail that has just been asked for, unless the key is a test key. It waits until the mail is recorded as
/// sent, because a cancellation or an erasure would drop an attempt that is still to come.
async fn receive_mail(person: &mut Person<'_>, server: &Server, path: &str) -> Option<Option<Mail>> {
    if server.is_test() {
        return Some(None);
    }
    person.story.mails += 1;
    person.story.quiet_mails += 1;
    let mail = person.mail().await;
    while person.expect(200, server.request("GET", path)).await?["mail"]["status"] != "sent" {
        person.wait_a_minute().await;
    }
    Some(Some(mail))
}

/// The round's endpoint is not marked for tests, so it must hear nothing of one.
fn note_event(person: &mut Person<'_>, server: &Server, event: &'static str) {
    person.story.events.extend((!server.is_test()).then_some(event));
}
