//! A journey through each API. Every successful reply is noted in the person's `Story`, for the audit.

use mailproof_tests::*;
use rand::RngExt;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;

use super::purposes::{WAYS, Way};
use super::round::Person;

pub const GUESSES_ALLOWED: usize = 5;
const SESSIONS: &str = "/api/v1/me/sessions";
pub const REGISTERED: &str = "account.registered";
pub const VERIFIED: &str = "email.verified";

#[derive(Clone, Copy)]
enum Api {
    Link,
    Code,
    Onboarding,
    Form,
    Admin,
    Verifications,
    Twilio,
    CodeLogin,
    Console,
    Purpose(&'static str),
    TestKey,
    Decoy,
}

const APIS: [Api; 18] = [
    Api::Link,
    Api::Code,
    Api::Onboarding,
    Api::Form,
    Api::Admin,
    Api::Verifications,
    Api::Twilio,
    Api::CodeLogin,
    Api::Console,
    Api::Purpose("sign_up"),
    Api::Purpose("change_email"),
    Api::Purpose("sign_in"),
    Api::Purpose("reset_password"),
    Api::Purpose("confirm"),
    Api::Purpose("subscribe"),
    Api::Purpose("invite"),
    Api::TestKey,
    Api::Decoy,
];

/// The optional steps of one journey. An API skips those that it does not have.
pub struct Journey {
    api: Api,
    pub has_rival: bool,
    pub resends: bool,
    pub wrong_codes: usize,
    pub signs_in: bool,
    resets: bool,
    pub is_deleted: bool,
    pub way: Way,
}

impl Journey {
    pub fn random(number: usize, random: &mut StdRng) -> Self {
        Self {
            api: APIS[number % APIS.len()],
            has_rival: random.random_bool(0.1),
            resends: random.random_bool(0.2),
            wrong_codes: *[0, 0, 0, 0, 0, 0, 1, 1, 2, GUESSES_ALLOWED].choose(random).unwrap(),
            signs_in: random.random_bool(0.15),
            resets: random.random_bool(0.1),
            is_deleted: random.random_bool(0.2),
            way: *WAYS.choose(random).unwrap(),
        }
    }

    /// One journey through each API and purpose, with every optional step.
    pub fn one_of_each() -> [Self; APIS.len()] {
        std::array::from_fn(|number| Self {
            api: APIS[number],
            has_rival: true,
            resends: true,
            wrong_codes: 1,
            signs_in: true,
            resets: true,
            is_deleted: true,
            way: WAYS[number % WAYS.len()],
        })
    }

    pub async fn take(&self, person: &mut Person<'_>) -> Option<()> {
        match self.api {
            Api::Link => self.link(person).await,
            Api::Code => self.code(person).await,
            Api::Onboarding => self.onboarding(person).await,
            Api::Form => self.form(person).await,
            Api::Admin => self.admin(person).await,
            Api::Verifications => self.verification(person).await,
            Api::Twilio => self.twilio(person).await,
            Api::CodeLogin => self.code_login(person).await,
            Api::Console => self.console(person).await,
            Api::Purpose(purpose) => self.purpose(person, person.server(), purpose).await,
            Api::TestKey => self.purpose(person, person.test_server(), "reset_password").await,
            Api::Decoy => self.decoy(person).await,
        }
    }

