//! Turns what the file says into apps, noting every mistake on the way.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use mailproof_shared::records::{App, AppSecrets, Flow, WebhookJob};
use mailproof_shared::render::{can_be_linked_to, can_be_logo, is_color};
use mailproof_shared::values::{
    Address, Brand, Code, Name, Origin, Sender, check_webhook_url, is_identifier, parse_web_url,
};
use mailproof_webhook::SigningSecret;
use url::Url;

use super::syntax::{self, Value};
use super::{Checker, TEST_PREFIX, templates};

/// Each endpoint adds actions to every transaction that has an event.
const MAX_WEBHOOKS: usize = 5;

impl Checker<'_> {
    pub fn app(&mut self, entry: &syntax::App) -> (App, AppSecrets) {
        self.value("id", &entry.id, parse_id);
        let defaults = App::new(entry.id.get_ref());
        let flows = self.flows(entry).unwrap_or(defaults.flows);
        let has_flow = |name: Option<&str>, version: Option<&str>| {
            let found = flows
                .iter()
                .any(|flow| name.is_none_or(|n| n == flow.name) && version.is_none_or(|v| v == flow.version));
            found.then(|| version.or(name).unwrap_or_default().to_owned()).ok_or("the app has no such flow")
        };
        let default_flow_name =
            self.optional("default_flow_name", &entry.default_flow_name, |name| has_flow(Some(name), None));
        let default_flow_version = self.optional("default_flow_version", &entry.default_flow_version, |version| {
            has_flow(default_flow_name.as_deref(), Some(version))
        });
        let secrets = AppSecrets { demo_code: self.demo_code(entry), webhook_secrets: self.webhooks(entry) };
        let app = App {
            id: defaults.id,
            brand: self.brand(entry),
            sender: self.optional("sender", &entry.sender, Sender::parse),
            reply_to: self.optional("reply_to", &entry.reply_to, Sender::parse),
            webhook_events: self.webhook_events(entry),
            link_origins: self.each("link_origins", &entry.link_origins, Origin::parse),
            verify_email_url: self.optional("verify_email_url", &entry.verify_email_url, parse_web_url),
            invitation_url: self.optional("invitation_url", &entry.invitation_url, parse_web_url),
            continue_url: self.optional("continue_url", &entry.continue_url, parse_continue_url),
            login_client: entry.login_client.unwrap_or(defaults.login_client),
            twilio_custom_codes: entry.twilio_custom_codes,
            default_flow_name,
            default_flow_version,
            flows,
            demo_addresses: self.each("demo_addresses", &entry.demo_addresses, Address::parse),
            webhooks: secrets.webhook_secrets.keys().filter_map(|url| Url::parse(url).ok()).collect(),
        };
        (app, secrets)
    }

    fn brand(&mut self, entry: &syntax::App) -> Brand {
        let folder = self.path.parent().unwrap_or(Path::new("")).to_owned();
        let templates = self.optional("templates", &entry.templates, |name| {
            templates::read(&folder.join(name)).map_err(|e| format!("{e:#}"))
        });
        Brand {
            name: self.optional("name", &entry.name, Name::parse).map(Into::into),
            logo_url: self.optional("logo_url", &entry.logo_url, parse_logo_url),
            color: self.optional("color", &entry.color, parse_color),
            footer: self.optional("footer", &entry.footer, |text| {
                (text.chars().count() <= 1000).then(|| text.trim().to_owned()).ok_or("must be at most 1000 characters")
            }),
            templates: templates.unwrap_or_default(),
        }
    }

    fn flows(&mut self, entry: &syntax::App) -> Option<Vec<Flow>> {
        let label = |flow: &syntax::Flow| format!("{} {}", flow.name.get_ref(), flow.version.get_ref());
        self.refuse_repeats(entry.flow.iter().map(|flow| (flow.name.span(), label(flow))), "flow");
        let flows = entry.flow.iter().map(|flow| {
            let standard = Flow::standard();
            if flow.version.get_ref().eq_ignore_ascii_case("HEAD") {
                self.refuse(flow.version.span(), "version: HEAD is not a version, and requests for it are refused");
            }
            if flow.locales.as_ref().is_some_and(Vec::is_empty) || flow.forms.as_ref().is_some_and(BTreeMap::is_empty) {
                self.refuse(flow.name.span(), "a flow with no locales or no forms would refuse every request");
            }
            let forms = flow.forms.as_ref().map(|forms| {
                forms
                    .iter()
                    .filter_map(|(form, field)| Some((form.clone(), self.value("forms", field, parse_word)?)))
                    .collect()
            });
            Flow {
                name: self.value("name", &flow.name, parse_word).unwrap_or_default(),
                version: self.value("version", &flow.version, parse_word).unwrap_or_default(),
                locales: flow
                    .locales
                    .as_ref()
                    .map_or(standard.locales, |locales| self.each("locales", locales, parse_locale)),
                forms: forms.unwrap_or(standard.forms),
            }
        });
        Some(flows.collect::<Vec<_>>()).filter(|flows| !flows.is_empty())
    }

    fn demo_code(&mut self, entry: &syntax::App) -> Option<String> {
        match (&entry.demo_code, entry.demo_addresses.first()) {
            (Some(code), None) => {
                self.refuse(code.span(), "demo_code needs demo_addresses, the only ones that it works for")
            }
            (None, Some(address)) => self.refuse(address.span(), "demo_addresses needs a demo_code"),
            _ => {}
        }
        self.optional("demo_code", &entry.demo_code, |text| {
            let code = Code::parse(text).ok().map(|code| code.expose().to_owned());
            code.filter(|code| !code.starts_with('0')).ok_or("must be six digits, the first of them not 0")
        })
    }

    fn webhooks(&mut self, entry: &syntax::App) -> BTreeMap<String, String> {
        // URLs are compared after parsing. Otherwise a second spelling of one would silently replace its secret.
        let urls = entry.webhook.iter().map(|webhook| &webhook.url);
        let parsed = urls.filter_map(|url| Some((url.span(), parse_web_url(url.get_ref()).ok()?.into())));
        self.refuse_repeats(parsed, "webhook");
        if let Some(extra) = entry.webhook.get(MAX_WEBHOOKS) {
            self.refuse(extra.url.span(), format!("an app can have at most {MAX_WEBHOOKS} webhooks"));
        }
        let (vars, local) = (self.vars, self.local);
        let webhooks = entry.webhook.iter().filter_map(|webhook| {
            let url = self.value("url", &webhook.url, |text| {
                parse_web_url(text).and_then(|url| check_webhook_url(&url, local).map(|()| url))
            });
            let read = |name: &str| match vars.get(name) {
                None if name.starts_with("whsec_") => {
                    Err("must be the name of an environment variable, not the secret itself".to_owned())
                }
                None => Err(format!("the environment variable {name} is not set")),
                Some(secret) => SigningSecret::parse(secret)
                    .map(|_| secret.to_owned())
                    .map_err(|invalid| format!("{name}: {invalid}")),
            };
            let secret = self.value("secret_env", &webhook.secret_env, read);
            let previous = self.optional("previous_secret_env", &webhook.previous_secret_env, read);
            Some((url?.into(), [secret?].into_iter().chain(previous).collect::<Vec<_>>().join(" ")))
        });
        webhooks.collect()
    }

    fn webhook_events(&mut self, entry: &syntax::App) -> BTreeMap<String, Vec<String>> {
        let chosen = entry.webhook.iter().filter_map(|webhook| {
            let is_offered = |name: &&str| !webhook.test || name.starts_with("verification.");
            let offered: Vec<&str> = WebhookJob::EVENT_TYPES.into_iter().filter(is_offered).collect();
            let (prefix, which) = if webhook.test { (TEST_PREFIX, "a test's events: ") } else { ("", "") };
            let parse = |name: &str| {
                let unknown = || format!("{name:?} is none of {which}{}", offered.join(", "));
                offered.contains(&name).then(|| format!("{prefix}{name}")).ok_or_else(unknown)
            };
            let events = match &webhook.events {
                None if webhook.test => offered.iter().map(|name| format!("{prefix}{name}")).collect(),
                None => return None,
                Some(events) => self.each("events", events, parse),
            };
            if webhook.events.as_ref().is_some_and(Vec::is_empty) {
                self.refuse(webhook.url.span(), "events: the list is empty; leave it out to get every event");
            }
            Some((parse_web_url(webhook.url.get_ref()).ok()?.into(), events))
        });
        chosen.collect()
    }

    fn value<T, E: Display>(
        &mut self,
        key: &str,
        value: &Value,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Option<T> {
        parse(value.get_ref()).map_err(|mistake| self.refuse(value.span(), format!("{key}: {mistake}"))).ok()
    }

    fn optional<T, E: Display>(
        &mut self,
        key: &str,
        value: &Option<Value>,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Option<T> {
        self.value(key, value.as_ref()?, parse)
    }

    fn each<T, E: Display>(&mut self, key: &str, values: &[Value], parse: impl Fn(&str) -> Result<T, E>) -> Vec<T> {
        values.iter().filter_map(|value| self.value(key, value, &parse)).collect()
    }
}

/// No colon, so that a proof's audience can never equal an access token's.
fn parse_id(text: &str) -> Result<(), &'static str> {
    // A final dot is the end of a sentence that was pasted along, and would quietly make a second app.
    (is_identifier(text) && !text.ends_with('.'))
        .then_some(())
        .ok_or("must be 1-64 ASCII letters, digits, dots, hyphens and underscores, and not end with a dot")
}

fn parse_word(text: &str) -> Result<String, &'static str> {
    (!text.is_empty() && text.trim() == text)
        .then(|| text.to_owned())
        .ok_or("must not be empty, nor begin or end with a space")
}

fn parse_locale(text: &str) -> Result<String, String> {
    let valid =
        text.split('-').all(|part| (2..=8).contains(&part.len()) && part.bytes().all(|b| b.is_ascii_alphanumeric()));
    valid.then(|| text.to_owned()).ok_or_else(|| format!("{text:?} is not a language tag such as en-US"))
}

fn parse_color(text: &str) -> Result<String, &'static str> {
    is_color(text).then(|| text.to_owned()).ok_or("must be # and six hex digits, such as #1a73e8")
}

fn parse_logo_url(text: &str) -> Result<Url> {
    let url = parse_web_url(text)?;
    ensure!(can_be_logo(&url), "the host must consist of letters, digits, dots and hyphens");
    Ok(url)
}

fn parse_continue_url(text: &str) -> Result<Url> {
    let url = Url::parse(text).context("must be an absolute URL, such as https://example.com/ or myapp://welcome")?;
    ensure!(can_be_linked_to(&url), "a {}: URL cannot be linked to", url.scheme());
    Ok(url)
}
