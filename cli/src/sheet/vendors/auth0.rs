//! Auth0's file of hashes, and its user export, which has the names and says who is blocked.

use std::ops::ControlFlow;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use encoding_rs::Encoding;
use serde::{Deserialize, Serialize};

use super::user::User;
use crate::sheet::fields::{self, Fields};
use crate::sheet::seen::Seen;
use crate::sheet::source::Source;
use crate::sheet::spool::Spool;

#[derive(Serialize, Deserialize)]
struct Profile {
    id: String,
    name: String,
    username: String,
    is_blocked: bool,
    has_second_factor: bool,
}

pub struct Profiles {
    spool: Spool<Profile>,
    /// From a user's id to their place in the spool.
    index: Seen,
    /// Auth0 exports only the fields that were asked for.
    pub has_blocked_field: bool,
}

impl Profiles {
    pub fn read(path: &Path, encoding: Option<&'static Encoding>) -> Result<Self> {
        let (mut spool, mut has_blocked_field) = (Spool::new()?, false);
        fields::read(&Source::open(path, encoding)?, &mut |line, fields| {
            // A row that is passed over might be that of somebody who is blocked.
            let fields = fields.map_err(|reason| anyhow!("line {line}: {reason}"))?;
            ensure!(fields.has("user_id"), "line {line} has no user_id; export the users again with that field");
            has_blocked_field |= fields.has("blocked");
            spool.push(&profile(&fields).map_err(|reason| anyhow!("line {line}: {reason}"))?)?;
            Ok(ControlFlow::Continue(()))
        })?;
        let mut index = Seen::with_room_for(spool.count)?;
        for entry in spool.read_from(0)? {
            let (offset, profile) = entry?;
            index.insert_if_new(&profile.id, [offset, 0])?;
        }
        Ok(Self { spool, index, has_blocked_field })
    }

    fn find(&mut self, id: &str) -> Result<Option<Profile>> {
        let Some([offset, _]) = self.index.get(id)? else { return Ok(None) };
        Ok(self.spool.read_from(offset)?.next().transpose()?.map(|(_, profile)| profile))
    }
}

pub fn user(fields: &Fields, profiles: Option<&mut Profiles>) -> Result<Result<User, String>> {
    let read = profile(fields).and_then(|own| Ok((own, fields.flag("email_verified")?)));
    let (own, verified) = match read {
        Ok(read) => read,
        Err(reason) => return Ok(Err(reason)),
    };
    let profile = match profiles.map(|profiles| profiles.find(&own.id)).transpose()? {
        None => own,
        Some(Some(other)) if other.username.is_empty() => Profile { username: own.username, ..other },
        Some(Some(other)) => other,
        Some(None) => return Ok(Err(format!("{:?} is not in --profiles, so may be blocked or deleted", own.id))),
    };
    Ok(Ok(User {
        id: profile.id,
        email: text(fields, "email"),
        verified: verified.unwrap_or(false),
        name: profile.name,
        username: profile.username,
        hash: fields.text("passwordHash"),
        blocked_as: profile.is_blocked.then_some("blocked"),
        has_second_factor: profile.has_second_factor,
    }))
}

fn profile(fields: &Fields) -> Result<Profile, String> {
    let own_id = fields.get("_id").get("$oid").and_then(|id| id.as_str()).map_or(fields.text("_id"), str::to_owned);
    let ids = [text(fields, "user_id"), fields.text("alt_id"), own_id];
    let id = ids.into_iter().find(|id| !id.is_empty()).ok_or("the user has no id")?;
    let parts = || format!("{} {}", text(fields, "given_name"), text(fields, "family_name"));
    Ok(Profile {
        // The app knows an id with its provider in front.
        id: if id.contains('|') { id } else { format!("auth0|{id}") },
        name: Some(text(fields, "name")).filter(|name| !name.is_empty()).unwrap_or_else(parts),
        username: text(fields, "username"),
        is_blocked: fields.flag("blocked")?.unwrap_or(false),
        has_second_factor: fields.is_set("multifactor"),
    })
}

/// The user export's CSV puts an apostrophe before all text, the id included.
fn text(fields: &Fields, name: &str) -> String {
    let text = fields.text(name);
    text.strip_prefix('\'').filter(|_| fields.text("user_id").starts_with('\'')).unwrap_or(&text).to_owned()
}
