//! A ticket: the browser's one-time proof that it showed a verification's secret.

use crate::records::{ReferenceEntry, Scope, Verification};
use crate::table::Stored;
use crate::values::{Token, TokenHash, VerificationId};

/// The verification's id and a secret. If redeeming it ends the person's other verifications, the digest of their
/// reference follows, so that the list of those can be read in the same round trip as the verification.
pub(super) struct Ticket<'a> {
    pub verification: VerificationId,
    pub hash: TokenHash,
    pub reference_digest: Option<&'a str>,
}

impl<'a> Ticket<'a> {
    /// Gives the text, and the hash to keep.
    pub fn generate(verification: &Stored<Verification>) -> (String, TokenHash) {
        let ends_others = verification.terms().purpose.is_some_and(|purpose| purpose.ends_others());
        let digest = verification.reference.as_deref().filter(|_| ends_others).map(ReferenceEntry::digest);
        let text = format!("{}{}{}", verification.id.digits(), Token::generate().expose(), digest.unwrap_or_default());
        let hash = TokenHash::of(&text);
        (text, hash)
    }

    /// None for anything that cannot be a ticket of this scope.
    pub fn parse(text: &'a str, scope: Scope) -> Option<Self> {
        let (id, rest) = VerificationId::split_off(text)?;
        let verification = VerificationId::parse(&id.to_string(), &scope.name())?;
        let digest = rest.get(Token::LENGTH..).filter(|digest| matches!(digest.len(), 0 | 32))?;
        Some(Self { verification, hash: TokenHash::of(text), reference_digest: (!digest.is_empty()).then_some(digest) })
    }
}
