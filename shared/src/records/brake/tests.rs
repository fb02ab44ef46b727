//! Seeded simulations of the brake's rule. Mail is asked for at random times, and reports come late.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::clock::MINUTE;

const START: Timestamp = Timestamp::from_millis(1_800_000_000_000);
const HONEST: f64 = 20_000.0 / 86_400.0;

/// Somebody who asks for mail through one of the sources.
#[derive(Clone, Copy)]
struct Traffic {
    source: usize,
    per_second: f64,
    bounce_rate: f64,
    complaint_rate: f64,
    from: Duration,
    until: Duration,
}

fn traffic(source: usize, per_second: f64, bounce_rate: f64) -> Traffic {
    Traffic { source, per_second, bounce_rate, complaint_rate: 0.0, from: Duration::ZERO, until: Duration::MAX }
}

#[derive(Default)]
struct Run {
    /// Mails sent and bounces caused in each minute.
    minutes: Vec<(u32, u32)>,
    /// These three are by source.
    sent_before_brake: [u32; 4],
    refused: [u32; 4],
    slowed_until: [Option<Timestamp>; 4],
}

impl Run {
    fn worst_day(&self) -> f64 {
        let rate = |day: &[(u32, u32)]| {
            let (sent, bounced) = day.iter().fold((0, 0), |sum, minute| (sum.0 + minute.0, sum.1 + minute.1));
            f64::from(bounced) / f64::from(sent)
        };
        self.minutes.windows(24 * 60).map(rate).fold(0.0, f64::max)
    }
}

/// `delay` is the range of a report's, in seconds.
fn simulate(seed: u64, all: &[Traffic], length: Duration, delay: std::ops::RangeInclusive<u64>) -> Run {
    let mut random = StdRng::seed_from_u64(seed);
    let gap = |random: &mut StdRng, it: &Traffic| {
        Duration::from_secs_f64(-(1.0 - random.random::<f64>()).ln() / it.per_second)
    };
    let sources = ["a", "b", "c", "d"].map(MailSource::public);
    let mut records = sources.each_ref().map(|source| SourceRecord::new(source, START));
    let (mut brakes, mut reports) = (Brakes::default(), BinaryHeap::new());
    let mut run = Run { minutes: vec![(0, 0); (length.as_secs() / 60) as usize], ..Run::default() };
    let mut trickles = [(START, 0); 4];
    let mut next: Vec<Timestamp> = all.iter().map(|it| START + it.from + gap(&mut random, it)).collect();
    loop {
        let (index, &now) = next.iter().enumerate().min_by_key(|(_, at)| **at).unwrap();
        while let Some(Reverse((at, source, is_bounce, queued_at))) =
            reports.peek().copied().filter(|it: &Reverse<(Timestamp, usize, bool, Timestamp)>| it.0.0 <= now)
        {
            reports.pop();
            let harm = if is_bounce { Harm::Bounce } else { Harm::Complaint };
            brakes.count_report(harm, Some(&mut records[source]), queued_at, at);
            run.slowed_until[source] = brakes.on(&sources[source], at).map(|it| it.until).or(run.slowed_until[source]);
        }
        if now >= START + length {
            return run;
        }
        let (it, source) = (&all[index], all[index].source);
        next[index] = if now.since(START) < it.until { now + gap(&mut random, it) } else { START + length };
        if brakes.on(&sources[source], now).is_some() {
            let (ends_at, mails) = &mut trickles[source];
            if *ends_at <= now {
                (*ends_at, *mails) = (now + TRICKLE.1, 0);
            }
            *mails += 1;
            if *mails > TRICKLE.0 {
                run.refused[source] += 1;
                continue;
            }
        }
        brakes.count_sent(now);
        records[source].count_sent(1.0, now);
        run.sent_before_brake[source] += u32::from(run.slowed_until[source].is_none());
        let luck = random.random::<f64>();
        let (minute, is_bounce) = (&mut run.minutes[(now.since(START).as_secs() / 60) as usize], luck < it.bounce_rate);
        *minute = (minute.0 + 1, minute.1 + u32::from(is_bounce));
        if luck < it.bounce_rate + it.complaint_rate {
            let at = now + Duration::from_secs(random.random_range(delay.clone()));
            reports.push(Reverse((at, source, is_bounce, now)));
        }
    }
}

