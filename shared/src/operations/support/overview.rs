//! The figures of the last days, and the state of the outbox.

use std::collections::{BTreeMap, BTreeSet};

use futures_util::future::try_join_all;
use schemars::JsonSchema;
use serde::Serialize;

use super::queues::{self, QueueAges};
use crate::clock::days;
use crate::records::{Figures, Quota};
use crate::table::{Order, Stored};
use crate::{Engine, Result};

pub const MOST_DAYS: u64 = 366;

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Stats {
    /// In UTC, oldest first, and today last.
    days: Vec<Day>,
    /// For the days that had a verification.
    typical_seconds_by_date: BTreeMap<String, u64>,
    total: Summary,
    apps: BTreeMap<String, Summary>,
    /// The rest is about the whole stack, whatever `app` says.
    cap: Cap,
    bounces: Reputation,
    complaints: Reputation,
    queues: QueueAges,
}

#[derive(Serialize, JsonSchema)]
struct Day {
    date: String,
    #[serde(flatten)]
    counts: Counts,
}

#[derive(Serialize, JsonSchema)]
struct Counts {
    started: u64,
    /// Mails of every kind.
    sent: u64,
    /// Hard bounces.
    bounced: u64,
    complained: u64,
    verified: u64,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Summary {
    #[serde(flatten)]
    counts: Counts,
    /// From 0 to 1.
    completion_rate: Option<f64>,
    /// Half of the verifications took this long at most.
    typical_seconds: Option<u64>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Cap {
    mails_today: u32,
    mails_a_day: u32,
    /// 100 once only the reserves are left.
    percent_used: u64,
}

/// Shares of the mails sent, from 0 to 1.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Reputation {
    rate: f64,
    /// From here SES reviews the account.
    review_at: f64,
    /// From here it may stop its mail.
    pause_at: f64,
}

fn share(part: u64, whole: u64) -> Option<f64> {
    (whole > 0).then(|| (part as f64 / whole as f64).min(1.0))
}

fn summary<'a>(figures: impl Iterator<Item = &'a Figures> + Clone) -> Summary {
    let sum = |name: &str| figures.clone().map(|figures| figures.count(name)).sum::<u64>();
    let [started, sent, bounced, complained, verified] =
        ["started", "sent", "bounced", "complained", "verified"].map(sum);
    let mut so_far = 0;
    let typical_seconds = Figures::WITHIN.into_iter().find(|seconds| {
        so_far += sum(&Figures::within(*seconds));
        so_far > 0 && so_far * 2 >= verified
    });
    let counts = Counts { started, sent, bounced, complained, verified };
    Summary { counts, completion_rate: share(verified, started), typical_seconds }
}

/// For the last `day_count` days, and for one app or all.
pub async fn stats(engine: &Engine, day_count: u64, app: Option<&str>) -> Result<Stats> {
    let now = engine.clock.now();
    let first = (now - days(day_count - 1)).date();
    let shards = try_join_all((0..Figures::SHARDS).map(|shard| read_shard(engine, shard, &first)));
    let (shards, quota, queues, shares) =
        tokio::try_join!(shards, engine.table.get::<Quota>(Quota::key()), queues::ages(engine), engine.shares())?;
    let (all, quota) = (shards.iter().flatten(), quota.map(Stored::into_inner).unwrap_or_default());
    let chosen = all.clone().filter(|figures| app.is_none_or(|app| figures.date_and_app().1 == app));
    let (mut by_day, mut typical_seconds_by_date) = (Vec::new(), BTreeMap::new());
    for date in (0..day_count).rev().map(|ago| (now - days(ago)).date()) {
        let own: Vec<&Figures> = chosen.clone().filter(|figures| figures.date_and_app().0 == date).collect();
        let Summary { counts, typical_seconds, .. } = summary(own.into_iter());
        typical_seconds_by_date.extend(typical_seconds.map(|seconds| (date.clone(), seconds)));
        by_day.push(Day { date, counts });
    }
    let apps: BTreeSet<&str> = chosen.clone().map(|figures| figures.date_and_app().1).collect();
    let of_app = |app: &str| (app.to_owned(), summary(all.clone().filter(|figures| figures.date_and_app().1 == app)));
    let Counts { sent, bounced, complained, .. } = summary(all.clone()).counts;
    Ok(Stats {
        days: by_day,
        typical_seconds_by_date,
        apps: apps.into_iter().map(of_app).collect(),
        total: summary(chosen),
        cap: Cap {
            mails_today: quota.mails_today(now),
            mails_a_day: shares.cap,
            percent_used: quota.percent_used(shares, now),
        },
        bounces: Reputation { rate: share(bounced, sent).unwrap_or_default(), review_at: 0.05, pause_at: 0.1 },
        complaints: Reputation { rate: share(complained, sent).unwrap_or_default(), review_at: 0.001, pause_at: 0.005 },
        queues,
    })
}

async fn read_shard(engine: &Engine, shard: u8, first_date: &str) -> Result<Vec<Figures>> {
    let (partition, mut found, mut after) = (Figures::partition(shard), Vec::new(), None);
    loop {
        let page = engine.table.page::<Figures>(&partition, "", Order::NewestFirst, 100, after.as_ref()).await?;
        found.extend(page.records.into_iter().map(Stored::into_inner).filter(|it| it.date_and_app().0 >= first_date));
        after = page.next.filter(|last| last.sk.as_str() >= first_date);
        if after.is_none() {
            return Ok(found);
        }
    }
}
