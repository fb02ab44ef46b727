//! A route, declared once. Its envelope, its OpenAPI entry and the template's event all follow from this.

use std::borrow::Cow;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use schemars::JsonSchema;

use super::{Answer, Call, Content, Dialect, Method, SchemaFn};
use crate::settings::{ApiName, Settings};
use crate::transaction::Right;

/// What the `Authorization` header must hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Public,
    /// Checked before the handler runs. The others are the handler's to check.
    Admin,
    SignUpToken,
    RegistrationToken,
    AccessToken,
    AccessTokenOrAdmin,
    /// These three are checked before the handler runs too.
    ApiKey,
    TwilioCredentials,
    /// The console's cookie, in place of the header.
    ConsoleSession,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Json,
    Form,
}

pub struct Route {
    pub dialect: Dialect,
    pub method: Method,
    pub path: &'static str,
    pub summary: &'static str,
    pub access: Access,
    pub query: Option<SchemaFn>,
    pub body: Option<(Encoding, SchemaFn)>,
    pub success: (u16, Content),
    /// The names of the body's type and of the reply's.
    pub type_names: [Cow<'static, str>; 2],
    /// The statuses of its own refusals, besides those that every route can give.
    pub refusals: &'static [u16],
    /// Whether it supports an `Idempotency-Key` header.
    pub idempotent: bool,
    /// The body field with a new address, or a list of them. Replies get a `suggestion` if it looks mistyped.
    pub new_address: Option<&'static str>,
    /// Overrides `MAILPROOF_MAX_BODY_BYTES`.
    pub body_limit: Option<usize>,
    /// What an admin needs for it.
    pub right: Right,
    pub(super) apis: &'static [ApiName],
    pub(super) is_on: fn(&Settings) -> bool,
    pub(super) depends_on_address: bool,
    pub(super) handler: Box<dyn Fn(Call) -> BoxFuture<'static, Answer> + Send + Sync>,
}

impl Dialect {
    /// A route in this wire format. Its path may have any number of `{parameters}`.
    /// It answers 204 with no body, unless [`Route::gives`] or [`Route::gives_page`] says otherwise.
    pub fn route<F>(self, method: Method, path: &'static str, summary: &'static str, handler: fn(Call) -> F) -> Route
    where
        F: Future<Output = Answer> + Send + 'static,
    {
        Route {
            dialect: self,
            right: if method == Method::GET { Right::ActAsAdmin } else { Right::Change },
            method,
            path,
            summary,
            access: match self {
                Self::Verification => Access::ApiKey,
                Self::Twilio => Access::TwilioCredentials,
                _ => Access::Public,
            },
            query: None,
            body: None,
            success: (204, Content::Nothing),
            type_names: Default::default(),
            refusals: &[],
            idempotent: false,
            new_address: None,
            body_limit: None,
            apis: self.apis(),
            is_on: |_| true,
            depends_on_address: false,
            handler: Box::new(move |call| handler(call).boxed()),
        }
    }
}

impl Route {
    pub fn needs(self, access: Access) -> Self {
        Self { access, ..self }
    }

    pub fn takes_right(self, right: Right) -> Self {
        Self { right, ..self }
    }

    pub fn query<T: JsonSchema>(self) -> Self {
        Self { query: Some(T::json_schema), ..self }
    }

    pub fn json<T: JsonSchema>(mut self) -> Self {
        self.type_names[0] = T::schema_name();
        Self { body: Some((Encoding::Json, T::json_schema)), ..self }
    }

    pub fn form<T: JsonSchema>(mut self) -> Self {
        self.type_names[0] = T::schema_name();
        Self { body: Some((Encoding::Form, T::json_schema)), ..self }
    }

    pub fn gives<T: JsonSchema>(mut self, status: u16) -> Self {
        self.type_names[1] = T::schema_name();
        Self { success: (status, Content::Json(T::json_schema)), ..self }
    }

    pub fn gives_page(self) -> Self {
        Self { success: (200, Content::Html), ..self }
    }

    pub fn refuses(self, refusals: &'static [u16]) -> Self {
        Self { refusals, ..self }
    }

    /// Serves the route while any of `apis` is turned on, instead of its wire format's own API.
    pub fn open_with(self, apis: &'static [ApiName]) -> Self {
        Self { apis, ..self }
    }

    /// Serves the route only if `is_on` is true for the settings.
    pub fn only_if(self, is_on: fn(&Settings) -> bool) -> Self {
        Self { is_on, ..self }
    }

    pub fn suggests_for(self, field: &'static str) -> Self {
        Self { new_address: Some(field), ..self }
    }

    pub fn takes_up_to(self, bytes: usize) -> Self {
        Self { body_limit: Some(bytes), ..self }
    }

    pub fn takes_idempotency_key(self) -> Self {
        Self { idempotent: true, ..self }
    }

    /// Its work depends on whether an address has an account, so when accounts are hidden its reply
    /// is held back to a fixed time.
    pub fn depends_on_address(self) -> Self {
        Self { depends_on_address: true, ..self }
    }
}
