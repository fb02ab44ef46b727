//! Whether the brake is slowing a source of mail.

use mailproof_shared::clock::Timestamp;
use mailproof_shared::operations::delivery::brake::{SlowedSource, slowed_in};
use mailproof_shared::table::Table;

use super::Finding;

const FIX: &str = "if it is a bot, turn on Turnstile or remove the key, and the source recovers by itself; \
                   if its mail is good, release it in the console's overview or with \
                   DELETE /api/SlowedSources?source=SOURCE";

pub async fn check(table: &Table, now: Timestamp) -> Finding {
    let describe = |SlowedSource { source, until, sent, bounced, complained, .. }: &SlowedSource| {
        format!("{source} is slowed until {until} ({sent} sent, {bounced} bounced, {complained} reported as spam)")
    };
    match slowed_in(table, now).await {
        Ok(slowed) if slowed.is_empty() => Finding::passed("brake", "no source of mail is slowed"),
        Ok(slowed) => Finding::failed("brake", slowed.iter().map(describe).collect::<Vec<_>>().join("; "), FIX),
        Err(error) => Finding::unreadable("brake", error, "dynamodb:GetItem"),
    }
}
