//! Importing and exporting, and reading what the doctor says.

use mailproof_tests::*;

pub async fn import(app: &TestApp, content: impl AsRef<[u8]>, options: &[&str]) -> Output {
    let file = app.folder.path().join("customers.csv");
    std::fs::write(&file, content).unwrap();
    app.command(&[&["import", file.to_str().unwrap()], options].concat()).await
}

/// An export's rows, sorted.
pub fn rows(export: &str) -> Vec<&str> {
    let mut rows: Vec<&str> = export.strip_prefix("email,name,accountId,emailVerified\n").unwrap().lines().collect();
    rows.sort();
    rows
}

pub async fn export(app: &TestApp) -> String {
    app.command(&["export"]).await.success()
}

/// The summary with these counts, and zero for the others.
pub fn summary(counts: &[(&str, usize)]) -> String {
    let count = |kind| counts.iter().find(|(named, _)| *named == kind).map_or(0, |(_, count)| *count);
    let kinds = ["created", "updated", "unchanged", "repeated", "self-registered", "refused"];
    kinds.map(|kind| format!("{} {kind}", count(kind))).join(", ") + "\n"
}

#[track_caller]
pub fn assert_says(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}

/// All ten checks that can fail ran, just those in `failed` failed, each with a fix, and the report has every one of `parts`.
#[track_caller]
pub fn assert_diagnosis(output: &Output, failed: &[&str], parts: &[&str]) {
    let starting =
        |word: &str| output.stdout.lines().filter(|line| line.trim_start().starts_with(word)).collect::<Vec<_>>();
    let failures: Vec<&str> = starting("FAIL ").iter().map(|line| line.split_whitespace().nth(1).unwrap()).collect();
    assert_eq!(failures, failed, "{output:?}");
    assert_eq!(starting("fix: ").len(), failed.len(), "{output:?}");
    let of_lambda = |line: &&&str| matches!(line.split_whitespace().nth(1), Some("memory" | "lambda"));
    let passed = starting("ok ").iter().filter(|line| !of_lambda(line)).count();
    assert_eq!(passed + starting("skip ").len() + failed.len(), 10, "{output:?}");
    assert_eq!(output.succeeded, failed.is_empty(), "{output:?}");
    parts.iter().for_each(|part| assert_says(&output.stdout, part));
}
