//! An organization. Membership is a field of the account, and means nothing once this record is gone.

use serde::{Deserialize, Serialize};

use super::{Key, Kind, record};
use crate::clock::Timestamp;
use crate::values::{Language, Name};

#[derive(Clone, Serialize, Deserialize)]
pub struct Organization {
    pub id: String,
    pub name: Name,
    pub app: String,
    pub language: Option<Language>,
    pub created_at: Timestamp,
}

impl Organization {
    pub fn key(id: &str) -> Key {
        Key::head(format!("ORGANIZATION#{id}"))
    }
}

record!(Organization, Kind::Organization, key = |it| Self::key(&it.id));
