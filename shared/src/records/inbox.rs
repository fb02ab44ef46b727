//! The budget that all spellings of one inbox share.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::address::room_after;
use super::{Key, Kind, Record};
use crate::clock::{DAY, Timestamp};
use crate::values::{Address, TokenHash};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Inbox {
    digest: TokenHash,
    /// The app and purpose that it is for, unless it is the budget that all other mail shares.
    scope: Option<String>,
    mails: Vec<Timestamp>,
    /// Those whose requests must not show whether they were sent. Counted with the others, they would.
    quiet_mails: Vec<Timestamp>,
}

impl Inbox {
    pub fn of(address: &Address, scope: Option<&str>) -> Self {
        let (digest, scope) = (TokenHash::of(&address.plain_spelling()), scope.map(str::to_owned));
        Self { digest, scope, mails: Vec::new(), quiet_mails: Vec::new() }
    }

    pub fn room_at(&self, quietly: bool, windows: &[(usize, Duration)]) -> Timestamp {
        room_after(if quietly { self.quiet_mails.clone() } else { self.mails.clone() }, windows)
    }

    pub fn spend(&mut self, quietly: bool, now: Timestamp) {
        let sent = if quietly { &mut self.quiet_mails } else { &mut self.mails };
        sent.retain(|at| *at + DAY > now);
        sent.push(now);
    }

    /// Takes back the mail that was counted `at` that time. False if it is not listed.
    pub fn refund(&mut self, at: Timestamp) -> bool {
        self.mails.iter().position(|listed| *listed == at).map(|index| self.mails.remove(index)).is_some()
    }
}

impl Record for Inbox {
    const KIND: Kind = Kind::Inbox;

    fn item_key(&self) -> Key {
        let shared = Key::head(format!("INBOX#{}", self.digest.as_str()));
        Key { sk: self.scope.clone().unwrap_or(shared.sk), ..shared }
    }

    fn reclaim_at(&self) -> Option<Timestamp> {
        self.mails.iter().chain(&self.quiet_mails).max().map(|last| *last + DAY)
    }

    fn is_empty(&self) -> bool {
        self.reclaim_at().is_none()
    }
}
