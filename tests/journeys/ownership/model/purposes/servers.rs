//! What the apps' servers do with their keys.

use futures_util::future::join_all;
use mailproof_tests::*;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::world::{KEYS, PEOPLE, State, Verification, World};

/// A verification keeps only this many of its latest tickets.
const TICKETS_KEPT: usize = 5;

impl World {
    pub async fn create_any(&mut self) {
        let random = &mut self.random;
        // Often it is for the same key and person as the last, so that verifications end each other.
        let (key, person) = match self.verifications.last().filter(|_| random.random_bool(0.6)) {
            Some(last) => (last.key, last.person),
            None => (random.random_range(0..KEYS.len()), random.random_range(0..PEOPLE.len())),
        };
        let purposes = [&PURPOSES[..], &["change_email", "reset_password", "sign_in"]].concat();
        let purpose = *purposes.choose(random).unwrap();
        let mut body = json!({"purpose": purpose});
        if random.random_bool(0.5) {
            body["method"] = json!("both");
        }
        if random.random_bool(0.25) {
            body["expires_in"] = json!(2 * MINUTE);
        }
        if ["sign_in", "reset_password", "confirm"].contains(&purpose) && random.random_bool(0.2) {
            body["decoy"] = json!(true);
        }
        println!("key {key} creates {body} for {}", PEOPLE[person]);
        self.create(key, person, body).await;
        self.compare_list(key, person).await;
    }

    /// Gives the new verification's index.
    pub async fn create(&mut self, key: usize, person: usize, mut body: Value) -> usize {
        let (purpose, is_decoy, now) = (body["purpose"].as_str().unwrap().to_owned(), body["decoy"] == true, self.now);
        let email = format!("{}@example.{}", PEOPLE[person], ["com", "org"].choose(&mut self.random).unwrap());
        body["return_url"] = json!(format!("{}/back", self.app.url));
        if !is_decoy {
            body["reference"] = json!(PEOPLE[person]);
        }
        let usual_lifetime = match purpose.as_str() {
            "sign_up" | "change_email" => DAY,
            "sign_in" => 15 * MINUTE,
            "reset_password" => HOUR,
            "confirm" => 10 * MINUTE,
            _ => 7 * DAY,
        };
        let expires_at = now + body["expires_in"].as_u64().unwrap_or(usual_lifetime);
        let reply = self.servers[key].start(&email, body).await;
        if purpose == "change_email" {
            let earlier = self.of_person(key, person).filter(|it| it.purpose == "change_email").last();
            let was_canceled = earlier.is_some_and(|earlier| earlier.cancel(now));
            self.reach("a change of address that cancels an earlier one", was_canceled);
        }
        let [id, method, page_url] = ["/id", "/method", "/page_url"].map(|field| reply.string(field));
        let (index, state, secrets) = (self.verifications.len(), State::Open, Vec::new());
        let verification =
            Verification { id, key, person, email, purpose, method, is_decoy, page_url, expires_at, state, secrets };
        self.verifications.push(verification);
        self.receive_secrets(index, &reply).await;
        index
    }

