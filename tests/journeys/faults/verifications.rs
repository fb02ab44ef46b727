//! The journeys through the verification API and the Twilio format.

use mailproof_tests::*;

use super::journeys::{GUESSES_ALLOWED, Journey};
use super::round::Person;

pub const VERIFIED: &str = "verification.verified";

impl Journey {
    /// Whatever can be repeated is sent twice, as by a server that lost the first reply.
    pub(super) async fn verification(&self, person: &mut Person<'_>) -> Option<()> {
        let (server, email) = (person.server(), person.email());
        let keyed = |rest: &str| server.request("POST", rest).header("idempotency-key", &email);
        let create = || keyed("").json(&json!({"email": email}));
        let (created, repeated) = match self.has_rival {
            true => tokio::join!(person.expect(201, create()), person.expect(201, create())),
            false => (person.expect(201, create()).await, person.expect(201, create()).await),
        };
        let (created, repeated) = (created?, repeated?);
        assert_eq!(created["id"], repeated["id"]);
        let (path, token) = (format!("/{}", created.string("/id")), parameter(&created.string("/page_url"), "token"));
        (person.story.mails, person.story.quiet_mails) = (1, 1);
        let mail = person.mail().await;
        for _ in 0..2 * usize::from(self.resends) {
            person.expect(200, keyed(&format!("{path}/resend"))).await?;
            (person.story.mails, person.story.quiet_mails) = (2, 2);
            person.receive_all().await;
        }
        let check = |code: &str| server.request("POST", &format!("{path}/check")).json(&json!({"code": code}));
        for tried in 1..=self.wrong_codes {
            assert_eq!(person.expect(400, check(WRONG_CODE)).await?["attempts_left"], GUESSES_ALLOWED - tried);
        }
        for repeat in [false, true] {
            let verify = match (self.wrong_codes, self.signs_in) {
                (0 | GUESSES_ALLOWED, false) | (GUESSES_ALLOWED, true) => {
                    person.request("POST", "/v1/verify-email").form(&[("token", mail.token())])
                }
                (_, true) => {
                    person.request("POST", "/v1/check-email").form(&[("token", &token), ("code", &mail.code())])
                }
                (_, false) => check(&mail.code()),
            };
            person.expect(200, verify).await?;
            person.story.events.extend((!repeat).then_some(VERIFIED));
        }
        assert_eq!(person.expect(200, server.request("GET", &path)).await?["status"], "verified");
        if self.is_deleted {
            person.expect(204, server.request("DELETE", &path)).await?;
        }
        Some(())
    }

    pub(super) async fn twilio(&self, person: &mut Person<'_>) -> Option<()> {
        let (server, email) = (person.server(), person.email());
        for _ in 0..=usize::from(self.resends) {
            person.expect(201, server.twilio("POST", "Verifications", &[("To", &email), ("Channel", "email")])).await?;
            person.story.mails += 1;
            person.story.quiet_mails += 1;
            person.receive_all().await;
        }
        let code = person.mail().await.code();
        let check = |code: &str| server.twilio("POST", "VerificationCheck", &[("To", &email), ("Code", code)]);
        for _ in 0..self.wrong_codes {
            assert_eq!(person.expect(200, check(WRONG_CODE)).await?["status"], "pending");
        }
        if self.wrong_codes == GUESSES_ALLOWED {
            return person.expect(429, check(&code)).await.map(drop);
        }
        assert_eq!(person.expect(200, check(&code)).await?["status"], "approved");
        person.story.events.push(VERIFIED);
        Some(())
    }
}
