//! What `firebase auth:export` writes, and the project's hash parameters, without which its hashes are useless.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use mailproof_shared::values::ImportedHash;

use super::user::User;
use crate::sheet::fields::Fields;
use crate::sheet::header::fold;
use crate::sheet::source::Source;

const WHERE: &str = "the Firebase console shows them under Authentication, Users, \"Password hash parameters\"";
/// `REDACTED`, in base64.
const WITHHELD: &str = "UkVEQUNURUQ=";

/// All of a hash but its salt and its value.
pub struct HashConfig(String);

impl HashConfig {
    /// The console's text, or JSON: in both, a value is the word after its name.
    pub fn read(path: &Path) -> Result<Self> {
        let mut text = String::new();
        Source::open(path, None)?.text()?.take(1 << 16).read_to_string(&mut text)?;
        let text = text.replace("\\/", "/");
        let is_edge = |c: char| !c.is_ascii_alphanumeric() && !"+/=_-".contains(c);
        let words: Vec<&str> = text.split(is_edge).filter(|word| !word.is_empty()).collect();
        let value = |name: &str| {
            let bare = |word: &str| fold(word).replace("base64", "").replace("memory", "mem");
            let pair = words.windows(2).find(|pair| bare(pair[0]) == bare(name));
            pair.map(|pair| pair[1]).with_context(|| format!("it has no {name}; {WHERE}"))
        };
        ensure!(value("algorithm").ok().is_none_or(|name| name == "SCRYPT"), "its algorithm is not SCRYPT");
        let (key, separator) = (value("base64_signer_key")?, value("base64_salt_separator")?);
        let prefix = ImportedHash::firebase_prefix(value("mem_cost")?, value("rounds")?, separator, key);
        prefix.map(Self).context("no hash with these parameters could be checked")
    }
}

pub fn user(fields: &Fields, config: Option<&HashConfig>) -> Result<Result<User, String>> {
    let (hash, salt) = (fields.text("passwordHash"), fields.text("salt"));
    let hash = match config {
        _ if hash.is_empty() => Ok(hash),
        _ if hash == WITHHELD => Err("Firebase has withheld it; export again with the right to read hashes"),
        None => bail!("the file has password hashes, so pass the project's parameters as --hash-config FILE; {WHERE}"),
        Some(_) if salt.is_empty() => Err("It has no salt"),
        Some(HashConfig(prefix)) => Ok(format!("{prefix}${salt}${hash}")),
    };
    let read = || {
        let blocked_as = fields.flag("disabled")?.unwrap_or(false).then_some("disabled");
        let hash = if blocked_as.is_some() { Ok(String::new()) } else { hash };
        Ok(User {
            id: fields.text("localId"),
            email: fields.text("email"),
            verified: fields.flag("emailVerified")?.unwrap_or(false),
            name: fields.text("displayName"),
            hash: hash.map_err(|why| format!("the password hash: {why}"))?,
            blocked_as,
            has_second_factor: fields.is_set("mfaInfo"),
            ..User::default()
        })
    };
    Ok(read())
}
