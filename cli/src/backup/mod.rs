//! What the commands `backup` and `restore` share: the file, its passphrase, and reading a whole table.

mod counter;
pub mod file;
pub mod passphrase;
pub mod scan;
