//! Random sequences of everything that apps, people and browsers can do with verifications that have a purpose.
//! The model says beforehand which request may give a ticket or redeem one, so a wrong refusal fails the test too.

mod browsers;
mod servers;
mod world;

use std::collections::BTreeMap;

use mailproof_tests::*;
use rand::RngExt;
use rand::seq::IndexedRandom;

use self::world::{KEYS, PEOPLE, State, World};

const DEFAULT_STEPS: u64 = 400;
/// A long run takes many stacks, so that no list outgrows one page and no verification is old enough to be forgotten.
const STEPS_PER_STACK: u64 = 200;
/// How many more stacks a run may take to reach all of [`MUST_REACH`].
const EXTRA_STACKS: u64 = 6;

const MUST_REACH: [&str; 22] = [
    "a ticket from a link",
    "a ticket from a code",
    "a second ticket",
    "the secret of a canceled verification",
    "the secret of a redeemed verification",
    "the secret of an expired verification",
    "a code for a decoy",
    "a known person's browser that only waited",
    "a resend",
    "a live redemption",
    "a test redemption",
    "a redemption by code",
    "a repeated redemption",
    "a race to redeem",
    "a used ticket",
    "an expired ticket",
    "a canceled ticket",
    "an erased ticket",
    "a good ticket with every wrong key and a wrong purpose",
    "a redemption that cancels another verification",
    "a change of address that cancels an earlier one",
    "a cancellation by the mailbox's owner",
];

#[tokio::test]
async fn only_the_browser_that_showed_the_secret_gets_in_once_and_only_where_it_was_meant_to() {
    let (seed, steps) = (setting("MAILPROOF_MODEL_SEED", 1), setting("MAILPROOF_MODEL_STEPS", DEFAULT_STEPS));
    let (stacks, mut reached) = (steps.div_ceil(STEPS_PER_STACK), BTreeMap::new());
    for stack in 0.. {
        let missing: Vec<_> = MUST_REACH.iter().filter(|state| !reached.contains_key(*state)).collect();
        if stack >= stacks && missing.is_empty() {
            break;
        }
        assert!(stack < stacks + EXTRA_STACKS, "the run never reached {missing:?}");
        let mut world = World::start(seed.wrapping_mul(1000).wrapping_add(stack), reached).await;
        for step in 0..STEPS_PER_STACK {
            // Cargo shows these lines when the test fails.
            print!("seed {seed}, stack {stack}, step {step}: ");
            world.act().await;
        }
        for key in 0..KEYS.len() {
            for person in 0..PEOPLE.len() {
                world.compare_list(key, person).await;
            }
        }
        world.let_honest_people_in().await;
        reached = world.reached;
    }
    println!("{reached:#?}");
}

impl World {
    async fn act(&mut self) {
        self.move_clear_of_deadlines().await;
        let choice = self.random.random_range(0..100);
        if choice < 17 || self.verifications.is_empty() {
            return self.create_any().await;
        }
        // Many actions meet a verification that has given a ticket, whatever has become of that.
        let is_about_a_ticket = self.random.random_bool(0.4);
        let index = match self.tickets.len() {
            count if count > 0 && is_about_a_ticket => {
                let ticket = self.recent(count);
                self.tickets[ticket].verification
            }
            _ => self.recent(self.verifications.len()),
        };
        println!("action {choice} on {:?}", self.verifications[index]);
        match choice {
            ..31 => self.press_link(index).await,
            31..41 => self.type_code(index).await,
            41..46 => self.check_code(index).await,
            46..51 => self.wait(index).await,
            51..54 => self.resend(index).await,
            54..57 => self.disown(index).await,
            57..59 => self.cancel(index).await,
            59..63 => self.cancel_by_reference(index).await,
            63..66 => self.erase(index).await,
            66..68 => self.use_another_key(index).await,
            68..72 => {
                let seconds = [MINUTE, 4 * MINUTE, 6 * MINUTE, 6 * MINUTE, 11 * MINUTE, 2 * HOUR, 25 * HOUR];
                return self.app.advance(*seconds.choose(&mut self.random).unwrap()).await;
            }
            _ if self.tickets.is_empty() => self.press_link(index).await,
            72..82 => return self.misuse_ticket().await,
            82..86 => self.race_to_redeem().await,
            _ => self.redeem_any().await,
        }
        self.compare_list(self.verifications[index].key, self.verifications[index].person).await;
    }

    /// Whatever has happened, each purpose still takes somebody from the mail to the app.
    async fn let_honest_people_in(&mut self) {
        for purpose in PURPOSES {
            self.move_clear_of_deadlines().await;
            let (key, person) = (self.random.random_range(0..KEYS.len()), self.random.random_range(0..PEOPLE.len()));
            let index = self.create(key, person, json!({"purpose": purpose, "method": "both"})).await;
            self.press_link(index).await;
            self.redeem(self.tickets.len() - 1, None).await;
            assert_eq!(self.verifications[index].state, State::Redeemed { by: None });
        }
    }
}
