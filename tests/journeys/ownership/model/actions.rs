//! The random steps.

use mailproof_tests::*;
use rand::RngExt;

use super::world::{ADDRESSES, Authority, Done, Purpose, Session, World};
use crate::ownership::steps::*;

const USERNAMES: [&str; 6] = ["ann", "Ann", "bob", "cyd", "dee", "eve"];
const PASSWORDS: [&str; 3] = [PASSWORD, NEW_PASSWORD, "A-third-password-7"];

fn done(what: impl Into<String>, reply: Reply, authority: Authority) -> Done {
    Done { what: what.into(), reply, authority, code_for: None }
}

impl World {
    fn pick<T: Clone>(&mut self, among: &[T]) -> T {
        among[self.random.random_range(0..among.len())].clone()
    }

    /// Mostly one of the newest, which are likely to work, and sometimes any at all.
    fn pick_index(&mut self, count: usize) -> usize {
        let oldest = if self.random.random_bool(0.7) { count.saturating_sub(3) } else { 0 };
        self.random.random_range(oldest..count)
    }

    pub async fn act(&mut self) -> Done {
        let (email, password) = (self.pick(&ADDRESSES), self.pick(&PASSWORDS));
        let account = (!self.ids.is_empty()).then(|| self.pick(&self.ids.clone()));
        match (self.random.random_range(0..100), account) {
            (0..32, _) if !self.secrets.is_empty() => self.use_secret(email, password).await,
            (32..46, Some(id)) => self.use_password(&id, password, Some(email)).await,
            (46..54, Some(id)) => self.use_password(&id, password, None).await,
            (54..59, _) if !self.sessions.is_empty() => self.use_session().await,
            (59..67, Some(id)) => self.act_as_admin(&id, email).await,
            (67..74, _) => done(format!("forgot {email}"), forgot(&self.app, email).await, Authority::None),
            (74..77, _) => done(format!("resend {email}"), self.app.resend(email).await, Authority::None),
            (77..79, _) => {
                done(format!("form resend {email}"), self.app.resend_by_form(email, &[]).await, Authority::None)
            }
            (79..84, _) => self.ask_for_code(email, password).await,
            (84..89, _) => {
                let seconds = self.pick(&[5 * MINUTE, 11 * MINUTE, 2 * HOUR, DAY, 8 * DAY, 31 * DAY]);
                self.app.advance(seconds).await;
                self.now += seconds;
                done(format!("wait {seconds} s and clean up"), self.app.cleanup().await, Authority::None)
            }
            _ => {
                let username = self.pick(&USERNAMES);
                let body = json!({"username": username, "email": email, "password": password});
                let reply = self.app.post("/api/v1/auth/register", body).await;
                if reply.status == 201 {
                    self.passwords.insert(reply.string("/user/id"), password);
                }
                done(format!("register {username} {email}"), reply, Authority::None)
            }
        }
    }

    async fn ask_for_code(&mut self, email: &str, password: &'static str) -> Done {
        let (what, reply, code_for) = if self.random.random_bool(0.7) {
            let reply = self.app.post("/api/v1/users", json!({"email": email, "password": password})).await;
            let jwt = reply["emailVerificationToken"].as_str().map(str::to_owned);
            ("sign up", reply, jwt.map(|jwt| Purpose::SignUp { jwt, password }))
        } else {
            let (onboarding, _, sent) = Onboarding::attempt(&self.app, "default", email).await;
            ("onboard", sent, Some(Purpose::Onboarding(onboarding)))
        };
        Done { code_for, ..done(format!("{what} {email}"), reply, Authority::None) }
    }

