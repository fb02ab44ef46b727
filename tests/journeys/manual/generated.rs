//! The files that follow from the routes are up to date.

use mailproof_tests::*;

#[tokio::test]
async fn the_openapi_file_and_the_templates_events_are_what_the_routes_describe() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("docs")).unwrap();
    std::fs::copy(repository("template.yaml"), folder.path().join("template.yaml")).unwrap();

    Output::of(mailproof().arg("generate").current_dir(&folder)).await.success();

    for file in ["docs/openapi.json", "template.yaml"] {
        let committed = std::fs::read_to_string(repository(file)).unwrap().replace("\r\n", "\n");
        let generated = std::fs::read_to_string(folder.path().join(file)).unwrap();
        assert!(committed == generated, "{file} is out of date: cargo run -- generate");
    }
}
