//! What `aws cognito-idp list-users` prints. It has no hashes.

use super::user::User;
use crate::sheet::fields::Fields;

pub fn user(fields: &Fields) -> Result<User, String> {
    let list = fields.get("Attributes").as_array().ok_or("the user has no list of Attributes")?;
    let attributes: Fields = list.iter().filter_map(|it| Some((it["Name"].as_str()?, it["Value"].clone()))).collect();
    let (id, status) = (attributes.text("sub"), fields.text("UserStatus"));
    if id.is_empty() {
        return Err("the user has no attribute sub".to_owned());
    }
    // Where people sign in by address or through another provider, Cognito makes a username up.
    let chosen = Some(fields.text("Username")).filter(|name| *name != id && status != "EXTERNAL_PROVIDER");
    let preferred = Some(attributes.text("preferred_username")).filter(|name| !name.is_empty());
    let disabled = (fields.flag("Enabled")? == Some(false)).then_some("disabled");
    Ok(User {
        id,
        email: attributes.text("email"),
        // The status CONFIRMED can come from a phone, or from an admin.
        verified: attributes.flag("email_verified")?.unwrap_or(false),
        name: attributes.name(&["name"], ["given_name", "family_name"]),
        username: preferred.or(chosen).unwrap_or_default(),
        hash: String::new(),
        blocked_as: disabled.or((status == "ARCHIVED").then_some("archived")),
        has_second_factor: fields.is_set("MFAOptions") || fields.is_set("UserMFASettingList"),
    })
}
