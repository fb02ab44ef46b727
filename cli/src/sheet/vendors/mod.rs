//! Other systems' own exports.

mod auth0;
mod clerk;
mod cognito;
mod firebase;
mod supabase;
mod user;

use std::ops::ControlFlow;

use anyhow::{Context, Result, bail, ensure};
use mailproof_shared::clock::Clock;

use super::fields::{self, Fields};
use super::options::{Options, System};
use super::person::{Content, Row};
use super::source::Source;

/// Whose export has a user with these fields. A plain file may share a column or two, so the signs are narrow.
pub fn recognise(user: &Fields) -> Option<System> {
    let has = |names: &[&str]| names.iter().any(|name| user.has(name));
    if user.has("localId") && has(&["salt", "providerUserInfo", "lastSignedInAt", "disabled"]) {
        Some(System::Firebase)
    } else if user.get("Attributes").is_array() {
        Some(System::Cognito)
    } else if user.has("primary_email_address") && user.has("verified_email_addresses") {
        Some(System::Clerk)
    } else if user.has("email_confirmed_at") && has(&["encrypted_password", "raw_user_meta_data"]) {
        Some(System::Supabase)
    } else if user.get("_id").get("$oid").is_some()
        || (user.text("user_id").contains('|') && has(&["email_verified", "blocked"]))
        || user.text("user_id").contains("auth0|")
    {
        Some(System::Auth0)
    } else {
        None
    }
}

/// Gives notes on the file as a whole.
pub fn read(
    source: &Source,
    system: System,
    options: &Options,
    mut emit: impl FnMut(Row) -> Result<()>,
) -> Result<Vec<String>> {
    ensure!(!options.verified, "--verified is for plain files: an export of {system:?} says who is verified");
    let mut notes = match fields::first(source)? {
        Some(first) => check_first(system, &first)?,
        None => Vec::new(),
    };
    let hash_config = options
        .hash_config
        .as_deref()
        .map(|path| firebase::HashConfig::read(path).with_context(|| format!("--hash-config {}", path.display())));
    let profiles = options.profiles.as_deref().map(|path| {
        auth0::Profiles::read(path, options.encoding).with_context(|| format!("--profiles {}", path.display()))
    });
    let (hash_config, mut profiles, today) =
        (hash_config.transpose()?, profiles.transpose()?, Clock::default().now().date());
    let mut has_blocked_field = profiles.as_ref().is_some_and(|profiles| profiles.has_blocked_field);
    fields::read(source, &mut |line, fields| {
        has_blocked_field |= fields.as_ref().is_ok_and(|fields| fields.has("blocked"));
        let user = match (system, &fields) {
            (_, Err(reason)) => Err(reason.clone()),
            (System::Auth0, Ok(fields)) => auth0::user(fields, profiles.as_mut())?,
            (System::Clerk, Ok(fields)) => clerk::user(fields),
            (System::Cognito, Ok(fields)) => cognito::user(fields),
            (System::Firebase, Ok(fields)) => firebase::user(fields, hash_config.as_ref())?,
            (System::Supabase, Ok(fields)) => supabase::user(fields, &today),
            (System::Csv, _) => bail!("a plain file is no system's export"),
        };
        emit(Row { line, content: user.and_then(user::User::content).unwrap_or_else(Content::Refused) })?;
        Ok(ControlFlow::Continue(()))
    })?;
    if system == System::Auth0 && !has_blocked_field {
        notes.push(
            "the export does not say who is blocked; pass a user export that has that field as --profiles".to_owned(),
        );
    }
    Ok(notes)
}

/// Without the fields that say who is verified, everybody would lose their password. Gives notes on lesser gaps.
fn check_first(system: System, first: &Fields) -> Result<Vec<String>> {
    if let Some(other) = recognise(first).filter(|other| *other != system) {
        bail!("the file looks like an export of {other:?}, not of {system:?}; pass --from {}", other.name());
    }
    let needed: &[&str] = match system {
        System::Auth0 if first.has("_id") => &[],
        System::Auth0 => &["user_id", "email_verified"],
        System::Clerk => &["id", "primary_email_address", "verified_email_addresses"],
        System::Cognito => &["Attributes"],
        System::Firebase => &["localId"],
        System::Supabase => &["id", "email", "email_confirmed_at"],
        System::Csv => &[],
    };
    if let Some(missing) = needed.iter().find(|name| !first.has(name)) {
        bail!("the file has no {missing}, which an export of {system:?} needs");
    }
    let lacks = |name: &&str| !first.has(name);
    Ok(match system {
        System::Supabase => ["encrypted_password", "banned_until", "deleted_at"]
            .into_iter()
            .filter(lacks)
            .map(|name| format!("the file has no {name}, so that is taken as empty for everybody"))
            .collect(),
        System::Clerk => vec!["Clerk's export does not say who is banned; take their rows out first".to_owned()],
        System::Cognito => vec!["Cognito exports no passwords; people reset theirs or sign in by code".to_owned()],
        _ => Vec::new(),
    })
}
