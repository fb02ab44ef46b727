//! Backup, restore and the signing key's rotation.
