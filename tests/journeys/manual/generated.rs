//! The files and tables that follow from the code are up to date.

use std::path::Path;

use mailproof_tests::*;

/// A copy of all that `mailproof generate` reads.
fn checkout() -> tempfile::TempDir {
    let (folder, root) = (tempfile::tempdir().unwrap(), repository(""));
    for file in files(&root.join("docs"), "md").into_iter().chain([root.join("template.yaml")]) {
        let copy = folder.path().join(file.strip_prefix(&root).unwrap());
        std::fs::create_dir_all(copy.parent().unwrap()).unwrap();
        std::fs::copy(file, copy).unwrap();
    }
    folder
}

async fn generate(checkout: &Path) {
    Output::of(mailproof().arg("generate").current_dir(checkout)).await.success();
}

#[tokio::test]
async fn the_openapi_file_the_templates_events_and_the_manuals_tables_are_what_the_code_describes() {
    let folder = checkout();
    generate(folder.path()).await;

    let pages = files(&folder.path().join("docs"), "md");
    let others = ["docs/openapi.json", "docs/openapi-verifications.json", "template.yaml"];
    for file in pages.into_iter().chain(others.map(|it| folder.path().join(it))) {
        let name = file.strip_prefix(folder.path()).unwrap().to_str().unwrap();
        let [committed, generated] = [repository(name), file.clone()].map(|it| read(it).replace("\r\n", "\n"));
        assert!(committed == generated, "{name} is out of date: cargo run -- generate");
    }
}

#[tokio::test]
async fn a_new_error_code_gets_a_row_and_a_wrong_default_is_put_right_beside_its_written_meaning() {
    let folder = checkout();
    let at = |file: &str| folder.path().join(file);
    let settings = read(at("docs/settings.md")).replace("\r\n", "\n");
    assert!(settings.contains("| 86400 |"));
    std::fs::write(at("docs/settings.md"), settings.replace("| 86400 |", "| 1 |")).unwrap();
    let errors = read(at("docs/errors.md"));
    let others: Vec<_> = errors.lines().filter(|row| !row.starts_with("| `email_taken` |")).collect();
    std::fs::write(at("docs/errors.md"), others.join("\n")).unwrap();

    generate(folder.path()).await;

    assert_eq!(read(at("docs/settings.md")), settings);
    assert!(read(at("docs/errors.md")).contains("\n| `email_taken` | 409 |  |\n"));
}

#[test]
fn every_generated_row_is_explained() {
    let manual: String = files(&repository("docs"), "md").iter().map(read).collect();
    let tables = manual.split("<!--generated:").skip(1).filter_map(|rest| rest.split("<!--end-->").next());
    let bare: Vec<&str> = tables.flat_map(str::lines).filter(|row| row.ends_with("|  |")).collect();
    assert_eq!(bare, [""; 0], "fill in the last cell");
}
