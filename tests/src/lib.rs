//! What the journeys stand on: a whole local stack for each test, and the means to act on it as a user would.
#![allow(clippy::unwrap_used)]

mod app;
mod command;
mod events;
mod files;
mod http;
mod mail;
mod onboarding;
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
pub use self::files::{code_blocks, files, read, repository, rust_source};
pub use self::http::{Client, Reply, Send};
pub use self::mail::{Mail, parameter};
pub use self::onboarding::Onboarding;
pub use self::proxy::{AwsCall, AwsReply, Hold, Proxy, Upstream, round_trips};
pub use self::receiver::{Received, Receiver};
pub use self::server::{PURPOSES, Server, wrong_code_for};
pub use self::signer::EventSigner;
pub use self::staff::Staff;
pub use self::users::{ANN, BOB, PASSWORD, WRONG_CODE, WRONG_PASSWORD, jwt_part, registration, resend_form};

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

/// A number from the environment, for a longer or another run of a random test.
pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

pub fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}
