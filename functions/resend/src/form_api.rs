use std::collections::BTreeMap;

use mailproof_shared::Error;
use mailproof_shared::error::Refusal;
use mailproof_shared::http::envelope::form::{self, FormError, OrError};
use mailproof_shared::http::{Answer, Call, Dialect, Method, Reply, Route, Text};
use mailproof_shared::metrics::Metric;
use mailproof_shared::operations::accounts::resend::{Outcome, Request, resend};
use mailproof_shared::records::App;
use mailproof_shared::render::Message;
use mailproof_shared::transaction::LinkTarget;
use mailproof_shared::values::{Address, Language, LinkBase};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub fn routes() -> Vec<Route> {
    const PATH: &str = "/oauth/verify_email_native";
    vec![
        Dialect::Form
            .route(Method::POST, PATH, "Mail another link, from a flow's form", verify_email_native)
            .form::<FlowForm>()
            .gives::<OrError<Accepted>>(200)
            .depends_on_address(),
    ]
}

/// The address goes in the field that the form names: `signInEmailAddress` in the standard flow.
#[derive(Deserialize, JsonSchema)]
struct FlowForm {
    /// An app's id.
    #[schemars(example = &"default")]
    client_id: Text,
    /// Required unless the app has a `default_flow_name`.
    #[schemars(example = &"standard")]
    flow: Option<Text>,
    /// Required unless the app has a `default_flow_version`.
    #[schemars(example = &"1")]
    flow_version: Option<Text>,
    #[schemars(example = &"en-US")]
    locale: Text,
    /// Required, and not used.
    #[schemars(example = &"http://localhost")]
    redirect_uri: Text,
    #[schemars(example = &"resendVerificationForm")]
    form: Text,
    #[serde(alias = "cf-turnstile-response")]
    turnstile_token: Option<Text>,
    #[serde(flatten)]
    form_fields: BTreeMap<String, Text>,
}

#[derive(Serialize, JsonSchema)]
struct Accepted {
    #[schemars(extend("const" = "ok"))]
    stat: &'static str,
}

async fn verify_email_native(call: Call) -> Answer {
    let form: FlowForm = call.form()?;
    let (app, email) = match read_form(&call, &form) {
        Ok(read) => read,
        Err(error) => return Ok(error.reply()),
    };
    call.pass_turnstile(&form.turnstile_token).await?;

    let target = LinkTarget::VerificationCode(app.verify_email_url.clone().map(LinkBase::trusted));
    let request = Request { email, app: Some(&app.id), language: Language::from_tag(form.locale.as_str()), target };
    let invalid_input = |message| FormError::invalid_input(&call.request, form.form.as_str(), message).reply();
    Ok(match resend(&call.engine, &call.caller, &request).await {
        Ok(Outcome::Sent) => Reply::json(200, &Accepted { stat: "ok" }),
        Ok(Outcome::UnknownAddress) => invalid_input(Message::UnknownAddress),
        Ok(Outcome::AlreadyVerified) => {
            FormError::of(&call.request, form::TRIGGERED_ERROR, "an error was triggered in the flow")
                .saying(&call.request, Message::AlreadyVerified)
                .reply()
        }
        Err(Error::Refused(Refusal::Suppressed)) => {
            call.engine.metrics.count(Metric::Refusals);
            invalid_input(Message::Undeliverable)
        }
        Err(error) => return Err(error.into()),
    })
}

/// Looks up the app, its flow and the flow's form, which names the field that holds the address.
fn read_form<'a>(call: &'a Call, form: &FlowForm) -> Result<(&'a App, Address), Box<FormError>> {
    let request = &call.request;
    let app = call.apps.find(form.client_id.as_str());
    if app.is_none() && !form.client_id.is_missing() {
        return Err(FormError::of(request, form::INVALID_CLIENT, "client_id is not valid").into());
    }
    if app.is_some_and(|app| !app.login_client) {
        let description = "This client does not support log in and registration.";
        return Err(FormError::of(request, form::PERMISSION_ERROR, description).into());
    }
    let or_default =
        |given: &Option<Text>, default: Option<&String>| match given.as_ref().filter(|given| !given.is_missing()) {
            Some(given) => given.as_str().to_owned(),
            None => default.cloned().unwrap_or_default(),
        };
    let name = or_default(&form.flow, app.and_then(|app| app.default_flow_name.as_ref()));
    let version = or_default(&form.flow_version, app.and_then(|app| app.default_flow_version.as_ref()));
    let (locale, form_name) = (form.locale.as_str(), form.form.as_str());
    let arguments = [
        ("client_id", form.client_id.as_str()),
        ("flow", &name),
        ("flow_version", &version),
        ("locale", locale),
        ("redirect_uri", form.redirect_uri.as_str()),
        ("form", form_name),
    ];
    let missing: Vec<&str> =
        arguments.iter().filter(|(_, value)| value.trim().is_empty()).map(|(name, _)| *name).collect();
    let Some(app) = app.filter(|_| missing.is_empty()) else {
        return Err(FormError::missing(request, &missing).into());
    };

    // No app can have a version called HEAD, so that is refused here too.
    let Some(flow) = app.flows.iter().find(|flow| flow.name == name && flow.version == version && flow.offers(locale))
    else {
        let description =
            format!("could not find a flow named '{name}' with version '{version}' and locale '{locale}'");
        return Err(FormError::of(request, form::UNEXPECTED_ERROR, description).into());
    };
    let Some(field) = flow.forms.get(form_name) else {
        return Err(FormError::of(request, form::INVALID_ARGUMENT, format!("no such form '{form_name}'")).into());
    };
    let Some(address) = form.form_fields.get(field).filter(|address| !address.is_missing()) else {
        return Err(FormError::missing(request, &[field]).into());
    };
    match Address::parse(address.as_str()) {
        Ok(address) => Ok((app, address)),
        Err(invalid) => {
            Err(FormError::invalid_input(request, form_name, Message::InvalidAddress).because(invalid.reason).into())
        }
    }
}
