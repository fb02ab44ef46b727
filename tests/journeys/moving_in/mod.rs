//! Users who come from another system, with their passwords.
