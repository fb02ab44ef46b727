//! The link API's routes that take a password.

use mailproof_shared::http::envelope::link::{self, Success, User};
use mailproof_shared::http::{Answer, Call, Checks, Dialect, Method, Reply, Route, Text, codes};
use mailproof_shared::keys::SIGNED_LIFETIME;
use mailproof_shared::operations::accounts::change_address::{self, change_address};
use mailproof_shared::operations::sessions::login::{Outcome, login};
use mailproof_shared::records::Account;
use mailproof_shared::transaction::{Credentials, Identifier, LinkTarget, Tokens};
use mailproof_shared::values::{Address, Invalid, Password, Username};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub fn routes() -> Vec<Route> {
    vec![
        Dialect::Link
            .route(Method::POST, "/api/v1/auth/login", "Sign in", log_in)
            .json::<CredentialFields>()
            .gives::<SignedIn>(200)
            .refuses(&[401, 403, 429])
            .depends_on_address(),
        Dialect::Link
            .route(Method::POST, "/api/v1/auth/change-email", "Ask for another address", change_email)
            .json::<AddressChange>()
            .suggests_for("new_email")
            .gives::<Success>(200)
            .refuses(&[401, 409, 429])
            .depends_on_address(),
    ]
}

#[derive(Deserialize, JsonSchema)]
struct CredentialFields {
    /// Either this or `username`.
    #[schemars(example = &"john@example.com")]
    email: Option<Text>,
    username: Option<Text>,
    #[schemars(example = &"SecurePass123!")]
    password: Text,
}

impl CredentialFields {
    fn check(&self, checks: &mut Checks) -> Option<Credentials> {
        if [&self.email, &self.username].into_iter().flatten().all(Text::is_missing) {
            checks.refuse("email", Invalid::new("required", "Give either email or username"));
        }
        let email = checks.optional("email", &self.email, Address::parse).map(Identifier::Email);
        // A sign-in form with one box sends an address here too.
        let username = checks.optional("username", &self.username, |text| match text.contains('@') {
            true => Address::parse(text).map(Identifier::Email),
            false => Username::parse(text).map(Identifier::Username),
        });
        let password = checks.required("password", &self.password, |text| Ok(Password::offered(text)));
        Some(Credentials { identifier: username.or(email)?, password: password? })
    }
}

#[derive(Serialize, JsonSchema)]
pub struct SignedIn {
    #[serde(flatten)]
    success: Success,
    access_token: String,
    refresh_token: String,
    /// Always `Bearer`.
    token_type: &'static str,
    /// The access token's life in seconds.
    expires_in: u64,
    user: User,
}

pub fn signed_in(account: &Account, tokens: Tokens) -> Reply {
    let signed_in = SignedIn {
        success: Success::new("Signed in"),
        access_token: tokens.access,
        refresh_token: tokens.refresh,
        token_type: "Bearer",
        expires_in: SIGNED_LIFETIME.as_secs(),
        user: account.into(),
    };
    Reply::json(200, &signed_in)
}

async fn log_in(call: Call) -> Answer {
    let mut checks = Checks::default();
    let credentials = call.json::<CredentialFields>()?.check(&mut checks);
    Ok(match login(&call.engine, &call.caller, &checks.finish(credentials)?).await? {
        Outcome::SignedIn(account, tokens) => signed_in(&account, tokens),
        Outcome::BadCredentials => bad_credentials(&call),
        Outcome::NotVerified => link::reply(codes::EMAIL_NOT_VERIFIED, "Email not verified"),
        Outcome::NoAddress => {
            link::reply(codes::EMAIL_REQUIRED, "This account has no email address; give it one with change-email")
        }
    })
}

fn bad_credentials(call: &Call) -> Reply {
    let hidden = call.engine.hides_accounts_from(&call.caller);
    let message = if hidden { "Invalid credentials, or email not verified yet" } else { "Invalid credentials" };
    link::reply(codes::INVALID_CREDENTIALS, message)
}

#[derive(Deserialize, JsonSchema)]
struct AddressChange {
    #[serde(flatten)]
    credentials: CredentialFields,
    #[schemars(example = &"john.doe@example.com")]
    new_email: Text,
    /// Where the link points, at one of `app`'s allowed origins; the hosted page by default.
    verification_base_url: Option<Text>,
    app: Option<Text>,
}

async fn change_email(call: Call) -> Answer {
    let body: AddressChange = call.json()?;
    let mut checks = Checks::default();
    let credentials = body.credentials.check(&mut checks);
    let new_email = checks.required("new_email", &body.new_email, |text| call.parse_new_address(text));
    let app = checks.app(&call.apps, &body.app);
    let base =
        checks.optional("verification_base_url", &body.verification_base_url, |text| call.parse_link_base(app, text));
    let (credentials, new_email) = checks.finish(credentials.zip(new_email))?;

    let request = change_address::Request { credentials, new_email, target: LinkTarget::Page(base) };
    Ok(match change_address(&call.engine, &call.caller_in(app), &request).await? {
        change_address::Outcome::LinkSent => {
            Reply::json(200, &Success::new("Verification email sent to the new address"))
        }
        change_address::Outcome::Canceled => Reply::json(200, &Success::new("The change of address is canceled")),
        change_address::Outcome::BadCredentials => bad_credentials(&call),
        change_address::Outcome::AddressTaken => link::address_taken(),
        change_address::Outcome::Unchanged => {
            link::reply(codes::ALREADY_VERIFIED, "new_email is already this account's verified address")
        }
    })
}
