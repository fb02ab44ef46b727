//! A file's own text, short and safe to print on a terminal.

/// A message can quote a whole line, or a cell that has shifted, so whatever could be a hash is left out.
pub fn excerpt(text: &str) -> String {
    let is_edge = |c: char| !c.is_ascii_alphanumeric() && !"+/=$._-@".contains(c);
    let mut shown = String::new();
    for piece in text.split_inclusive(is_edge) {
        let word = piece.trim_end_matches(is_edge);
        shown.extend([if could_be_hash(word) { "…" } else { word }, &piece[word.len()..]]);
    }
    match shown.char_indices().nth(80) {
        Some((end, _)) => format!("{:?}…", &shown[..end]),
        None => format!("{shown:?}"),
    }
}

fn could_be_hash(word: &str) -> bool {
    let has = |class: fn(&u8) -> bool| word.as_bytes().iter().any(class);
    let is_mixed = has(u8::is_ascii_uppercase) && has(u8::is_ascii_lowercase) && has(u8::is_ascii_digit);
    word.len() >= 20 && !word.contains('@') && (is_mixed || word.contains('$') || word.ends_with('='))
}
