//! Parses the supported kinds of password hash, and caps their cost,
//! because anybody who tries to sign in makes the server compute one.

use std::num::NonZeroU32;

use argon2::password_hash::phc;
use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use serde::{Deserialize, Serialize};

use super::Invalid;

const MAX_BYTES: usize = 1024;
const MAX_BCRYPT_COST: u64 = 13;
const MAX_PBKDF2_ROUNDS: u64 = 2_000_000;
const MAX_ARGON2_KIB: u64 = 128 * 1024;
const MAX_ARGON2_KIB_PASSES: u64 = 400 * 1024;
const MAX_ARGON2_LANES: u64 = 16;
const MAX_SCRYPT_WORK: u64 = 1 << 20;
/// Besides its table, scrypt has buffers that grow with r and p alone.
const MAX_SCRYPT_BLOCKS: u64 = 1024;
pub(super) const FIREBASE: &str = "$fbscrypt$";

/// A hash from another system, which is well-formed and affordable. It may hold a secret, and so has no `Debug`.
#[derive(Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ImportedHash(pub(super) String);

impl ImportedHash {
    /// The reason for a refusal never quotes the hash.
    pub fn parse(text: &str) -> Result<Self, Invalid> {
        let text = text.trim();
        match ParsedHash::parse(text)? {
            ParsedHash::Firebase { signer_key, hash, .. } if signer_key.len() != hash.len() => {
                Err(invalid("It was not made with this Firebase signer key"))
            }
            _ => Ok(Self(text.to_owned())),
        }
    }

    /// Takes only Firebase's parameters, to show whether hashes with them could be checked.
    pub fn firebase_prefix(mem_cost: &str, rounds: &str, separator: &str, signer_key: &str) -> Result<String, Invalid> {
        let prefix = format!("{FIREBASE}v=1,n={mem_cost},r={rounds},p=1,ss={separator},sk={signer_key}");
        Self::parse(&format!("{prefix}$${signer_key}")).map(|_| prefix)
    }
}

pub(super) enum ParsedHash {
    Argon2(Argon2Hash),
    Bcrypt {
        text: String,
        of_sha256: bool,
    },
    Pbkdf2 {
        is_sha1: bool,
        rounds: NonZeroU32,
        salt: Vec<u8>,
        hash: Vec<u8>,
    },
    Scrypt {
        params: scrypt::Params,
        salt: Vec<u8>,
        hash: Vec<u8>,
    },
    /// `signer_key` is empty while the key is kept apart.
    Firebase {
        params: scrypt::Params,
        salt: Vec<u8>,
        signer_key: Vec<u8>,
        hash: Vec<u8>,
    },
}

pub(super) struct Argon2Hash {
    pub algorithm: argon2::Algorithm,
    pub version: argon2::Version,
    pub params: argon2::Params,
    pub salt: phc::Salt,
    pub hash: phc::Output,
}

impl ParsedHash {
    pub fn parse(text: &str) -> Result<Self, Invalid> {
        if text.len() > MAX_BYTES {
            return Err(invalid("It is too long to be a hash"));
        }
        let parts: Vec<&str> = text.split('$').collect();
        let after_name = text.split_once('$').map_or("", |(_, rest)| rest);
        let (name, form) = match parts[..] {
            ["", "2a" | "2b" | "2y", ..] => ("bcrypt", bcrypt(text, false)),
            ["bcrypt", "", "2a" | "2b" | "2y", ..] => ("bcrypt", bcrypt(after_name, false)),
            ["bcrypt_sha256", "", "2a" | "2b" | "2y", ..] => ("bcrypt", bcrypt(after_name, true)),
            ["", "2x", ..] => return Err(invalid("$2x$ marks a hash from a faulty bcrypt, which cannot be checked")),
            ["" | "argon2", "argon2i" | "argon2id", ..] => ("Argon2", argon2(&format!("${after_name}"))),
            ["pbkdf2_sha256", ..] => ("PBKDF2", pbkdf2(&parts, false)),
            ["pbkdf2_sha1", ..] => ("PBKDF2", pbkdf2(&parts, true)),
            ["scrypt", ..] => ("scrypt", django_scrypt(&parts)),
            ["", "fbscrypt", ..] => ("Firebase", firebase(&parts)),
            _ => return Err(invalid("It is no hash of bcrypt, Argon2i, Argon2id, Django or Firebase")),
        };
        let form = form.ok_or_else(|| invalid(format!("This {name} hash is cut short or damaged")))?;
        form.map_err(|TooCostly(what, most)| {
            invalid(format!("It costs too much to check: {name}'s {what} is over {most}"))
        })
    }
}

