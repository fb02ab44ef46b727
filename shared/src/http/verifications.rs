//! What the verification API's routes have in common, although three functions serve them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use super::verification_pages::PageToken;
use super::{Answer, Call, Checks, Loose, Problem, Reply};
use crate::operations::verifications::tokens::page_url;
use crate::operations::verifications::{TestSecrets, open_test_secrets};
use crate::records::{Purpose, Scope, Status};
use crate::transaction::{Progress, VerificationView};
use crate::values::{Invalid, KeySecret, VerificationId};

const MAX_REFERENCE: usize = 200;

#[derive(Serialize, JsonSchema)]
pub struct VerificationReply {
    #[serde(flatten)]
    verification: VerificationView,
    /// Where to send the person. It holds a secret that lets them enter a code and ask for a resend.
    page_url: String,
    /// With a test key, the code that would have been mailed.
    #[serde(skip_serializing_if = "Option::is_none")]
    code: Option<String>,
    /// With a test key, the link that would have been mailed.
    #[serde(skip_serializing_if = "Option::is_none")]
    link: Option<String>,
    /// In the reply to a create, the fields of the request that Mailproof does not know, if there were any.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[doc(hidden)]
    pub ignored_fields: Option<Vec<String>>,
}

#[doc(hidden)]
#[non_exhaustive]
#[derive(Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Reference {
    Text(String),
    Unsigned(u64),
    Signed(i64),
    Fraction(f64),
}

impl Reference {
    pub fn parse_text(text: &str) -> Result<String, Invalid> {
        let too_long = || Invalid::new("length", format!("Must be at most {MAX_REFERENCE} characters"));
        (text.chars().count() <= MAX_REFERENCE).then(|| text.to_owned()).ok_or_else(too_long)
    }
}

#[doc(hidden)]
impl Checks {
    /// The field `reference`, as text.
    pub fn reference(&mut self, field: &Loose<Reference>) -> Option<String> {
        let text = match self.typed("reference", field, "a string or a number")? {
            Reference::Text(text) => Reference::parse_text(&text),
            Reference::Unsigned(number) => Ok(number.to_string()),
            Reference::Signed(number) => Ok(number.to_string()),
            Reference::Fraction(number) if number.abs() < 1e15 => Ok(number.to_string()),
            // It would come back rounded, and could then be another person's reference.
            Reference::Fraction(_) => Err(Invalid::new("range", "Send a number this large as a string")),
        };
        text.map_err(|invalid| self.refuse("reference", invalid)).ok()
    }

    /// The field `purpose`.
    pub fn purpose(&mut self, field: &Loose<Purpose>) -> Option<Purpose> {
        self.typed("purpose", field, &format!("one of {}", Purpose::ALL.map(Purpose::name).join(", ")))
    }
}

impl Call {
    /// The verifications that the request's key opens.
    #[doc(hidden)]
    pub fn key_scope(&self) -> Scope<'_> {
        Scope::new(&self.key_app().id, KeySecret::is_test(self.bearer()))
    }

    /// The name of the request's key, in either format.
    #[doc(hidden)]
    pub fn key_name(&self) -> Option<&str> {
        self.apps.key_name(&self.request.basic().map_or_else(|| self.bearer().to_owned(), |(_, token)| token))
    }

    /// The path's id, if it is one that the key opens.
    pub fn verification_id(&self) -> Option<VerificationId> {
        VerificationId::parse(self.parameter(), &self.key_scope().name())
    }

    pub fn status_of(&self, progress: &Progress) -> Status {
        progress.verification.status(self.engine.clock.now())
    }

    #[doc(hidden)]
    pub async fn describe_verification(&self, progress: &Progress) -> Result<VerificationReply, Problem> {
        let page_url = page_url(&self.engine, &self.caller, &progress.verification.id).await?;
        let TestSecrets { code, link } = open_test_secrets(&self.engine, &progress.verification).await?;
        Ok(VerificationReply {
            verification: progress.view(self.engine.clock.now()),
            page_url,
            code,
            link,
            ignored_fields: None,
        })
    }

    pub async fn verification_reply(&self, status: u16, progress: &Progress) -> Answer {
        Ok(Reply::json(status, &self.describe_verification(progress).await?))
    }
}