    async fn use_secret(&mut self, other_email: &str, password: &'static str) -> Done {
        let index = self.pick_index(self.secrets.len());
        let (secret, route) = (self.secrets[index].clone(), self.random.random_range(0..10));
        let (app, value) = (&self.app, secret.value.as_str());
        let page = async |path: &str| app.post_form(path, &[("token", value)]).await;
        let (what, reply) = match (&secret.purpose, route) {
            (_, 0) if other_email != secret.to => {
                return done(format!("misuse secret {index}"), app.verify(value, other_email).await, Authority::None);
            }
            (Purpose::Verify | Purpose::Change, ..4) => ("verify", app.verify(value, &secret.to).await),
            (Purpose::Verify | Purpose::Change, 4..7) => ("verify by page", page("/verify-email").await),
            (Purpose::Verify | Purpose::Change, _) => {
                ("verify by form", app.post_form("/access/useVerificationCode", &[("verification_code", value)]).await)
            }
            (Purpose::NotMe, _) => ("not me", page("/not-me").await),
            (Purpose::Undo, _) => ("undo", page("/undo-email-change").await),
            (Purpose::Reset, _) => ("reset", reset(app, value, password).await),
            (Purpose::SignUp { jwt, .. }, _) => ("code", app.send_code(jwt, value).await),
            (Purpose::Onboarding(onboarding), _) => ("validate", onboarding.guess(app, value).await),
        };
        match (&secret.purpose, reply.status) {
            (Purpose::Reset, 200) => self.passwords.insert(reply.string("/user_id"), password),
            (Purpose::SignUp { password, .. }, 201) => self.passwords.insert(reply.string("/id"), password),

            _ => None,
        };
        done(format!("{what} {} with secret {index}", secret.to), reply, Authority::Secret(index))
    }

    /// Signs in, or with `new_email` asks for a change of address.
    async fn use_password(&mut self, id: &str, guess: &'static str, new_email: Option<&str>) -> Done {
        let (account, own) = (self.accounts[id].clone(), self.passwords.get(id).copied());
        let password = own.filter(|_| self.random.random_bool(0.8)).unwrap_or(guess);
        // With accounts hidden, an unverified address opens nothing.
        let is_sure_name = account.username.is_some() || account.verified;
        let name = account.username.or(account.email).unwrap_or_else(|| "nobody".to_owned());
        let (what, reply) = match new_email {
            Some(new) => (format!("change {name} to {new}"), change(&self.app, &name, password, new).await),
            None => (format!("login {name}"), self.app.login(&name, password).await),
        };
        if own != Some(password) {
            assert!([401, 429].contains(&reply.status), "{what} took a wrong password: {reply:?}");
            return done(what, reply, Authority::None);
        }
        assert!(reply.status != 401 || !is_sure_name, "{what} refused the right password");
        if let Some(refresh) = reply["refresh_token"].as_str() {
            assert_eq!(reply["user"]["id"], id);
            self.used.insert(id.to_owned());
            self.sessions.push(Session { account: id.to_owned(), refresh: refresh.to_owned(), ended: false });
        }
        done(what, reply, Authority::Password(id.to_owned()))
    }

    async fn use_session(&mut self) -> Done {
        let (index, leave) = (self.pick_index(self.sessions.len()), self.random.random_bool(0.25));
        let session = &mut self.sessions[index];
        let (what, reply) = match leave {
            true => ("logout", logout(&self.app, &session.refresh).await),
            false => ("refresh", refresh(&self.app, &session.refresh).await),
        };
        assert!(!session.ended || reply.status != 200, "sign-in {index} should have ended: {reply:?}");
        match reply["refreshToken"].as_str() {
            Some(next) => session.refresh = next.to_owned(),
            None => session.ended = true,
        }
        done(format!("{what} {index}"), reply, Authority::None)
    }

    async fn act_as_admin(&mut self, id: &str, email: &str) -> Done {
        let (app, flag) = (&self.app, self.random.random_bool(0.5));
        let (what, reply) = match self.random.random_range(0..6) {
            0 => ("create", app.create_customer(email, flag).await),
            1 | 2 => ("set verified", app.set_verified(id, flag).await),
            3 => ("set address", give_address(app, id, email).await),
            4 => ("resend", app.admin("POST", "/api/Customers/resendEmailVerification", json!({"email": email})).await),
            _ => ("delete", app.admin("DELETE", &format!("/api/Customers/{id}"), Value::Null).await),
        };
        if reply.status == 201 {
            self.used.insert(reply.string("/id"));
        }
        done(format!("admin: {what} ({id}, {email}, {flag})"), reply, Authority::Admin)
    }
}
