//! Mail providers, the sender's reputation, and webhooks.

mod dead_connections;
mod outbox;
mod pacing;
mod sendgrid;
mod ses;
mod smtp;
mod steps;
mod suppression;
mod turnstile;
mod webhook_events;
mod webhook_guard;
mod webhook_retries;