    async fn link(&self, person: &mut Person<'_>) -> Option<()> {
        let email = person.email();
        let register = |name: &str| person.post("/api/v1/auth/register", registration(name, &email));
        if self.has_rival {
            let rival = register(&format!("{}rival", person.name));
            let (own, rival) = tokio::join!(person.ask(register(&person.name)), person.ask(rival));
            let statuses = [own?.status, rival?.status];
            assert!(statuses.contains(&201) && statuses.contains(&409), "{email}: {statuses:?}");
        } else {
            person.expect(201, register(&person.name)).await?;
        }
        person.story.events.push(REGISTERED);
        person.story.mails += 1;
        if self.resends {
            person.receive_all().await;
            person.expect(200, person.post("/api/v1/auth/resend-verification-email", json!({"email": email}))).await?;
            person.story.mails += 1;
        }
        let token = person.mail().await.token();
        person.expect(200, person.post("/api/v1/auth/verify-email", json!({"token": token, "email": email}))).await?;
        person.story.events.push(VERIFIED);
        let password = if self.resets { reset_password(person).await? } else { PASSWORD };
        if self.signs_in {
            let login = |password| json!({"email": email, "password": password});
            person.expect(401, person.post("/api/v1/auth/login", login(WRONG_PASSWORD))).await?;
            person.story.wrong_passwords += 1;
            let tokens = person.expect(200, person.post("/api/v1/auth/login", login(password))).await?;
            let change = person
                .request("PUT", "/api/v1/me/password")
                .json(&json!({"currentPassword": password, "newPassword": "A-third-password-3"}));
            person.expect(204, change.bearer_auth(tokens.string("/access_token"))).await?;
            person.story.mails += 1;
            person.story.quiet_mails += 1;
            refresh_and_sign_out(person, tokens.string("/refresh_token")).await?;
        }
        Some(())
    }

    async fn code(&self, person: &mut Person<'_>) -> Option<()> {
        let body = json!({"email": person.email(), "password": PASSWORD, "organization": {"name": person.name}});
        let token = person.expect(201, person.post("/api/v1/users", body)).await?.string("/emailVerificationToken");
        person.story.mails += 1;
        if self.resends {
            person.receive_all().await;
            let resend = person.request("POST", "/api/v1/users/email-verification-code");
            person.expect(201, resend.bearer_auth(&token)).await?;
            person.story.mails += 1;
        }
        let guess = |person: &Person, code: &str| {
            person.post("/api/v1/users/email-verification", json!({"otpCode": code})).bearer_auth(&token)
        };
        let Some(created) = self.guess(person, guess, (400, 201)).await? else { return Some(()) };
        person.story.events.extend([REGISTERED, VERIFIED]);
        if self.signs_in {
            let tokens = person.expect(201, person.post(SESSIONS, json!({"authToken": created["authToken"]}))).await?;
            accept_an_invitation(person, &tokens.string("/accessToken")).await?;
            refresh_and_sign_out(person, tokens.string("/refreshToken")).await?;
        }
        Some(())
    }

    async fn onboarding(&self, person: &mut Person<'_>) -> Option<()> {
        let email = person.email();
        let start = person.post("/v2/app-registrations", json!({"project": "default", "email": email}));
        let token = person.expect(200, start).await?.string("/data/token");
        let mut path = String::new();
        for _ in 0..=usize::from(self.resends) {
            let send = person.post("/v2/email-validations", json!({"email": email})).bearer_auth(&token);
            path = format!("/v2/email-validations/{}", person.expect(200, send).await?.string("/data/_id"));
            person.story.mails += 1;
            person.receive_all().await;
        }
        let guess = |person: &Person, code: &str| {
            person.request("PUT", &path).json(&json!({"email": email, "otp": code})).bearer_auth(&token)
        };
        if self.guess(person, guess, (403, 200)).await?.is_some() {
            person.story.events.push(VERIFIED);
        }
        Some(())
    }

    /// The wrong codes, and then the right one. Gives its reply, unless the wrong ones have used up the guesses.
    async fn guess(
        &self,
        person: &mut Person<'_>,
        request: impl Fn(&Person, &str) -> reqwest::RequestBuilder,
        (wrong, right): (u16, u16),
    ) -> Option<Option<Reply>> {
        let code = person.mail().await.code();
        for _ in 0..self.wrong_codes {
            person.expect(wrong, request(person, WRONG_CODE)).await?;
            person.story.codes_compared += 1;
            person.story.wrong_codes += 1;
        }
        if self.wrong_codes == GUESSES_ALLOWED {
            return person.expect(429, request(person, &code)).await.map(|_| None);
        }
        let reply = person.expect(right, request(person, &code)).await?;
        person.story.codes_compared += 1;
        Some(Some(reply))
    }

