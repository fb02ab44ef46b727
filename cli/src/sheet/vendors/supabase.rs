//! The rows of Supabase's `auth.users`.

use super::user::User;
use crate::sheet::excerpt::excerpt;
use crate::sheet::fields::Fields;

pub fn user(fields: &Fields, today: &str) -> Result<User, String> {
    let (about, hash) = (fields.inner("raw_user_meta_data"), fields.text("encrypted_password"));
    let blocked_as = match (time(fields, "deleted_at")?, time(fields, "banned_until")?) {
        (Some(_), _) => Some("deleted"),
        (None, Some(until)) => is_today_or_later(&until, today)?.then_some("banned"),
        (None, None) => None,
    };
    if blocked_as.is_none() && hash.starts_with('{') {
        return Err("the password hash: Supabase has encrypted this column, so it cannot be used".to_owned());
    }
    Ok(User {
        id: fields.text("id"),
        email: fields.text("email"),
        // Not `confirmed_at`, which a phone sets too.
        verified: time(fields, "email_confirmed_at")?.is_some(),
        name: about.name(&["full_name", "name", "display_name"], ["first_name", "last_name"]),
        // Anybody can write anything in their own metadata, so a username there is no claim to one.
        username: fields.text("username"),
        hash,
        blocked_as,
        has_second_factor: fields.is_set("second_factor"),
    })
}

/// A word such as `false` or `N/A` must not count as a time that is set.
fn time(fields: &Fields, name: &str) -> Result<Option<String>, String> {
    let text = fields.text(name);
    match text.bytes().filter(u8::is_ascii_digit).count() {
        _ if text.is_empty() => Ok(None),
        digits if digits >= 4 || text == "infinity" => Ok(Some(text)),
        _ => Err(format!("{name} {}: Must be a time, or empty", excerpt(&text))),
    }
}

/// A ban that ends today still counts. Only a date that begins with its year can be read one way.
fn is_today_or_later(until: &str, today: &str) -> Result<bool, String> {
    let shape: String = until.chars().take(10).map(|c| if c.is_ascii_digit() { '0' } else { c }).collect();
    match shape.as_str() {
        "0000-00-00" | "infinity" => Ok(until >= today),
        _ => Err(format!("banned_until {}: Must begin with a date such as {today}", excerpt(until))),
    }
}
