//! The list of one person's verifications, under the app's own id for that person.

use serde::{Deserialize, Serialize};

use super::verification::KEPT_FOR;
use super::{Key, Kind, Purpose, Record, Terms, Verification};
use crate::clock::Timestamp;
use crate::values::{TokenHash, VerificationId};

/// The verifications that a key opens: one app's live ones, or its tests.
#[doc(hidden)]
#[non_exhaustive]
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub app: &'a str,
    pub is_test: bool,
}

impl<'a> Scope<'a> {
    pub fn new(app: &'a str, is_test: bool) -> Self {
        Self { app, is_test }
    }

    /// The reverse of [`Self::name`].
    pub(crate) fn from_name(name: &'a str) -> Self {
        name.strip_suffix("|test").map_or(Self::new(name, false), |app| Self::new(app, true))
    }

    /// Ids and digests are bound to this, so that those of one scope mean nothing in another.
    pub(crate) fn name(self) -> String {
        if self.is_test { format!("{}|test", self.app) } else { self.app.to_owned() }
    }
}

/// One verification in the list. It is written together with the verification, so a query of the partition finds
/// every one with no wait for an index.
#[derive(Serialize, Deserialize)]
pub(crate) struct ReferenceEntry {
    #[serde(flatten)]
    key: Key,
    pub verification: VerificationId,
    pub purpose: Option<Purpose>,
    pub created_at: Timestamp,
    pub expires_at: Timestamp,
}

impl ReferenceEntry {
    /// None if the verification has no reference. A decoy gets a list to itself, so that making one takes the same
    /// writes, and so the same time, as making a real verification.
    pub fn of(verification: &Verification, terms: &Terms) -> Option<Self> {
        let Verification { id, app, reference, created_at, expires_at, .. } = verification;
        let reference = reference.clone().or(terms.is_decoy.then(|| format!("decoy|{id}")))?;
        let prefix = Self::prefix(Scope::new(app, terms.is_test));
        let sk = format!("{prefix}{:012x}{}", created_at.millis(), id.digits());
        let key = Key::new(Self::partition(&Self::digest(&reference)), sk);
        Some(Self {
            key,
            verification: id.clone(),
            purpose: terms.purpose,
            created_at: *created_at,
            expires_at: *expires_at,
        })
    }

    /// 32 hex digits.
    pub fn digest(reference: &str) -> String {
        TokenHash::of(reference).as_str()[..32].to_owned()
    }

    /// All apps share it, so that support finds a reference with one query.
    pub fn partition(digest: &str) -> String {
        format!("REFERENCE#{digest}")
    }

    pub fn prefix(scope: Scope) -> String {
        format!("{}#", scope.name())
    }
}

impl Record for ReferenceEntry {
    const KIND: Kind = Kind::Pointer;

    fn item_key(&self) -> Key {
        self.key.clone()
    }

    fn reclaim_at(&self) -> Option<Timestamp> {
        // A verification can still be canceled while it is kept, and is then kept for as long again.
        Some(self.expires_at + KEPT_FOR + KEPT_FOR)
    }
}
