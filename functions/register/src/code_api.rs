use mailproof_shared::http::envelope::code::{self, SignUpToken};
use mailproof_shared::http::{Answer, Call, Checks, Dialect, Loose, Method, Route, Text};
use mailproof_shared::operations::accounts::sign_up::{Organization, Request, start_sign_up};
use mailproof_shared::values::{Invalid, Name};
use schemars::JsonSchema;
use serde::Deserialize;

pub fn routes() -> Vec<Route> {
    vec![
        Dialect::Code
            .route(Method::POST, "/api/v1/users", "Start a sign-up and mail its code", create_user)
            .json::<NewUser>()
            .suggests_for("email")
            .gives::<SignUpToken>(201)
            .refuses(&[409, 429])
            .depends_on_address(),
    ]
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct NewUser {
    #[schemars(example = &"ann@example.com")]
    email: Text,
    #[schemars(example = &"SecurePass123!")]
    password: Text,
    first_name: Option<Text>,
    last_name: Option<Text>,
    /// An organization to create and own. Not together with `invitationKey`.
    organization: Option<Loose<NewOrganization>>,
    invitation_key: Option<Text>,
    locale: Option<Text>,
    app: Option<Text>,
    #[serde(rename = "turnstile_token", alias = "cf-turnstile-response")]
    turnstile_token: Option<Text>,
}

#[derive(Deserialize, JsonSchema)]
struct NewOrganization {
    name: Text,
}

async fn create_user(call: Call) -> Answer {
    let body: NewUser = call.json()?;
    let mut checks = Checks::default();
    let email = checks.required("email", &body.email, |text| call.parse_new_address(text));
    let password = checks.required("password", &body.password, |text| call.parse_new_password(text));
    let first_name = checks.optional("firstName", &body.first_name, Name::parse);
    let last_name = checks.optional("lastName", &body.last_name, Name::parse);
    let invited =
        checks.optional("invitationKey", &body.invitation_key, |key| Ok(Organization::InvitationKey(key.to_owned())));
    if invited.is_some() && body.organization.is_some() {
        let invalid = Invalid::new("excluded_with", "Give either organization or invitationKey, not both");
        checks.refuse("invitationKey", invalid);
    }
    let organization = body.organization.and_then(|organization| checks.object("organization", &organization));
    let created = organization
        .and_then(|new| checks.required("organization.name", &new.name, Name::parse))
        .map(Organization::New);
    let named_app = checks.app(&call.apps, &body.app);
    let app = &named_app.unwrap_or(call.apps.default_app()).id;
    let language = checks.language("locale", &body.locale);
    let (email, password) = checks.finish(email.zip(password))?;
    call.pass_turnstile(&body.turnstile_token).await?;

    let (name, organization) = (Name::joined(first_name, last_name), created.or(invited));
    let request = Request { email, password, name, organization, app, language };
    Ok(code::code_sent(start_sign_up(&call.engine, &call.caller_in(named_app), &request).await?))
}
