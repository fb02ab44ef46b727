//! What every system's export is read into.

use mailproof_shared::values::{Address, Name};

use crate::sheet::cells::damage;
use crate::sheet::excerpt::excerpt;
use crate::sheet::person::{Content, Person, read_hash, tidy};

/// Text that is empty has no value.
#[derive(Default)]
pub struct User {
    pub id: String,
    pub email: String,
    pub verified: bool,
    pub name: String,
    pub username: String,
    pub hash: String,
    /// The other system's word for why they could not sign in.
    pub blocked_as: Option<&'static str>,
    pub has_second_factor: bool,
}

impl User {
    pub fn content(self) -> Result<Content, String> {
        let refusal = |field: &str, text: &str, reason: &str| format!("{field} {}: {reason}", excerpt(text));
        // The app's own data is keyed on it.
        if let Some(reason) = damage(&self.id).or(self.id.is_empty().then_some("The user's id is missing")) {
            return Err(refusal("id", &self.id, reason));
        }
        let id = Name::parse(&self.id).map_err(|invalid| refusal("id", &self.id, &invalid.reason))?;
        let email = Address::parse(&self.email);
        if let Some(state) = self.blocked_as.or(self.email.is_empty().then_some("without an address")) {
            let who = email.map_or_else(|_| format!("the user {}", id.as_str()), |email| email.as_str().to_owned());
            return Ok(Content::LeftOut(format!("{who} is {state}")));
        }
        let mut person = Person::new(email.map_err(|invalid| refusal("email", &self.email, &invalid.reason))?);
        (person.id, person.verified, person.has_second_factor) = (Some(id), self.verified, self.has_second_factor);
        person.hash = read_hash(&self.hash)?;
        // People chose these names themselves, and nobody should have to edit an export for one.
        let name = tidy(&self.name);
        if !name.is_empty() && !name.eq_ignore_ascii_case(&self.email) {
            match Name::parse_joined(&name) {
                Ok(name) => person.name = Some(name),
                Err(invalid) => person.notes.push(format!("the name {} is left out: {invalid}", excerpt(&name))),
            }
        }
        person.give_username(&self.username);
        Ok(Content::Customer(person))
    }
}
