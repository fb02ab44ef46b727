//! All the journeys and all the faults together. docs/reliability.md gives the command for a long run.

use futures_util::{StreamExt, stream};
use mailproof_tests::setting;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::injector::{Injector, Plan};
use super::journeys::Journey;
use super::report::Report;
use super::{round, with_deployed_timeout};

/// Checking takes the whole table and inbox, so a long run is many rounds, each on a stack of its own.
const JOURNEYS_PER_ROUND: usize = 100;
/// While one stack sits out a stall, the others use the processor.
const ROUNDS_AT_ONCE: usize = 4;

#[tokio::test(flavor = "multi_thread")]
async fn mixed_journeys_lose_nothing_with_a_fault_on_one_call_in_ten() {
    let (count, seed) = (setting("FAULT_JOURNEYS", 40) as usize, setting("FAULT_SEED", 1));
    let mut random = StdRng::seed_from_u64(seed);
    let rounds = (0..count).step_by(JOURNEYS_PER_ROUND).map(|first| {
        let numbers = first..count.min(first + JOURNEYS_PER_ROUND);
        let journeys: Vec<Journey> = numbers.map(|number| Journey::random(number, &mut random)).collect();
        let injector = Injector::new(Plan::Share(0.1), random.random());
        Box::pin(async move { round::run(with_deployed_timeout(), injector, &journeys).await })
    });

    let (mut rounds, mut report) = (stream::iter(rounds).buffer_unordered(ROUNDS_AT_ONCE), Report::default());
    while let Some(round) = rounds.next().await {
        report.add(round);
        eprintln!("{} of {count} journeys checked", report.journeys);
    }

    println!("seed                {seed}\n{report}");
    // A busy machine adds time-outs of its own. Still, a run in which most people gave up would prove little.
    assert!(report.finished * 2 > count && report.faults() * 20 > report.injected.calls, "{report}");
}
