//! The keys already seen in a file: a hash table in a temporary file, so that memory stays flat.

use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{Read, Seek, SeekFrom, Write};

use anyhow::{Context, Result, bail};

use super::spool::NO_ROOM;

/// 128 bits that stand for the key, and its two numbers. A slot is free while the first 128 are zero.
type Slot = [[u8; 8]; 4];

pub struct Seen {
    file: File,
    slots: u64,
    hasher: RandomState,
}

impl Seen {
    pub fn with_room_for(keys: u64) -> Result<Self> {
        let (file, slots) = (tempfile::tempfile().context(NO_ROOM)?, keys * 2 + 1);
        file.set_len(slots * size_of::<Slot>() as u64).context(NO_ROOM)?;
        Ok(Self { file, slots, hasher: RandomState::new() })
    }

    pub fn digest(&self, text: &str) -> u64 {
        self.hasher.hash_one(text)
    }

    /// Gives the numbers that `key` first came with, or remembers these as the first.
    pub fn insert_if_new(&mut self, key: &str, [first, second]: [u64; 2]) -> Result<Option<[u64; 2]>> {
        let (place, earlier) = self.find(key)?;
        if earlier.is_none() {
            let [high, low] = self.fingerprint(key);
            self.file.seek(place)?;
            self.file.write_all([high, low, first, second].map(u64::to_le_bytes).as_flattened()).context(NO_ROOM)?;
        }
        Ok(earlier)
    }

    pub fn get(&mut self, key: &str) -> Result<Option<[u64; 2]>> {
        Ok(self.find(key)?.1)
    }

    fn fingerprint(&self, key: &str) -> [u64; 2] {
        [0_u8, 1].map(|half| self.hasher.hash_one((half, key)))
    }

    fn find(&mut self, key: &str) -> Result<(SeekFrom, Option<[u64; 2]>)> {
        let wanted = self.fingerprint(key);
        for step in 0..self.slots {
            let place = SeekFrom::Start((wanted[0] % self.slots + step) % self.slots * size_of::<Slot>() as u64);
            let mut slot = Slot::default();
            self.file.seek(place)?;
            self.file.read_exact(slot.as_flattened_mut())?;
            match slot.map(u64::from_le_bytes) {
                [0, 0, ..] => return Ok((place, None)),
                [high, low, first, second] if [high, low] == wanted => return Ok((place, Some([first, second]))),
                _ => {}
            }
        }
        bail!("there are more rows than were counted")
    }
}