/// What is over its cap, and the cap.
struct TooCostly(&'static str, u64);

/// None if it is malformed.
type Parsed = Option<Result<ParsedHash, TooCostly>>;

fn capped(costs: &[(&'static str, u64, u64)], form: impl FnOnce() -> Option<ParsedHash>) -> Parsed {
    match costs.iter().find(|(_, cost, most)| cost > most) {
        Some(&(what, _, most)) => Some(Err(TooCostly(what, most))),
        None => form().map(Ok),
    }
}

fn bcrypt(text: &str, of_sha256: bool) -> Parsed {
    let cost = text.parse::<bcrypt::HashParts>().ok()?.get_cost();
    capped(&[("cost", cost.into(), MAX_BCRYPT_COST)], || {
        (cost >= 4 && !text.contains('=')).then(|| ParsedHash::Bcrypt { text: text.to_owned(), of_sha256 })
    })
}

fn argon2(text: &str) -> Parsed {
    let phc = phc::PasswordHash::new(text).ok().filter(|phc| phc.params.iter().count() == 3)?;
    let (m, t, p) = (phc.params.get_decimal("m")?, phc.params.get_decimal("t")?, phc.params.get_decimal("p")?);
    let costs = [
        ("memory in KiB", m.into(), MAX_ARGON2_KIB),
        ("memory in KiB times its passes", u64::from(m) * u64::from(t), MAX_ARGON2_KIB_PASSES),
        ("number of lanes", p.into(), MAX_ARGON2_LANES),
    ];
    capped(&costs, || {
        let (salt, hash) = phc.salt.zip(phc.hash)?;
        Some(ParsedHash::Argon2(Argon2Hash {
            algorithm: phc.algorithm.as_str().parse().ok()?,
            // The first version's hashes do not name it.
            version: phc.version.unwrap_or(0x10).try_into().ok()?,
            params: argon2::Params::new(m, t, p, Some(hash.len())).ok()?,
            salt,
            hash,
        }))
    })
}

/// Django uses a salt as text, and does not decode it.
fn pbkdf2(parts: &[&str], is_sha1: bool) -> Parsed {
    let [_, rounds, salt, hash] = parts else { return None };
    let rounds: NonZeroU32 = rounds.parse().ok()?;
    let hash = decode(hash).filter(|hash| hash.len() == if is_sha1 { 20 } else { 32 })?;
    capped(&[("number of rounds", rounds.get().into(), MAX_PBKDF2_ROUNDS)], || {
        Some(ParsedHash::Pbkdf2 { is_sha1, rounds, salt: salt.as_bytes().into(), hash })
    })
}

fn django_scrypt(parts: &[&str]) -> Parsed {
    let [_, n, salt, r, p, hash] = parts else { return None };
    let n = n.parse::<u64>().ok().filter(|n| n.is_power_of_two())?;
    let hash = decode(hash).filter(|hash| hash.len() == 64)?;
    scrypt(n.ilog2(), r, p, |params| ParsedHash::Scrypt { params, salt: salt.as_bytes().into(), hash })
}

/// As Supabase writes them: `$fbscrypt$v=1,n=MEM_COST,r=ROUNDS,p=1,ss=SEPARATOR,sk=SIGNER_KEY$SALT$HASH`.
fn firebase(parts: &[&str]) -> Parsed {
    let [_, _, settings, salt, hash] = parts else { return None };
    let ["v=1", n, r, p, ref rest @ ..] = settings.split(',').collect::<Vec<_>>()[..] else { return None };
    let (separator, signer_key) = match rest {
        [separator] => (separator, Vec::new()),
        [separator, key] => (separator, decode(key.strip_prefix("sk=")?)?),
        _ => return None,
    };
    let salt = [decode(salt)?, decode(separator.strip_prefix("ss=")?)?].concat();
    let hash = decode(hash).filter(|hash| hash.len() >= 16)?;
    let (log_n, r, p) = (n.strip_prefix("n=")?.parse().ok()?, r.strip_prefix("r=")?, p.strip_prefix("p=")?);
    scrypt(log_n, r, p, |params| ParsedHash::Firebase { params, salt, signer_key, hash })
}

fn scrypt(log_n: u32, r: &str, p: &str, form: impl FnOnce(scrypt::Params) -> ParsedHash) -> Parsed {
    let (r, p): (u32, u32) = (r.parse().ok()?, p.parse().ok()?);
    let blocks = u64::from(r) * u64::from(p);
    let work = 2_u64.saturating_pow(log_n).saturating_mul(blocks);
    capped(&[("N × r × p", work, MAX_SCRYPT_WORK), ("r × p", blocks, MAX_SCRYPT_BLOCKS)], || {
        scrypt::Params::new(u8::try_from(log_n).ok().filter(|log_n| *log_n > 0)?, r, p).ok().map(form)
    })
}

/// Base64 in either alphabet, with or without padding.
fn decode(text: &str) -> Option<Vec<u8>> {
    STANDARD_NO_PAD.decode(text.trim_end_matches('=').replace('-', "+").replace('_', "/")).ok()
}

fn invalid(reason: impl Into<String>) -> Invalid {
    Invalid::new("hash", reason)
}
