//! Shows any mail or hosted page with sample values. Nothing is stored or sent.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::{Context, Result};
use axum::extract::{Path, RawQuery, State};
use axum::response::Response;
use mailproof_shared::http::envelope::link;
use mailproof_shared::http::{Reply, codes};
use mailproof_shared::records::{App, Purpose, Terms};
use mailproof_shared::render::{Preview, Previewed};
use mailproof_shared::values::Language;
use minijinja::{Value, context};

use super::pages::{mail_document, page};
use super::reply_or_500;
use crate::local::Service;

const PARAMETERS: [&str; 6] = ["app", "purpose", "locale", "detail", "test", "part"];

/// What the query asks for.
struct Choice {
    app: App,
    language: Language,
    terms: Terms,
    wants_text: bool,
}

pub(super) async fn show_index(State(service): State<Arc<Service>>, RawQuery(query): RawQuery) -> Response {
    reply_or_500(answer(&service, None, &query.unwrap_or_default()).await)
}

pub(super) async fn show(
    State(service): State<Arc<Service>>,
    Path(name): Path<String>,
    RawQuery(query): RawQuery,
) -> Response {
    reply_or_500(answer(&service, Some(&name), &query.unwrap_or_default()).await)
}

async fn answer(service: &Service, name: Option<&str>, query: &str) -> Result<Reply> {
    let apps = service.engines[0].apps().await?;
    let apps: Vec<&App> = apps.all().collect();
    let choice = match Choice::parse(query, &apps) {
        Ok(choice) => choice,
        Err(message) => return Ok(link::reply(codes::VALIDATION_FAILED, &message)),
    };
    let Some(name) = name else { return index(&choice, &apps, query) };
    let Some((preview, terms)) = choice.groups().into_iter().find_map(|(_, previews, terms)| {
        previews.into_iter().find(|preview| preview.name == name).map(|preview| (preview, terms))
    }) else {
        return Ok(link::reply(codes::NOT_FOUND, "There is no such preview; /_dev/preview lists them"));
    };
    match preview.render(&choice.app.brand, choice.language, &terms)? {
        Previewed { mail: Some(mail), .. } if choice.wants_text => {
            let body = format!("Subject: {}\n\n{}", mail.subject, mail.text);
            Ok(Reply { body, ..Reply::empty(200) }.with("content-type", "text/plain; charset=utf-8"))
        }
        Previewed { mail: Some(mail), .. } => mail_document(service, &mail.html).await,
        Previewed { page, .. } => {
            let mut page = page.context("the preview is neither a mail nor a page")?;
            // The waiting page's script would ask after a verification that does not exist.
            if let (Some(start), Some((end, tag))) =
                (page.html.find("<script"), page.html.match_indices("</script>").next())
            {
                page.html.replace_range(start..end + tag.len(), "");
            }
            // Outside a dialog, a form with this method does nothing.
            page.html = page.html.replace(r#"<form method="post""#, r#"<form method="dialog""#);
            Ok(Reply::page(200, page))
        }
    }
}

fn index(choice: &Choice, apps: &[&App], query: &str) -> Result<Reply> {
    let mut groups = Vec::new();
    for (title, previews, terms) in choice.groups() {
        let mut entries = Vec::new();
        for preview in previews {
            let subject = preview.render(&choice.app.brand, choice.language, &terms)?.mail.map(|mail| mail.subject);
            entries.push(context! { name => preview.name, subject });
        }
        groups.push(context! { title, entries });
    }
    let texts = |texts: Vec<&str>| Value::from_iter(texts.into_iter().map(str::to_owned));
    let preview = context! {
        groups, query,
        apps => texts(apps.iter().map(|app| app.id.as_str()).collect()),
        purposes => texts(Purpose::ALL.map(Purpose::name).to_vec()),
        locales => texts(locales(&choice.app)),
        app => &choice.app.id,
        purpose => choice.terms.purpose.map(Purpose::name),
        locale => choice.terms.own_language.as_deref().unwrap_or(choice.language.tag()),
        detail => choice.terms.detail.as_deref().unwrap_or_default(),
        is_test => choice.terms.is_test,
    };
    page("preview.html", context! { preview })
}

fn locales(app: &App) -> Vec<&str> {
    Language::ALL.into_iter().map(|language| language.tag()).chain(app.brand.own_languages()).collect()
}

impl Choice {
    fn parse(query: &str, apps: &[&App]) -> Result<Self, String> {
        let given: BTreeMap<_, _> = url::form_urlencoded::parse(query.as_bytes()).collect();
        let get = |name: &str| given.get(name).map(|value| value.trim()).filter(|value| !value.is_empty());
        let one_of = |name: &str, valid: &[&str]| format!("{name}: must be one of {}", valid.join(", "));
        if let Some(unknown) = given.keys().find(|name| !PARAMETERS.contains(&name.as_ref())) {
            return Err(one_of(unknown, &PARAMETERS));
        }
        let is = |name: &str, other: &str, wanted: &str| match get(name) {
            Some(value) if value != other && value != wanted => Err(one_of(name, &[other, wanted])),
            value => Ok(value == Some(wanted)),
        };
        let app = apps.iter().find(|app| app.id == get("app").unwrap_or(App::DEFAULT_ID));
        let app = app.ok_or_else(|| one_of("app", &apps.iter().map(|app| app.id.as_str()).collect::<Vec<_>>()))?;
        let locale = get("locale").unwrap_or("en");

        let mut terms = Terms::default();
        terms.own_language = app.brand.own_language(locale);
        terms.detail = get("detail").map(str::to_owned);
        terms.is_test = is("test", "false", "true")?;
        if let Some(name) = get("purpose") {
            let purpose = Purpose::ALL.into_iter().find(|purpose| purpose.name() == name);
            terms.purpose = Some(purpose.ok_or_else(|| one_of("purpose", &Purpose::ALL.map(Purpose::name)))?);
        }
        let language = Language::from_tag(locale).or(terms.own_language.as_ref().map(|_| Language::default()));
        let language = language.ok_or_else(|| one_of("locale", &locales(app)))?;
        Ok(Self { app: (*app).clone(), language, terms, wants_text: is("part", "html", "text")? })
    }

    /// Each with its heading and the terms that it is rendered with.
    fn groups(&self) -> Vec<(&'static str, Vec<Preview>, Terms)> {
        let mut groups = vec![("Verification API", Preview::of_verifications(&self.terms), self.terms.clone())];
        if self.terms.purpose.is_none() && self.terms.own_language.is_none() {
            groups.push(("Accounts", Preview::of_accounts(), Terms::default()));
        }
        groups
    }
}
