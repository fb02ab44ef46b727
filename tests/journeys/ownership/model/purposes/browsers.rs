//! What people do in their browsers.

use mailproof_tests::*;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::world::{Secrets, State, TICKET_LIFETIME, Ticket, World};

const BROWSERS: [&str; 3] = ["Laptop", "Phone", "Tablet"];

impl World {
    /// From any of the verification's mails.
    fn any_secrets(&mut self, index: usize) -> Secrets {
        self.verifications[index].secrets.choose(&mut self.random).unwrap().clone()
    }

    /// Gives a code, and whether it is one of the verification's own that has not expired.
    pub fn any_code(&mut self, index: usize) -> (String, bool) {
        let (secrets, is_mistyped) = (self.any_secrets(index), self.random.random_bool(0.15));
        let (purpose, is_decoy) = (&self.verifications[index].purpose, self.verifications[index].is_decoy);
        let code = match secrets.code.filter(|_| !is_mistyped) {
            Some(code) => (code, self.now < secrets.code_expires_at && !is_decoy),
            None => (wrong_code_for(purpose).to_owned(), false),
        };
        self.reach("a code for a decoy", is_decoy);
        code
    }

    pub async fn press_link(&mut self, index: usize) {
        let Some(link) = self.any_secrets(index).link else { return };
        let fields = [("token", parameter(&link, "token"))];
        let got_ticket = self.show_secret(index, "/v1/verify-email", &fields, true).await;
        self.reach("a ticket from a link", got_ticket);
    }

    pub async fn type_code(&mut self, index: usize) {
        let (code, is_right) = self.any_code(index);
        let fields = [("token", parameter(&self.verifications[index].page_url, "token")), ("code", code)];
        let got_ticket = self.show_secret(index, "/v1/check-email", &fields, is_right).await;
        self.reach("a ticket from a code", got_ticket);
    }

    /// Gives whether the browser got a ticket.
    async fn show_secret(&mut self, index: usize, path: &str, fields: &[(&str, String)], is_right: bool) -> bool {
        let (browser, before) = (*BROWSERS.choose(&mut self.random).unwrap(), self.verifications[index].clone());
        let reply = self.app.request("POST", path).header("user-agent", browser).form(fields).reply().await;
        if !is_right || !before.takes_secret(self.now) {
            self.expect_no_way_in(index, &reply);
            self.reach("the secret of a canceled verification", is_right && before.state == State::Canceled);
            let is_redeemed = matches!(before.state, State::Redeemed { .. });
            self.reach("the secret of a redeemed verification", is_right && is_redeemed);
            self.reach("the secret of an expired verification", is_right && before.status(self.now) == "expired");
            return false;
        }
        let reply = reply.expect(303);
        let location = reply.header("location").unwrap();
        assert_eq!(location.contains(&before.id), !before.is_for_known_person(), "{location}");
        let (text, expires_at) = (parameter(location, "ticket"), self.now + TICKET_LIFETIME);
        assert!(self.tickets.iter().all(|ticket| ticket.text != text));
        self.tickets.push(Ticket { text, verification: index, browser, expires_at });
        self.verifications[index].state = State::Verified;
        self.reach("a second ticket", before.state == State::Verified);
        true
    }

    /// The reply has no ticket. A known person's also has no redirect, and no id by which an app could let them in.
    fn expect_no_way_in(&self, index: usize, reply: &Reply) {
        let (verification, location) = (&self.verifications[index], reply.header("location"));
        let seen = format!("{} {}", location.unwrap_or_default(), reply.text);
        assert!(reply.status < 500 && !seen.contains("ticket="), "{location:?} {reply:?}");
        let is_sent_on = location.is_some() || reply["next"].is_string();
        if verification.is_for_known_person() {
            assert!(!is_sent_on && !seen.contains(&verification.id), "{location:?} {reply:?}");
        } else {
            assert!(!is_sent_on || verification.status(self.now) == "verified", "{location:?} {reply:?}");
        }
    }

    /// The browser has the waiting page, and no secret from the mail.
    pub async fn wait(&mut self, index: usize) {
        let verification = self.verifications[index].clone();
        let state = self.app.get(&verification.page_url.replace("check-email", "check-status")).await.expect(200);
        assert_eq!(state["waiting"], verification.is_pending(self.now));
        self.expect_no_way_in(index, &state);
        self.expect_no_way_in(index, &self.app.get(&verification.page_url).await);
        let (is_verified, is_known) = (verification.status(self.now) == "verified", verification.is_for_known_person());
        assert_eq!(state["next"].is_string(), is_verified && !is_known);
        self.reach("a known person's browser that only waited", is_verified && is_known);
    }

    /// From the waiting page, or by the app's server.
    pub async fn resend(&mut self, index: usize) {
        let verification = self.verifications[index].clone();
        let (path, is_from_page) = (format!("/{}", verification.id), self.random.random_bool(0.5));
        let reply = if is_from_page {
            // The page sends nothing within half a minute of the last mail.
            self.app.advance(31).await;
            self.move_clear_of_deadlines().await;
            let token = parameter(&verification.page_url, "token");
            self.expect_no_way_in(index, &self.app.post_form("/v1/resend-email", &[("token", &token)]).await);
            self.servers[verification.key].request("GET", &path).reply().await
        } else {
            let reply = self.servers[verification.key].request("POST", &format!("{path}/resend")).reply().await;
            assert_eq!(reply.status == 200, verification.is_pending(self.now), "{reply:?}");
            reply
        };
        if verification.is_pending(self.now) {
            self.receive_secrets(index, &reply).await;
            self.reach("a resend", true);
        }
    }

    /// Presses "This wasn't me".
    pub async fn disown(&mut self, index: usize) {
        let Some(link) = self.any_secrets(index).not_me else { return };
        let reply = self.app.post_form("/v1/not-me", &[("token", &parameter(&link, "token"))]).await;
        let was_canceled = self.verifications[index].cancel(self.now);
        self.expect_no_way_in(index, &reply);
        self.reach("a cancellation by the mailbox's owner", was_canceled);
    }
}
