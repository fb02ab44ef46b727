//! One cell's text, to a spreadsheet and back.

const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
const ERRORS: [&str; 7] = ["#N/A", "#NAME?", "#REF!", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!"];
/// Spreadsheets write a boolean in the language of their user.
const TRUE: &str = "true t yes y 1 1.0 wahr ja vrai oui verdadero sí si verdadeiro sim vero sì waar sant sann sand tosi \
                    prawda pravda igaz doğru истина да はい نعم";
const FALSE: &str = "false f no n 0 0.0 falsch nein faux non falso não nao onwaar nee falskt usann falsk nej nei epätosi \
                     fałsz nepravda hamis yanlış yanliş ложь нет いいえ لا";

/// Puts an apostrophe before whatever a spreadsheet would run. That goes for the text after a semicolon too:
/// where the semicolon is the local separator, a spreadsheet starts a cell there, quoted or not.
pub fn write_text(text: &str) -> String {
    let guard = |part: &str| if needs_guard(part) { format!("'{part}") } else { part.to_owned() };
    text.split(';').map(guard).collect::<Vec<_>>().join(";")
}

/// Undoes [`write_text`], and refuses what a spreadsheet has put in place of the real value.
pub fn read_text(cell: &str) -> Result<String, &'static str> {
    if let Some(damage) = damage(cell) {
        return Err(damage);
    }
    // How other programs keep a spreadsheet from dropping leading zeros.
    let literal = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).filter(|text| !text.contains('"'));
    let parts = literal.unwrap_or(cell).split(';');
    let parts = parts.map(|part| part.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(part));
    Ok(parts.collect::<Vec<_>>().join(";"))
}

pub fn read_boolean(cell: &str) -> Option<bool> {
    let word = cell.to_lowercase();
    let is_in = |words: &str| words.split(' ').any(|known| known == word);
    [(TRUE, true), (FALSE, false)].into_iter().find(|(words, _)| is_in(words)).map(|(_, value)| value)
}

/// Looks past apostrophes, so that text which has one of its own gets a second and comes back whole.
fn needs_guard(text: &str) -> bool {
    let text = text.trim_start_matches(|c: char| c == '\'' || c == '"' || c.is_whitespace());
    text.starts_with(FORMULA_STARTS) || damage(text).is_some()
}

pub fn damage(cell: &str) -> Option<&'static str> {
    let is_number = |text: &str| !text.is_empty() && text.chars().all(|c| c.is_ascii_digit() || c == '.' || c == ',');
    if ERRORS.contains(&cell) {
        Some("This is a spreadsheet's error, not a value")
    } else if cell.split_once("E+").is_some_and(|(digits, exponent)| is_number(digits) && is_number(exponent)) {
        Some("A spreadsheet has rounded this number; format the column as text and fill it again")
    } else {
        None
    }
}