    /// There are two, so that a request often repeats an earlier one's and often does not.
    fn any_idempotency_key(&mut self) -> Option<&'static str> {
        *[None, Some("first"), Some("first"), Some("second")].choose(&mut self.random).unwrap()
    }

    /// `reply` has redeemed the verification, and must name its own person and purpose.
    fn note_redemption(&mut self, index: usize, reply: &Reply, by: Option<String>) {
        self.verifications[index].state = State::Redeemed { by };
        let (Verification { id, key, person, email, purpose, .. }, now) = (self.verifications[index].clone(), self.now);
        let told = json!([reply["id"], reply["reference"], reply["email"], reply["purpose"], reply["test"]]);
        assert_eq!(told, json!([id, PEOPLE[person], email, purpose, KEYS[key].1]));
        assert!(reply["redeemed_at"].is_string(), "{reply:?}");
        self.reach(if KEYS[key].1 { "a test redemption" } else { "a live redemption" }, true);
        if ["reset_password", "change_email"].contains(&purpose.as_str()) {
            let others = self.of_person(key, person).filter(|it| it.acts_on_user() && it.is_in_force(now));
            let canceled = others.map(|other| other.state = State::Canceled).count();
            self.reach("a redemption that cancels another verification", canceled > 0);
        }
    }

    pub async fn check_code(&mut self, index: usize) {
        let ((code, is_right), idempotency_key) = (self.any_code(index), self.any_idempotency_key());
        let (verification, by) = (self.verifications[index].clone(), idempotency_key.map(|it| format!("check {it}")));
        let request = self.servers[verification.key].request("POST", &format!("/{}/check", verification.id));
        let request = idempotency_key.iter().fold(request, |request, key| request.header("idempotency-key", *key));
        let reply = request.json(&json!({"code": code})).reply().await;
        match &verification.state {
            _ if is_right && verification.takes_secret(self.now) => {
                self.note_redemption(index, &reply.expect(200), by);
                self.reach("a redemption by code", true);
            }
            State::Redeemed { by: first } if is_right && verification.is_for_known_person() => {
                reply.expect(if by.is_some() && by == *first { 200 } else { 409 });
            }
            // The address has been proved, and the app is told so again. That redeems nothing.
            State::Redeemed { .. } if is_right => assert!(reply.expect(200)["redeemed_at"].is_string()),
            _ => assert!([400, 404, 409].contains(&reply.status), "{reply:?}"),
        }
    }

    fn is_kept(&self, ticket: usize) -> bool {
        let verification = self.tickets[ticket].verification;
        self.tickets[ticket..].iter().filter(|it| it.verification == verification).count() <= TICKETS_KEPT
    }

    fn is_good(&self, ticket: usize) -> bool {
        let state = &self.verifications[self.tickets[ticket].verification].state;
        *state == State::Verified && self.now < self.tickets[ticket].expires_at && self.is_kept(ticket)
    }

    fn any_ticket(&mut self) -> usize {
        let ticket = self.recent(self.tickets.len());
        println!("  with {:?} of {:?}", self.tickets[ticket], self.verifications[self.tickets[ticket].verification]);
        ticket
    }

    pub async fn redeem_any(&mut self) {
        let (ticket, idempotency_key) = (self.any_ticket(), self.any_idempotency_key());
        self.redeem(ticket, idempotency_key).await;
    }

    /// With the right key and purpose.
    pub async fn redeem(&mut self, number: usize, idempotency_key: Option<&str>) {
        let ticket = self.tickets[number].clone();
        let Verification { key, purpose, state, id, .. } = self.verifications[ticket.verification].clone();
        let request = self.servers[key].redemption(&ticket.text, &purpose);
        let request = idempotency_key.iter().fold(request, |request, key| request.header("idempotency-key", *key));
        let (reply, by) = (request.reply().await, idempotency_key.map(|it| format!("{} {it}", ticket.text)));
        match &state {
            _ if self.is_good(number) => {
                assert_eq!(reply["verified_from"]["user_agent"], ticket.browser, "{reply:?}");
                self.note_redemption(ticket.verification, &reply.expect(200), by);
            }
            State::Redeemed { by: first } if by.is_some() && by == *first => {
                assert_eq!(reply.expect(200)["id"], id);
                self.reach("a repeated redemption", true);
            }
            State::Redeemed { .. } if self.is_kept(number) => {
                assert_eq!(reply.expect(409)["code"], "already_used");
                self.reach("a used ticket", true);
            }
            _ => {
                assert_eq!(reply.expect(400)["code"], "invalid_ticket");
                let is_fresh = self.now < ticket.expires_at;
                self.reach("an expired ticket", !is_fresh && state == State::Verified);
                self.reach("a canceled ticket", is_fresh && matches!(state, State::Canceled | State::Revoked));
                self.reach("an erased ticket", is_fresh && state == State::Erased);
            }
        }
    }

    /// Sends each of a verification's tickets twice, all at once.
    pub async fn race_to_redeem(&mut self) {
        let ticket = self.any_ticket();
        let index = self.tickets[ticket].verification;
        let Verification { key, purpose, .. } = &self.verifications[index];
        let own: Vec<_> = (0..self.tickets.len()).filter(|it| self.tickets[*it].verification == index).collect();
        let send = |ticket: usize| self.servers[*key].redemption(&self.tickets[ticket].text, purpose).reply();
        let replies = join_all(own.repeat(2).into_iter().map(send)).await;
        assert!(replies.iter().all(|reply| [200, 400, 409].contains(&reply.status)), "{replies:?}");
        let winners: Vec<_> = replies.iter().filter(|reply| reply.status == 200).collect();
        assert_eq!(winners.len(), usize::from(own.iter().any(|ticket| self.is_good(*ticket))), "{replies:?}");
        if let [winner] = winners[..] {
            self.note_redemption(index, winner, None);
            self.reach("a race to redeem", true);
        }
    }

    /// Every other key and another purpose are refused, as is a ticket that has been altered. Nothing is used up.
    pub async fn misuse_ticket(&mut self) {
        let (number, other) = (self.any_ticket(), self.recent(self.verifications.len()));
        let (ticket, other) = (self.tickets[number].clone(), self.verifications[other].clone());
        let Verification { key, person, purpose, id, .. } = self.verifications[ticket.verification].clone();
        let others: Vec<_> = PURPOSES.into_iter().filter(|it| *it != purpose).collect();
        let mut attempts = vec![(key, ticket.text.clone(), *others.choose(&mut self.random).unwrap())];
        attempts.extend((0..KEYS.len()).filter(|it| *it != key).map(|it| (it, ticket.text.clone(), purpose.as_str())));
        attempts.push((key, ticket.text[..self.random.random_range(1..ticket.text.len())].to_owned(), &purpose));
        if other.id != id {
            // A ticket begins with its verification's id.
            let digits = other.id.trim_start_matches("ver_");
            attempts.push((other.key, format!("{digits}{}", &ticket.text[digits.len()..]), &other.purpose));
        }
        for (key, text, purpose) in attempts {
            let reply = self.servers[key].redemption(&text, purpose).reply().await;
            assert_eq!(reply["code"], "invalid_ticket", "key {key}, {text}, {purpose}: {reply:?}");
        }
        self.reach("a good ticket with every wrong key and a wrong purpose", self.is_good(number));
        self.compare_list(key, person).await;
    }

    pub async fn cancel(&mut self, index: usize) {
        let verification = &mut self.verifications[index];
        let reply = self.servers[verification.key].request("POST", &format!("/{}/cancel", verification.id));
        if !verification.cancel(self.now) && verification.state == State::Verified {
            verification.state = State::Revoked;
        }
        reply.reply().await.expect(match verification.state {
            State::Canceled | State::Revoked => 200,
            State::Erased => 404,
            _ => 409,
        });
    }

    pub async fn cancel_by_reference(&mut self, index: usize) {
        let (Verification { key, person, purpose, .. }, now) = (self.verifications[index].clone(), self.now);
        let only = self.random.random_bool(0.4).then_some(purpose);
        let mut body = json!({"reference": PEOPLE[person]});
        only.iter().for_each(|purpose| body["purpose"] = json!(purpose));
        let reply = self.servers[key].cancellation(body).reply().await.expect(200);
        let mut canceled = 0;
        for verification in self.of_person(key, person) {
            if verification.is_in_force(now) && only.as_ref().is_none_or(|only| *only == verification.purpose) {
                canceled += 1;
                if !verification.cancel(now) {
                    verification.state = State::Revoked;
                }
            }
        }
        assert_eq!(reply["canceled"], canceled);
    }

    /// By its id, or with all else of the person's.
    pub async fn erase(&mut self, index: usize) {
        let Verification { key, person, id, .. } = self.verifications[index].clone();
        let target = if self.random.random_bool(0.5) {
            self.verifications[index].state = State::Erased;
            format!("/{id}")
        } else {
            self.of_person(key, person).for_each(|verification| verification.state = State::Erased);
            format!("?reference={}", PEOPLE[person])
        };
        self.servers[key].request("DELETE", &target).reply().await.expect(204);
    }

    /// No other key finds the verification, even with its code.
    pub async fn use_another_key(&mut self, index: usize) {
        let (Verification { key, id, .. }, (code, _)) = (self.verifications[index].clone(), self.any_code(index));
        let server = &self.servers[(key + self.random.random_range(1..KEYS.len())) % KEYS.len()];
        for (method, rest) in
            [("GET", ""), ("POST", "/check"), ("POST", "/resend"), ("POST", "/cancel"), ("DELETE", "")]
        {
            server.request(method, &format!("/{id}{rest}")).json(&json!({"code": code})).reply().await.expect(404);
        }
    }
}
