//! Clerk's CSV.

use super::user::User;
use crate::sheet::excerpt::excerpt;
use crate::sheet::fields::Fields;

pub fn user(fields: &Fields) -> Result<User, String> {
    let (email, hash, hasher) =
        (fields.text("primary_email_address"), fields.text("password_digest"), fields.text("password_hasher"));
    // Such a digest looks like bcrypt's, and no password would ever match it.
    if hash.starts_with("$2") && !hasher.is_empty() && !hasher.eq_ignore_ascii_case("bcrypt") {
        return Err(format!("password_hasher {} cannot be checked", excerpt(&hasher)));
    }
    // Being primary does not make an address verified.
    let proved = fields.text("verified_email_addresses");
    let verified = proved.split(['|', ',', '"']).any(|address| address.trim().eq_ignore_ascii_case(&email));
    Ok(User {
        id: fields.text("id"),
        email,
        verified,
        name: fields.name(&[], ["first_name", "last_name"]),
        username: fields.text("username"),
        hash,
        blocked_as: fields.flag("banned")?.unwrap_or(false).then_some("banned"),
        has_second_factor: fields.is_set("totp_secret"),
    })
}
