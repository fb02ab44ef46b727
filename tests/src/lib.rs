//! What the journeys stand on: a whole local stack for each test, and the means to act on it as a user would.
#![allow(clippy::unwrap_used)]

mod app;
mod command;
mod events;
mod http;
mod mail;
mod proxy;
mod receiver;
mod server;
mod signer;
mod staff;
mod table;
mod users;

use std::time::{Duration, Instant};

pub use serde_json::{Value, json};

pub use self::app::{Setup, TestApp};
pub use self::command::{Output, Process, Served, binary, free_port, isolated, mailproof};
pub use self::events::gateway_event;
pub use self::http::{Client, Reply, Send};
pub use self::mail::{Mail, parameter};
pub use self::proxy::{AwsCall, AwsReply, Proxy, Upstream, round_trips};
pub use self::receiver::{Received, Receiver};
pub use self::server::Server;
pub use self::signer::EventSigner;
pub use self::staff::Staff;
pub use self::users::{PASSWORD, registration, resend_form};

pub const MINUTE: u64 = 60;
pub const HOUR: u64 = 3600;
pub const DAY: u64 = 86_400;

/// Asks until `probe` gives something, and fails the test if it never does.
pub async fn eventually<T, F: Future<Output = Option<T>>>(what: &str, mut probe: impl FnMut() -> F) -> T {
    let give_up_at = Instant::now() + Duration::from_secs(60);
    loop {
        if let Some(found) = probe().await {
            return found;
        }
        assert!(Instant::now() < give_up_at, "gave up waiting for {what}");
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
}

/// A file of the repository.
pub fn repository(path: &str) -> std::path::PathBuf {
    std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}
