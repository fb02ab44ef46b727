//! Rewrites a Markdown table that stands between `<!--generated:NAME-->` and `<!--end-->`.

/// The leading cells of a row, of which the first names it.
pub type Row = Vec<String>;

/// Keeps the page's header, and in each row the cells past those that are given: they are written in the page.
/// A new row has those empty.
pub fn rewrite(page: &str, name: &str, rows: Vec<Row>) -> Option<String> {
    let marker = format!("<!--generated:{name}-->\n");
    let (before, rest) = page.split_once(&marker)?;
    let (table, after) = rest.split_once("<!--end-->")?;
    let old: Vec<Vec<&str>> = table.lines().map(cells).collect();
    let header = old.first()?;

    let mut table = format!("| {} |\n|{}\n", header.join(" | "), "---|".repeat(header.len()));
    for mut row in rows {
        let written = old.iter().find(|cells| cells[0] == row[0]).into_iter().flatten();
        row.extend(written.skip(row.len()).map(|cell| (*cell).to_owned()));
        row.resize(header.len(), String::new());
        table += &format!("| {} |\n", row.join(" | "));
    }
    Some(format!("{before}{marker}{table}<!--end-->{after}"))
}

fn cells(line: &str) -> Vec<&str> {
    line.trim().trim_matches('|').split('|').map(str::trim).collect()
}

/// Plain text as a cell.
pub fn escaped(text: &str) -> String {
    text.replace('|', "&#124;").replace('<', "&lt;").replace('*', "\\*")
}
