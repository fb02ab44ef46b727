//! Whose fault a refusal is, read from the receiving server's words. The codes are those of RFC 3463 and RFC 7372.

#[doc(hidden)]
#[non_exhaustive]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Diagnosis {
    /// The receiver refuses the sender: its authentication, its reputation or its content. The address may be good.
    SenderAtFault,
    NoSuchMailbox,
    Other,
}

/// Each is decisive, whatever code comes with it.
const ABOUT_THE_SENDER: &str = "dmarc, spf, dkim, unauthenticated, reverse dns, ptr record, reputation, spamhaus, dnsbl, \
    rbl, blacklist, blacklisted, blocklist, blocklisted, block list, sender rejected, sender address rejected, \
    sender denied, sender verify failed";
/// Some servers say these with a policy's code, 5.7.1.
const ABOUT_THE_MAILBOX: &str = "no such user, no such mailbox, no such recipient, user unknown, unknown user, \
    unknown recipient, user not found, mailbox not found, recipient not found";
/// These count only if the server does not speak of the mailbox, which can be blocked too.
const ABOUT_A_POLICY: &str = "blocked, banned, spam, policy";

impl Diagnosis {
    /// `text` can hold several codes, because a relay quotes the server after it.
    pub fn of(text: &str) -> Self {
        let text = text.to_ascii_lowercase();
        // An address or a link can hold any word.
        let words = text.split_whitespace().filter(|word| !word.contains('@') && !word.contains("://"));
        let words: Vec<&str> = words
            .flat_map(|word| word.split(|c: char| !c.is_ascii_alphanumeric() && c != '.'))
            .map(|word| word.trim_matches('.'))
            .filter(|word| !word.is_empty())
            .collect();
        let spaced = format!(" {} ", words.join(" "));
        let says = |phrases: &str| phrases.split(", ").any(|phrase| spaced.contains(&format!(" {phrase} ")));
        let has_code =
            |test: fn((u16, u16)) -> bool| words.iter().filter_map(|word| subject_and_detail(word)).any(test);

        if says(ABOUT_THE_SENDER) {
            Self::SenderAtFault
        } else if says(ABOUT_THE_MAILBOX) || has_code(|code| matches!(code, (1, 1 | 10))) {
            Self::NoSuchMailbox
        } else if has_code(|code| matches!(code, (2, 1 | 2) | (7, 13 | 17 | 18))) {
            // The mailbox is disabled or full, or has a new owner.
            Self::Other
        } else if has_code(|code| matches!(code, (7, _) | (1, 7 | 8)))
            || (says(ABOUT_A_POLICY) && !says("mailbox, account, user"))
        {
            Self::SenderAtFault
        } else {
            Self::Other
        }
    }
}

/// The last two parts of an enhanced status code such as 5.7.26. An IP address has four parts.
fn subject_and_detail(word: &str) -> Option<(u16, u16)> {
    let ["4" | "5", subject, detail] = word.split('.').collect::<Vec<_>>()[..] else { return None };
    subject.parse().ok().zip(detail.parse().ok())
}
