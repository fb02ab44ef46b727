//! What the commands `backup` and `restore` share: the file, its passphrase, and reading a whole table.

pub mod file;
pub mod passphrase;
mod pulse;
pub mod scan;
