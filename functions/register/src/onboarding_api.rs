use mailproof_shared::http::envelope::onboarding::{self, Data};
use mailproof_shared::http::{Access, Answer, Call, Checks, Dialect, Method, Problem, Reply, Route, Text, codes};
use mailproof_shared::operations::verifications::validation::{Sending, authorize, send_code, start_registration};
use mailproof_shared::values::Address;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub fn routes() -> Vec<Route> {
    vec![
        Dialect::Onboarding
            .route(Method::POST, "/v2/app-registrations", "Start proving an address for an app", create_registration)
            .json::<NewRegistration>()
            .suggests_for("email")
            .gives::<Data<Started>>(200)
            .refuses(&[404, 409, 429]),
        Dialect::Onboarding
            .route(Method::POST, "/v2/email-validations", "Mail a code, or another one", create_validation)
            .needs(Access::RegistrationToken)
            .json::<NewValidation>()
            .gives::<Data<Sent>>(200)
            .refuses(&[409, 429]),
    ]
}

#[derive(Deserialize, JsonSchema)]
struct NewRegistration {
    /// An app's id.
    #[schemars(example = &"default")]
    project: Text,
    #[schemars(example = &"user@example.com")]
    email: Text,
    language: Option<Text>,
    #[serde(alias = "cf-turnstile-response")]
    turnstile_token: Option<Text>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Started {
    app_registration: StartedRegistration,
    /// Goes in `Authorization` on the other routes of this API.
    token: String,
}

#[derive(Serialize, JsonSchema)]
struct StartedRegistration {
    #[serde(rename = "_id")]
    id: String,
    status: &'static str,
    email: String,
}

async fn create_registration(call: Call) -> Answer {
    let body: NewRegistration = call.json()?;
    let mut checks = Checks::default();
    let project = checks.opaque("project", &body.project);
    let admit = |address| call.engine.settings.domains.admit(address);
    let email = checks.required("email", &body.email, |text| Address::parse_without_spaces(text).and_then(admit));
    let language = checks.language("language", &body.language);
    let (project, email) = checks.finish(project.zip(email))?;
    let Some(app) = call.apps.find(&project) else { return Ok(onboarding::reply(codes::PROJECT_NOT_FOUND)) };
    call.pass_turnstile(&body.turnstile_token).await?;

    let (registration, token) = start_registration(&call.engine, &call.caller, app, email, language).await?;
    let app_registration =
        StartedRegistration { id: registration.id, status: "STARTED", email: registration.email.as_str().to_owned() };
    Ok(Reply::json(200, &Data { data: Started { app_registration, token } }))
}

#[derive(Deserialize, JsonSchema)]
struct NewValidation {
    /// The registration's own address.
    #[schemars(example = &"user@example.com")]
    email: Text,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Sent {
    #[serde(rename = "_id")]
    id: String,
    status: &'static str,
    email: String,
    r#type: &'static str,
    /// When the newest code expires.
    expires_at: Option<String>,
    /// Present, and true, if no mail was sent because the app's demo code applies.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    demo: bool,
}

async fn create_validation(call: Call) -> Answer {
    let authorized = authorize(&call.engine, call.bearer()).await?.ok_or(Problem::Unauthorized)?;
    let body: NewValidation = call.json()?;
    let email = Checks::run(|checks| checks.required("email", &body.email, Address::parse_without_spaces))?;

    Ok(match send_code(&call.engine, &call.caller, &authorized, &email).await? {
        Sending::Sent(validation) => {
            let expires_at = validation.codes.last().map(|code| code.expires_at.rfc3339());
            let (id, email) = (validation.id, email.as_str().to_owned());
            let data = Sent { id, status: "sent", email, r#type: "onboarding", expires_at, demo: validation.demo };
            Reply::json(200, &Data { data })
        }
        Sending::Unauthorized => return Err(Problem::Unauthorized),
        Sending::OtherAddress => {
            onboarding::reply_with_message(codes::PRECONDITION_FAILED, "email_does_not_match_app_registration")
        }
        Sending::AlreadyValidated => {
            onboarding::reply_with_message(codes::PRECONDITION_FAILED, "email_already_validated")
        }
    })
}
