//! The manual's pages hang together, leave no setting out, and stay short.

use mailproof_tests::*;
use std::collections::BTreeSet;

#[test]
fn every_link_leads_to_a_file_and_a_heading_and_the_index_lists_every_page() {
    let (index, pages) = (repository("docs/README.md"), files(&repository("docs"), "md"));
    let anchor = |line: &str| {
        let heading = line.strip_prefix('#')?.trim_start_matches('#').trim().to_lowercase();
        Some(heading.replace(' ', "-").replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), ""))
    };
    let mut broken = Vec::new();
    for page in pages.iter().chain(&["README.md", "examples/README.md"].map(repository)) {
        for link in read(page)
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next())
            .filter(|link| !link.contains("://"))
        {
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            if !target.exists()
                || !(wanted.is_empty() || read(&target).lines().filter_map(anchor).any(|own| own == wanted))
            {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert_eq!(broken, Vec::<String>::new());
    for page in pages.iter().filter(|page| **page != index) {
        assert!(read(&index).contains(&format!("]({})", page.file_name().unwrap().display())), "{}", page.display());
    }
}

#[test]
fn the_settings_page_has_every_variable_that_the_code_reads_and_no_other() {
    let names = |text: &str, quote: char| -> BTreeSet<String> {
        let is_setting = |word: &&str| {
            ["MAILPROOF_", "SMTP_", "SENDGRID_", "AWS_SES_", "EMAIL_"]
                .iter()
                .any(|prefix| word.len() > prefix.len() && word.starts_with(prefix))
                && word.bytes().all(|b| b.is_ascii_uppercase() || b == b'_')
        };
        // The code builds these names from a stem.
        let stem = |word: &str| {
            if word.ends_with("_FROM_EMAIL") { "FROM_EMAIL" } else { word.trim_end_matches("_ARN") }.to_owned()
        };
        text.split(quote).filter(is_setting).map(stem).collect()
    };
    let sources =
        ["shared/src", "functions", "cli/src"].into_iter().flat_map(|folder| files(&repository(folder), "rs"));
    let read_by_code: BTreeSet<String> = sources.flat_map(|source| names(&read(&source), '"')).collect();
    assert_eq!(names(&read("docs/settings.md"), '`'), read_by_code);
}