/// 20,000 mails a day at 2% bounces from three sources, and from the second day on a bot at a fourth.
fn with_bot(until: Duration) -> [Traffic; 4] {
    let honest = |source, part| traffic(source, HONEST * part, 0.02);
    [honest(0, 0.6), honest(1, 0.3), honest(2, 0.1), Traffic { from: DAY, until, ..traffic(3, 5.0, 0.4) }]
}

#[test]
fn a_bot_cannot_take_the_account_to_five_percent_and_no_other_source_is_refused() {
    for seed in 1..=10 {
        let run = simulate(seed, &with_bot(Duration::MAX), days(3), 5..=600);
        println!("seed {seed}: {:.2}% at worst, slowed after {}", run.worst_day() * 100.0, run.sent_before_brake[3]);
        assert!(run.worst_day() < 0.05, "seed {seed}: {}", run.worst_day());
        assert_eq!(run.refused[..3], [0; 3], "seed {seed}");
    }
}

#[test]
fn honest_traffic_is_never_slowed_in_a_thousand_days() {
    for per_second in [HONEST, 50.0 / 86_400.0] {
        let honest = Traffic { complaint_rate: 0.0005, ..traffic(0, per_second, 0.02) };
        let run = simulate(1, &[honest], days(1000), 5..=600);
        assert!(f64::from(run.sent_before_brake[0]) > per_second * 86_400.0 * 990.0);
        assert_eq!(run.slowed_until[0], None, "{per_second} a second");
    }
}

#[test]
fn a_source_is_free_within_two_hours_of_its_bot_stopping() {
    let stops = DAY + 3 * HOUR;
    // Honest people use the same form.
    let all = [&with_bot(stops)[..], &[traffic(3, HONEST / 10.0, 0.02)]].concat();
    for seed in 1..=10 {
        let free_after = simulate(seed, &all, days(2), 5..=600).slowed_until[3].unwrap().since(START + stops);
        println!("seed {seed}: free after {} minutes", free_after.as_secs() / 60);
        assert!(MINUTE < free_after && free_after <= 2 * HOUR, "seed {seed}: {free_after:?}");
    }
}

#[test]
fn a_source_whose_every_mail_bounces_is_slowed_within_a_hundred_mails() {
    for per_second in [5.0, 0.01, 50.0 / 86_400.0] {
        let bad = Traffic {
            from: DAY,
            until: DAY + Duration::from_secs_f64(200.0 / per_second),
            ..traffic(1, per_second, 1.0)
        };
        let run = simulate(1, &[traffic(0, HONEST, 0.02), bad], days(3), 0..=0);
        println!("{per_second} a second: slowed after {}", run.sent_before_brake[1]);
        assert!(run.slowed_until[1].is_some() && run.sent_before_brake[1] <= 100, "{per_second} a second");
    }
}

#[test]
fn a_launch_at_the_usual_bounce_rate_is_not_slowed_however_late_its_reports_come() {
    let launch = Traffic { from: HOUR, until: HOUR + 5 * MINUTE, ..traffic(0, 500.0, 0.03) };
    for delay in [0..=0, 5..=600, 600..=600] {
        assert_eq!(simulate(1, &[launch], 2 * HOUR, delay).slowed_until[0], None);
    }
}

#[test]
fn a_form_with_many_typos_is_not_slowed_while_the_account_is_healthy() {
    let form = Traffic { from: DAY, ..traffic(1, HONEST / 10.0, 0.08) };
    assert_eq!(simulate(1, &[traffic(0, HONEST, 0.005), form], days(30), 5..=600).slowed_until[1], None);
}

#[test]
fn a_source_that_draws_complaints_is_slowed() {
    let spam = Traffic { complaint_rate: 0.02, from: DAY, ..traffic(1, 0.1, 0.0) };
    let run = simulate(1, &[traffic(0, HONEST, 0.02), spam], days(2), 5..=600);
    assert!(run.slowed_until[1].is_some() && run.sent_before_brake[1] < 2000, "{}", run.sent_before_brake[1]);
    assert_eq!(run.slowed_until[0], None);
}
