use mailproof_shared::http::envelope::link::{self, Success, User};
use mailproof_shared::http::{Answer, Call, Checks, Dialect, Method, Reply, Route, Text, codes};
use mailproof_shared::operations::accounts::register::{Outcome, Request, register};
use mailproof_shared::transaction::LinkTarget;
use mailproof_shared::values::{Name, Username};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub fn routes() -> Vec<Route> {
    vec![
        Dialect::Link
            .route(Method::POST, "/api/v1/auth/register", "Create an account and mail it a link", register_user)
            .json::<Registration>()
            .suggests_for("email")
            .gives::<Registered>(201)
            .refuses(&[409, 429])
            .depends_on_address(),
    ]
}

#[derive(Deserialize, JsonSchema)]
struct Registration {
    /// 3 to 30 letters, digits and underscores; unique whatever their case.
    #[schemars(example = &"john_doe")]
    username: Text,
    #[schemars(example = &"john@example.com")]
    email: Text,
    #[schemars(example = &"SecurePass123!")]
    password: Text,
    /// 1 to 100 characters; the username by default.
    display_name: Option<Text>,
    /// Where the link points, at one of the app's allowed origins; the hosted page by default.
    verification_base_url: Option<Text>,
    locale: Option<Text>,
    app: Option<Text>,
    #[serde(alias = "cf-turnstile-response")]
    turnstile_token: Option<Text>,
}

#[derive(Serialize, JsonSchema)]
struct Registered {
    #[serde(flatten)]
    success: Success,
    user: User,
    requires_email_verification: bool,
}

async fn register_user(call: Call) -> Answer {
    let body: Registration = call.json()?;
    let mut checks = Checks::default();
    let username = checks.required("username", &body.username, Username::parse);
    let email = checks.required("email", &body.email, |text| call.parse_new_address(text));
    let password = checks.required("password", &body.password, |text| call.parse_new_password(text));
    let name = body.display_name.and_then(|name| checks.text("display_name", &name, Name::parse));
    let app = checks.app(&call.apps, &body.app);
    let base =
        checks.optional("verification_base_url", &body.verification_base_url, |text| call.parse_link_base(app, text));
    let language = checks.language("locale", &body.locale);
    let ((username, email), password) = checks.finish(username.zip(email).zip(password))?;
    call.pass_turnstile(&body.turnstile_token).await?;

    let name = name.unwrap_or_else(|| Name::from(&username));
    let caller = call.caller_in(app);
    let app = &app.unwrap_or(call.apps.default_app()).id;
    let request = Request { username, email, password, name, app, language, target: LinkTarget::Page(base) };
    Ok(match register(&call.engine, &caller, &request).await? {
        Outcome::Registered(id) => {
            let success = Success::new("User registered successfully. Please check your email to verify your account.");
            let user = User::new(id, Some(&request.username), Some(&request.name), Some(&request.email), false);
            Reply::json(201, &Registered { success, user, requires_email_verification: true })
        }
        Outcome::UsernameTaken => link::reply(codes::USERNAME_TAKEN, "Username already taken"),
        Outcome::AddressTaken => link::address_taken(),
    })
}
