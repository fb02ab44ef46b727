//! Spans of time in words.

use fluent_bundle::FluentArgs;

use super::wording::Wording;

const MINUTE: u64 = 60;
const HOUR: u64 = 60 * MINUTE;
const DAY: u64 = 24 * HOUR;

/// Rounds down, so that nobody is promised more time than they have.
pub(super) fn lifetime(seconds: u64, wording: &Wording) -> String {
    let (id, unit) = unit_for(seconds);
    in_words(id, seconds / unit, wording)
}

/// Rounds up, so that nobody comes back too early.
pub(super) fn wait(seconds: u64, wording: &Wording) -> String {
    let (id, unit) = unit_for(seconds);
    in_words(id, seconds.div_ceil(unit).max(1), wording)
}

/// A larger unit is used only from two of it upwards, because rounding "90 minutes" or "36 hours" would lose a third.
fn unit_for(seconds: u64) -> (&'static str, u64) {
    if seconds >= 2 * DAY {
        ("duration-days", DAY)
    } else if seconds >= 2 * HOUR || seconds == HOUR {
        ("duration-hours", HOUR)
    } else if seconds >= 2 * MINUTE || seconds == MINUTE {
        ("duration-minutes", MINUTE)
    } else {
        ("duration-seconds", 1)
    }
}

fn in_words(id: &str, count: u64, wording: &Wording) -> String {
    // Arabic picks its plural by the last two digits, which Fluent's rule for it fails to do above 100.
    let tail = if count % 100 >= 3 { count % 100 } else { count };
    let arguments = FluentArgs::from_iter([("count", count), ("tail", tail)]);
    wording.text(id, &arguments, false).unwrap_or_else(|| id.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::values::Language;

    #[test]
    fn a_lifetime_reads_naturally_and_is_never_overstated() {
        for (seconds, words) in [
            (86_400, "24 hours"),
            (900, "15 minutes"),
            (600, "10 minutes"),
            (3_600, "1 hour"),
            (604_800, "7 days"),
            (5_400, "90 minutes"),
            (86_399, "23 hours"),
            (60, "1 minute"),
            (59, "59 seconds"),
        ] {
            assert_eq!(lifetime(seconds, &Wording::built_in(Language::English)), words);
        }
    }

    #[test]
    fn a_wait_is_never_understated() {
        assert_eq!(wait(121, &Wording::built_in(Language::English)), "3 minutes");
        assert_eq!(wait(0, &Wording::built_in(Language::English)), "1 second");
    }

    #[test]
    fn arabic_uses_each_of_its_plural_forms() {
        for (days, words) in [(2, "يومين"), (7, "7 أيام"), (30, "30 يومًا"), (100, "100 يوم"), (103, "103 أيام")]
        {
            assert_eq!(lifetime(days * DAY, &Wording::built_in(Language::Arabic)), words);
        }
        assert_eq!(lifetime(HOUR, &Wording::built_in(Language::Arabic)), "ساعة واحدة");
    }
}
