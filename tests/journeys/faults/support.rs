//! The journeys through sign-in by code and through the console.

use mailproof_tests::*;

use super::journeys::{GUESSES_ALLOWED, Journey, REGISTERED, VERIFIED, create_customer};
use super::round::Person;

impl Journey {
    pub(super) async fn code_login(&self, person: &mut Person<'_>) -> Option<()> {
        let asked =
            person.expect(200, person.post("/api/v1/auth/login-code", json!({"email": person.email()}))).await?;
        (person.story.mails, person.story.quiet_mails) = (1, 1);
        let code = person.mail().await.code();
        let answer = |code: &str| {
            person.post("/api/v1/auth/login-code/verify", json!({"challenge": asked["challenge"], "code": code}))
        };
        for _ in 0..self.wrong_codes {
            person.expect(401, answer("01234567")).await?;
        }
        if self.wrong_codes == GUESSES_ALLOWED {
            return person.expect(429, answer(&code)).await.map(drop);
        }
        let access = person.expect(200, answer(&code)).await?.string("/access_token");
        person.story.events.extend([REGISTERED, VERIFIED]);
        if self.signs_in {
            let listed = person.expect(200, person.request("GET", "/api/v1/me/sessions").bearer_auth(&access)).await?;
            assert_eq!(listed["sessions"].as_array().unwrap().len(), 1);
            let path = format!("/api/v1/me/sessions/{}", listed.string("/sessions/0/id"));
            person.expect(204, person.request("DELETE", &path).bearer_auth(&access)).await?;
        }
        Some(())
    }

    pub(super) async fn console(&self, person: &mut Person<'_>) -> Option<()> {
        let (staff, id) = (person.staff(), create_customer(person).await?);
        if self.signs_in {
            let sign_in =
                person.request("POST", "/console/sign-in").form(&[("name", "admin"), ("secret", &staff.secret)]);
            person.expect(303, sign_in).await?;
            for path in ["/api/Stats?days=1".to_owned(), format!("/api/Lookup?q={id}")] {
                person.expect(200, person.as_admin(person.request("GET", &path))).await?;
            }
            release_a_free_source(person).await?;
        }
        assert!(person.expect(200, staff.find(&person.email())).await?.text.contains(&id));
        if self.resends {
            person.expect(303, staff.act("resend", &id, &[])).await?;
            person.story.mails += 1;
            // Waits for the mail first, because erasure deletes unsent mail.
            person.mail().await;
        }
        person.expect(303, staff.act("verify", &id, &[("reason", "Known to us")])).await?;
        person.story.events.push(VERIFIED);
        if self.is_deleted {
            person.story.asked_for_deletion = true;
            person.expect(303, staff.act("erase", &id, &[])).await?;
            person.story.events.push("account.deleted");
        }
        cancel_and_erase_by_reference(person).await
    }
}

/// Each is done through the admin API and then repeated in the console.
async fn cancel_and_erase_by_reference(person: &mut Person<'_>) -> Option<()> {
    let (server, staff, email) = (person.server(), person.staff(), person.email());
    let reference = email.replace('@', "-");
    let create = server.request("POST", "").header("idempotency-key", &email);
    let created = person.expect(201, create.json(&json!({"email": email, "reference": reference}))).await?;
    person.story.mails += 1;
    person.story.quiet_mails += 1;
    person.mail().await;
    let fetch = || server.request("GET", &format!("/{}", created.string("/id")));
    let named = [("app", "default"), ("reference", &reference)];
    let in_console = |action| {
        staff.request("POST", "/console/person").form(&[("csrf", &*staff.csrf), ("action", action), named[0], named[1]])
    };
    let cancel = person.post("/api/Cancellations", json!({"app": "default", "reference": reference}));
    person.expect(200, person.as_admin(cancel)).await?;
    person.story.events.push("verification.canceled");
    assert_eq!(person.expect(200, fetch()).await?["status"], "canceled");
    person.expect(303, in_console("cancel_all")).await?;
    person.expect(204, person.as_admin(person.request("DELETE", "/api/Verifications").query(&named))).await?;
    person.expect(404, fetch()).await?;
    person.expect(303, in_console("erase_all")).await.map(drop)
}

/// No source is slowed in a fault run, so that no journey is refused.
async fn release_a_free_source(person: &mut Person<'_>) -> Option<()> {
    let (staff, source) = (person.staff(), ("source", "public/default"));
    let listed = person.expect(200, person.as_admin(person.request("GET", "/api/SlowedSources"))).await?;
    assert_eq!(listed["sources"], json!([]));
    let release = person.as_admin(person.request("DELETE", "/api/SlowedSources").query(&[source]));
    assert_eq!(person.expect(200, release).await?["released"], false);
    person
        .expect(303, staff.request("POST", "/console/release").form(&[("csrf", &*staff.csrf), source]))
        .await
        .map(drop)
}
