//! Keeps other sites' pages away from the local stack, which has no login and shows live links.

use axum::http::HeaderMap;
use mailproof_shared::values::is_loopback;
use url::Url;

fn header<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers.get(name).map(|value| value.to_str().unwrap_or_default())
}

/// Stops DNS rebinding: a site that points its name at 127.0.0.1 is same-origin to the browser,
/// but its requests still have that name in `Host`.
pub fn is_own_host(headers: &HeaderMap, public_url: Option<&Url>) -> bool {
    let host = header(headers, "host").filter(|host| !host.contains(['@', '/', '\\', '?', '#']));
    let url = host.and_then(|host| Url::parse(&format!("http://{host}")).ok());
    url.is_some_and(|url| is_loopback(&url) || public_url.is_some_and(|public| public.host() == url.host()))
}

/// True for a tool such as curl, for the address bar, and for the stack's own pages.
/// A tunnel's public name does not count: it is there so that links work, not to show the inbox.
pub fn may_use_dev_routes(headers: &HeaderMap) -> bool {
    is_own_host(headers, None)
        && header(headers, "sec-fetch-site").is_none_or(|site| matches!(site, "same-origin" | "none"))
        && header(headers, "origin").is_none_or(|origin| origin.strip_prefix("http://") == header(headers, "host"))
}

/// Every SDK signs its calls. A browser says where a POST comes from, and a page cannot stop it.
pub fn is_from_an_sdk(headers: &HeaderMap) -> bool {
    headers.contains_key("authorization") && !headers.contains_key("origin") && !headers.contains_key("sec-fetch-site")
}
