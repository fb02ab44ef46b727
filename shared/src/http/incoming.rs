//! One request, before it is routed.

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Map, Value};

use super::body::form_fields;
use super::{Dialect, HeaderMap, Method, Problem};
use crate::values::Language;

/// A request, whether it came from API Gateway or from the local stack's socket.
pub struct Incoming {
    pub id: String,
    pub method: Method,
    /// Percent-encoded, and without a stage.
    pub path: String,
    pub query: String,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
    pub source_ip: String,
    /// Where the gateway says that it is. Never taken from a header.
    pub gateway_url: Option<url::Url>,
}

impl Incoming {
    pub fn header(&self, name: &str) -> Option<&str> {
        std::str::from_utf8(self.headers.get(name)?.as_bytes()).ok()
    }

    /// The `Authorization` header's token, bare or after `Bearer`.
    pub fn bearer(&self) -> Option<&str> {
        let value = self.header("authorization")?.trim();
        match value.split_once(' ') {
            Some((scheme, token)) => scheme.eq_ignore_ascii_case("bearer").then(|| token.trim()),
            None => Some(value),
        }
    }

    /// The name and password of HTTP Basic authentication.
    /// Ids and secrets have only characters that form encoding leaves alone, so none needs undoing.
    pub fn basic(&self) -> Option<(String, String)> {
        let (scheme, encoded) = self.header("authorization")?.trim().split_once(' ')?;
        let decoded = String::from_utf8(STANDARD.decode(encoded.trim()).ok()?).ok()?;
        let (id, secret) = decoded.split_once(':')?;
        scheme.eq_ignore_ascii_case("basic").then(|| (id.to_owned(), secret.to_owned()))
    }

    /// Mail software can damage a link's query. A page needs only its token, so for pages bad encoding is tolerated.
    pub(super) fn query_fields(&self, dialect: Dialect) -> Result<Map<String, Value>, Problem> {
        if dialect != Dialect::Page {
            return form_fields(self.query.as_bytes());
        }
        let pairs = url::form_urlencoded::parse(self.query.as_bytes());
        Ok(pairs.map(|(name, value)| (name.into_owned(), value.into())).collect())
    }

    /// The fields of the query and of the form body. The body wins if both have a name.
    pub(super) fn form_fields(&self, dialect: Dialect) -> Result<Map<String, Value>, Problem> {
        let mut fields = self.query_fields(dialect)?;
        fields.extend(form_fields(&self.body)?);
        Ok(fields)
    }

    /// The language for a page: the request's `locale`, else the one of the mail that led here, else the browser's.
    pub(super) fn page_language(&self, remembered: Option<Language>) -> Language {
        let asked_for =
            self.form_fields(Dialect::Page).ok().and_then(|fields| Language::from_tag(fields.get("locale")?.as_str()?));
        asked_for
            .or(remembered)
            .or_else(|| Language::from_accept_language(self.header("accept-language")?))
            .unwrap_or_default()
    }
}