    async fn form(&self, person: &mut Person<'_>) -> Option<()> {
        let id = create_customer(person).await?;
        for _ in 0..=usize::from(self.resends) {
            let resend =
                person.request("POST", "/oauth/verify_email_native").form(&resend_form(&person.story.email, &[]));
            assert_eq!(person.expect(200, resend).await?.json, json!({"stat": "ok"}));
            person.story.mails += 1;
            person.receive_all().await;
        }
        let code = parameter(person.mail().await.link(), "verification_code");
        let redeem = person.request("POST", "/access/useVerificationCode").form(&[("verification_code", code)]);
        assert_eq!(person.expect(200, redeem).await?.json, json!({"stat": "ok", "uuid": id}));
        person.story.events.push(VERIFIED);
        Some(())
    }

    async fn admin(&self, person: &mut Person<'_>) -> Option<()> {
        let path = format!("/api/Customers/{}", create_customer(person).await?);
        if self.resends {
            let resend = person.post("/api/Customers/resendEmailVerification", json!({"email": person.email()}));
            person.expect(204, person.as_admin(resend)).await?;
            person.story.mails += 1;
            person.receive_all().await;
        }
        let clear = person.request("DELETE", &format!("/api/Limits?email={}", person.email()));
        person.expect(204, person.as_admin(clear)).await?;
        let verify = person.request("PATCH", &path).json(&json!({"emailVerified": true}));
        person.expect(200, person.as_admin(verify)).await?;
        person.story.events.push(VERIFIED);
        if self.signs_in {
            let grant = [("grant_type", "client_credentials"), ("client_id", "nobody"), ("client_secret", "none")];
            person.expect(401, person.request("POST", "/oauth2/token").form(&grant)).await?;
        }
        if self.is_deleted {
            person.story.asked_for_deletion = true;
            person.expect(204, person.as_admin(person.request("DELETE", &path))).await?;
            person.story.events.push("account.deleted");
        }
        Some(())
    }
}

pub async fn create_customer(person: &mut Person<'_>) -> Option<String> {
    let create = person.post("/api/Customers/register", json!({"email": person.email(), "name": person.name}));
    let id = person.expect(201, person.as_admin(create)).await?.string("/id");
    person.story.events.push(REGISTERED);
    Some(id)
}

/// To the person's own organization, which changes no role.
async fn accept_an_invitation(person: &mut Person<'_>, access: &str) -> Option<()> {
    let me = person.expect(200, person.request("GET", "/api/v1/me").bearer_auth(access)).await?;
    let path = format!("/api/v1/organizations/{}/invitations/email", me.string("/organization/id"));
    person
        .expect(201, person.post(&path, json!({"invitees": [{"email": person.email()}]})).bearer_auth(access))
        .await?;
    person.story.mails += 1;
    person.story.quiet_mails += 1;
    let key = parameter(person.mail_with("invitationKey").await.link(), "invitationKey");
    for _ in 0..2 {
        let accept = person.post("/api/v1/me/invitations", json!({"invitationKey": key}));
        assert_eq!(person.expect(200, accept.bearer_auth(access)).await?.json, me.json);
    }
    Some(())
}

/// Gives the new password.
async fn reset_password(person: &mut Person<'_>) -> Option<&'static str> {
    let password = "Another-password-2";
    person.expect(200, person.post("/api/v1/auth/forgot-password", json!({"email": person.email()}))).await?;
    person.story.mails += 1;
    person.story.quiet_mails += 1;
    let token = person.mail().await.token();
    let reset = person.post("/api/v1/auth/reset-password", json!({"token": token, "password": password}));
    person.expect(200, reset).await.map(|_| password)
}

/// If a retried refresh were mistaken for a reused token, the sign-in would end and one of these steps would fail.
async fn refresh_and_sign_out(person: &Person<'_>, token: String) -> Option<()> {
    let request = |method, token: String| person.request(method, SESSIONS).json(&json!({"refreshToken": token}));
    let token = person.expect(200, request("PATCH", token)).await?.string("/refreshToken");
    let token = person.expect(200, request("PATCH", token)).await?.string("/refreshToken");
    person.expect(204, request("DELETE", token.clone())).await?;
    person.expect(204, request("DELETE", token)).await.map(drop)
}
