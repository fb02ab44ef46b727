//! The admin API, and the cleanup.

mod cleanup;
mod cleanup_faults;
mod customers;
mod events;
mod rights;
mod tokens;
mod verification;

use mailproof_tests::*;

const CREATE: &str = "/api/Customers/register";
const RESEND: &str = "/api/Customers/resendEmailVerification";

fn path_of(id: &str) -> String {
    format!("/api/Customers/{id}")
}

/// The kinds of the items that contain Ann's account id, address or username.
async fn traces_of_ann(app: &TestApp, id: &str) -> Vec<String> {
    let is_hers = |item: &&Value| [id, ANN, "\"ann\""].iter().any(|trace| item.to_string().contains(trace));
    let mut kinds: Vec<String> =
        app.dump().await.iter().filter(is_hers).map(|item| item["kind"].as_str().unwrap().to_owned()).collect();
    kinds.sort();
    kinds.dedup();
    kinds
}

/// The report of a cleanup that ran to its end.
fn report(purged: u64, kept: u64, erasures_finished: u64) -> Value {
    json!({
        "dry_run": false,
        "purged": purged,
        "kept": kept,
        "erasures_finished": erasures_finished,
        "failed": 0,
        "complete": true,
    })
}
