//! What AWS does and the local engines do not: conflicts, throttling, lost replies and stalls.

mod audit;
mod each_kind;
mod fuzzed;
mod injector;
mod journeys;
mod lost_replies;
mod mixed;
mod outage;
mod outbox;
mod purposes;
mod report;
mod round;
mod support;
mod verifications;

use std::time::Duration;

use mailproof_tests::{Setup, TestApp};

/// The deployed time-out. The harness's default is longer.
const TABLE_TIMEOUT: Duration = Duration::from_millis(1500);
/// The template's time-out for the functions that serve routes.
const FUNCTION_TIMEOUT: Duration = Duration::from_secs(15);

fn with_deployed_timeout() -> Setup {
    TestApp::setup().proxied().set("MAILPROOF_TABLE_TIMEOUT_MS", TABLE_TIMEOUT.as_millis())
}
