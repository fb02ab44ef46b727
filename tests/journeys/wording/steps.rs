use mailproof_tests::*;

pub const LANGUAGES: [&str; 7] = ["en", "de", "fr", "es", "pt", "ja", "ar"];

/// Applies an app `shop` whose folder `words` holds just these files.
pub async fn apply(app: &TestApp, files: &[(&str, impl AsRef<[u8]>)]) -> Output {
    let project = tempfile::tempdir_in(app.folder.path()).unwrap();
    for (name, contents) in files {
        let path = project.path().join("words").join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }
    let file = project.path().join("apps.toml");
    std::fs::write(&file, "[[app]]\nid = 'shop'\nname = 'Fern & Co'\ntemplates = 'words'\n").unwrap();
    app.command(&["apps", "apply", file.to_str().unwrap()]).await
}

pub async fn shop_with(files: &[(&str, &str)]) -> TestApp {
    let app = TestApp::start().await;
    apply(&app, files).await.success();
    app
}

pub async fn preview(app: &TestApp, name: &str, query: &str) -> String {
    app.get(&format!("/_dev/preview/{name}?{query}")).await.expect(200).text
}

/// The names that the preview's index links to.
pub async fn previews(app: &TestApp, query: &str) -> Vec<String> {
    let index = app.get(&format!("/_dev/preview?{query}")).await.expect(200).text;
    let links = index.split("href=\"/_dev/preview/").skip(1);
    let mut names: Vec<_> = links.map(|link| link.split('?').next().unwrap().to_owned()).collect();
    names.dedup();
    names
}

/// Starts a verification with a link and a code, and gives its mail and its waiting page.
pub async fn mail_and_page(app: &TestApp, server: &Server, email: &str, mut fields: Value) -> (Mail, Reply) {
    fields["method"] = json!("both");
    fields["reference"] = json!(email);
    let verification = server.start(email, fields).await;
    (app.last_mail(email).await, app.get(&verification.string("/page_url")).await.expect(200))
}
