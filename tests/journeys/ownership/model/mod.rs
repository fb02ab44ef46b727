//! Random sequences of operations and clock jumps on a few addresses, with the table checked after each.
//!
//! `MAILPROOF_MODEL_SEED` and `MAILPROOF_MODEL_STEPS` choose another or a longer run.

mod actions;
mod actor;
mod claims;
mod purposes;
mod recovery;
mod world;

use mailproof_tests::*;

use self::world::{ADDRESSES, World};
use super::steps::*;

const DEFAULT_STEPS: u64 = 80;

#[tokio::test]
async fn no_sequence_of_operations_doubles_an_address_orphans_a_claim_or_verifies_without_a_secret() {
    let (seed, steps) = (setting("MAILPROOF_MODEL_SEED", 1), setting("MAILPROOF_MODEL_STEPS", DEFAULT_STEPS));
    let modes = [TestApp::setup(), TestApp::setup().set("MAILPROOF_LOGIN_POLICY", "allow"), hiding()];
    for (mode, setup) in (0..).zip(modes) {
        let setup = setup.set("MAILPROOF_MAILS_PER_ADDRESS_HOUR", 1000).set("MAILPROOF_MAILS_PER_ADDRESS_DAY", 1000);
        let mut world = World::new(setup.start().await, seed.wrapping_mul(3).wrapping_add(mode));
        for step in 0..steps {
            let done = world.act().await;
            // Cargo shows these lines when the test fails.
            println!("seed {seed}, mode {mode}, step {step}: {} -> {}", done.what, done.reply.status);
            world.check(done).await;
        }
        assert!(
            steps < DEFAULT_STEPS || world.secrets.iter().filter(|secret| secret.spent).count() >= 3,
            "an idle run"
        );

        // Whatever has happened, a mailbox's owner can have its address.
        for email in ADDRESSES.into_iter().filter(|email| world.holder(email).is_some()) {
            recover(&world.app, email).await;
            assert_eq!(SignIn::open(&world.app, email, NEW_PASSWORD).await.claims()["email_verified"], true);
        }
    }
}
