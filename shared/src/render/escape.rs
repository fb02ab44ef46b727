//! Escapes text for HTML.

/// The template engine's own escaping also rewrites `/`, which would make a link differ between the two parts of a mail.
pub(super) fn escape_html(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\'', "&#39;")
}
