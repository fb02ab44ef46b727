use mailproof_shared::http::envelope::onboarding::{self, Data};
use mailproof_shared::http::{
    Access, Answer, Call, Checks, Dialect, Digits, Loose, Method, Problem, Reply, Route, Text, codes,
};
use mailproof_shared::operations::verifications::validation::{Outcome, authorize, find_registration, validate};
use mailproof_shared::values::Address;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub fn routes() -> Vec<Route> {
    vec![
        Dialect::Onboarding
            .route(Method::PUT, "/v2/email-validations/{id}", "Check a code, and get a signed proof", validate_email)
            .needs(Access::RegistrationToken)
            .json::<Attempt>()
            .gives::<Data<Validated>>(200)
            .refuses(&[403, 404, 409, 429]),
        Dialect::Onboarding
            .route(Method::GET, "/v2/app-registrations/{id}", "Read a registration's status", get_registration)
            .needs(Access::RegistrationToken)
            .gives::<Data<RegistrationStatus>>(200)
            .refuses(&[404]),
    ]
}

#[derive(Deserialize, JsonSchema)]
struct Attempt {
    #[schemars(example = &"user@example.com")]
    email: Text,
    otp: Loose<Digits>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Validated {
    #[serde(rename = "_id")]
    id: String,
    status: &'static str,
    email: String,
    r#type: &'static str,
    /// Always false.
    show_face_liveness_recommendation: bool,
    /// An RS256 JWT for the app's server to check against the JWKS.
    proof: String,
    /// Present, and true, if the app's demo code was used and no mailbox was proved.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    demo: bool,
}

async fn validate_email(call: Call) -> Answer {
    let authorized = authorize(&call.engine, call.bearer()).await?.ok_or(Problem::Unauthorized)?;
    // This route has one message whichever is missing.
    let body = match call.json::<Attempt>() {
        Ok(body) if !body.email.is_missing() && !body.otp.is_missing() => body,
        Ok(_) | Err(Problem::NoBody) => {
            return Ok(onboarding::reply_with_message(codes::MISSING_PARAMETER, "missing_email_and_otp"));
        }
        Err(problem) => return Err(problem),
    };
    let mut checks = Checks::default();
    let (email, otp) =
        (checks.required("email", &body.email, Address::parse_without_spaces), checks.code("otp", &body.otp));
    let (email, otp) = checks.finish(email.zip(otp))?;

    Ok(match validate(&call.engine, &call.caller, &authorized, call.parameter(), &email, &otp).await? {
        Outcome::Validated { proof, demo } => {
            let data = Validated {
                id: call.parameter().to_owned(),
                status: "validated",
                email: email.as_str().to_owned(),
                r#type: "onboarding",
                show_face_liveness_recommendation: false,
                proof,
                demo,
            };
            Reply::json(200, &Data { data })
        }
        Outcome::NotFound => onboarding::reply(codes::EMAIL_VALIDATION_NOT_FOUND),
        Outcome::WrongCode => onboarding::reply(codes::OTP_DOES_NOT_MATCH),
        Outcome::ExpiredCode => onboarding::reply(codes::OTP_HAS_EXPIRED),
    })
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct RegistrationStatus {
    #[serde(rename = "_id")]
    id: String,
    /// `STARTED`, then `COMPLETED`.
    status: &'static str,
    email: String,
    /// Null until a code has been sent.
    email_validation: Option<ValidationStatus>,
}

#[derive(Serialize, JsonSchema)]
struct ValidationStatus {
    #[serde(rename = "_id")]
    id: String,
    /// `sent`, then `validated`.
    status: &'static str,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    demo: bool,
}

async fn get_registration(call: Call) -> Answer {
    let authorized = authorize(&call.engine, call.bearer()).await?.ok_or(Problem::Unauthorized)?;
    let Some(registration) =
        find_registration(&call.engine, &authorized).await?.filter(|own| own.id == call.parameter())
    else {
        return Ok(onboarding::reply(codes::APP_REGISTRATION_NOT_FOUND));
    };
    let (status, validation_status) =
        if registration.is_completed() { ("COMPLETED", "validated") } else { ("STARTED", "sent") };
    let registration = registration.into_inner();
    let email_validation =
        registration.validation.map(|v| ValidationStatus { id: v.id, status: validation_status, demo: v.demo });
    let data = RegistrationStatus {
        id: registration.id,
        status,
        email: registration.email.as_str().to_owned(),
        email_validation,
    };
    Ok(Reply::json(200, &Data { data }))
}
