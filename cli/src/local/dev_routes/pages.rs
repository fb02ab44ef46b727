//! The demo and the inbox. Their markup, styles and scripts are in `templates/`.

use std::sync::{Arc, LazyLock};

use anyhow::Result;
use axum::extract::{Path, RawQuery, State};
use axum::response::Response;
use mailproof_shared::http::envelope::link;
use mailproof_shared::http::{Reply, codes};
use mailproof_shared::render::RenderedPage;
use mailproof_shared::values::{Address, Brand, random_hex};
use minijinja::{Environment, Value, context};

use super::{bad_request, recipient, reply_or_500};
use crate::local::respond::respond;
use crate::local::{CapturedMail, Service};

/// The inbox outlives restarts and load tests, and each mail shown is a frame.
const MOST_SHOWN: usize = 100;

macro_rules! embed {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../../templates/", $name)))),*] };
}

const FILES: &[(&str, &str)] =
    embed!["layout.html", "demo.html", "inbox.html", "inbox_panel.html", "mails.html", "mail.html", "preview.html"];

static TEMPLATES: LazyLock<Environment<'static>> = LazyLock::new(|| {
    let mut templates = Environment::new();
    templates.set_loader(|wanted| Ok(FILES.iter().find(|(name, _)| *name == wanted).map(|(_, source)| *source)));
    for (name, source) in [
        ("style", include_str!("../../../templates/style.css")),
        ("inbox_script", include_str!("../../../templates/inbox.js")),
        ("demo_script", include_str!("../../../templates/demo.js")),
    ] {
        templates.add_global(name, Value::from_safe_string(source.to_owned()));
    }
    templates
});

pub(super) async fn show_demo() -> Response {
    reply_or_500(page("demo.html", context! { inbox => context! {} }))
}

pub(super) async fn show_inbox(State(service): State<Arc<Service>>, RawQuery(query): RawQuery) -> Response {
    match recipient(query) {
        Ok(to) => reply_or_500(page("inbox.html", service.inbox.look(|mails| listing(mails, to.as_ref(), 0)))),
        Err(message) => bad_request(&message),
    }
}

/// The entries that an open page lacks, for its script to add.
pub(super) async fn show_arrivals(
    State(service): State<Arc<Service>>,
    Path(after): Path<String>,
    RawQuery(query): RawQuery,
) -> Response {
    match (after.parse(), recipient(query)) {
        (Ok(after), Ok(to)) => {
            reply_or_500(page("mails.html", service.inbox.look(|mails| listing(mails, to.as_ref(), after))))
        }
        (Err(_), _) => no_such_mail(),
        (_, Err(message)) => bad_request(&message),
    }
}

/// One mail's HTML part. It is a document of its own, so that the inline styles that mail needs
/// are not allowed in the page around it.
pub(super) async fn show_mail(State(service): State<Arc<Service>>, Path(number): Path<String>) -> Response {
    let index = number.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
    let Some(mail) = index.and_then(|index| service.inbox.look(|mails| mails.get(index).cloned())) else {
        return no_such_mail();
    };
    reply_or_500(mail_document(&service, &mail.html).await)
}

pub(super) async fn mail_document(service: &Service, html: &str) -> Result<Reply> {
    let apps = service.engines[0].apps().await?;
    let logos = apps.all().filter_map(|app| app.brand.logo_url.as_ref());
    let logos: String = logos.map(|url| format!(" {}", url.origin().ascii_serialization())).collect();
    let page = RenderedPage {
        html: TEMPLATES.get_template("mail.html")?.render(context! { html })?,
        content_security_policy: format!(
            "default-src 'none'; style-src 'unsafe-inline'; img-src data:{logos}; \
                 form-action 'none'; frame-ancestors 'self'; base-uri 'none'"
        ),
    };
    Ok(Reply::page(200, page).with("x-frame-options", "SAMEORIGIN"))
}

/// Newest first. A mail's number is its place in the whole inbox, from 1, and so never changes.
fn listing(mails: &[CapturedMail], to: Option<&Address>, after: usize) -> Value {
    let to = to.map(Address::as_str);
    let mails = mails.iter().enumerate().skip(after).rev();
    let mut mails = mails.filter(|(_, mail)| to.is_none_or(|to| mail.to == to));
    let entry = |(index, mail): (usize, &CapturedMail)| {
        context! { number => index + 1, recipient => &mail.to, sender => &mail.from, subject => &mail.subject, text => &mail.text }
    };
    let shown: Vec<Value> = mails.by_ref().take(MOST_SHOWN).map(entry).collect();
    context! { inbox => context! { to => to.unwrap_or_default(), mails => shown, older => mails.count() } }
}

pub(super) fn page(template: &str, variables: Value) -> Result<Reply> {
    let (nonce, theme) = (random_hex::<16>(), Value::from_safe_string(Brand::default().theme()?));
    let content_security_policy = format!(
        "default-src 'none'; script-src 'nonce-{nonce}'; style-src 'nonce-{nonce}'; img-src data:; connect-src 'self'; \
         frame-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'"
    );
    let html = TEMPLATES.get_template(template)?.render(context! { nonce, theme, ..variables })?;
    Ok(Reply::page(200, RenderedPage { html, content_security_policy }))
}

fn no_such_mail() -> Response {
    respond(link::reply(codes::NOT_FOUND, "The inbox has no mail with that number"))
}
