//! Mail providers, the sender's reputation, and webhooks.

mod classes;
mod dead_connections;
mod domains;
mod inboxes;
mod letters;
mod needless;
mod outbox;
mod pacing;
mod proxy;
mod reports;
mod sendgrid;
mod sendgrid_events;
mod ses;
mod smtp;
pub mod steps;
mod suggestions;
mod suppression;
mod turnstile;
mod webhook_endpoints;
mod webhook_events;
mod webhook_guard;
mod webhook_retries;
