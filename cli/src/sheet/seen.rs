//! The addresses that a file has had so far: a hash table in a temporary file, so that memory stays flat.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{Read, Seek, SeekFrom, Write};

use anyhow::{Result, bail};
use mailproof_shared::operations::accounts::customers::NewCustomer;
use mailproof_shared::values::Name;

/// 128 bits of the address's digest, the line, and a hash of the other values. Line 0 marks a free slot.
type Slot = [[u8; 8]; 4];

pub struct Seen {
    file: File,
    slots: u64,
}

pub struct Earlier {
    pub line: u64,
    pub is_same: bool,
}

impl Seen {
    pub fn with_room_for(rows: u64) -> Result<Self> {
        let (file, slots) = (tempfile::tempfile()?, rows * 2 + 1);
        file.set_len(slots * size_of::<Slot>() as u64)?;
        Ok(Self { file, slots })
    }

    /// Gives the first row that had this address, or remembers this one as the first.
    pub fn note(&mut self, line: u64, customer: &NewCustomer) -> Result<Option<Earlier>> {
        let digest = customer.email.digest();
        let (high, low) = (u64::from_str_radix(&digest[..16], 16)?, u64::from_str_radix(&digest[16..32], 16)?);
        let mut values = DefaultHasher::new();
        [&customer.name, &customer.external_id].map(|text| text.as_ref().map(Name::as_str)).hash(&mut values);
        customer.verified.hash(&mut values);
        let new: Slot = [high, low, line, values.finish()].map(u64::to_le_bytes);
        for step in 0..self.slots {
            let place = SeekFrom::Start((high % self.slots + step) % self.slots * size_of::<Slot>() as u64);
            let mut slot = Slot::default();
            self.file.seek(place)?;
            self.file.read_exact(slot.as_flattened_mut())?;
            match u64::from_le_bytes(slot[2]) {
                0 => {
                    self.file.seek(place)?;
                    self.file.write_all(new.as_flattened())?;
                    return Ok(None);
                }
                line if slot[..2] == new[..2] => return Ok(Some(Earlier { line, is_same: slot[3] == new[3] })),
                _ => {}
            }
        }
        bail!("the file grew while it was being read")
    }
}
