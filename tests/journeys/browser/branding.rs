//! An app's own look, sender and mail templates.

use std::path::PathBuf;

use mailproof_tests::{Output, PASSWORD, TestApp, code_blocks, json};

use super::shop;

/// Applies an app `shop` whose only templates are these, and gives the folder that they are in.
async fn apply(app: &TestApp, templates: &[(&str, &str)]) -> (Output, PathBuf) {
    let project = tempfile::tempdir_in(app.folder.path()).unwrap().keep();
    for (name, source) in templates {
        let path = project.join("mail").join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, source).unwrap();
    }
    let file = project.join("apps.toml");
    std::fs::write(&file, "[[app]]\nid = 'shop'\nname = 'Shop'\ntemplates = 'mail'\n").unwrap();
    (app.command(&["apps", "apply", file.to_str().unwrap()]).await, project.join("mail"))
}

#[tokio::test]
async fn an_apps_mails_and_pages_have_its_name_logo_colour_footer_and_sender() {
    let app = shop::setup("https://fern.example").start().await;
    let look = [shop::NAME_IN_HTML, r#"src="https://fern.example/logo.svg""#, shop::COLOR, shop::FOOTER];

    for (app_id, branded) in [("shop", true), ("default", false)] {
        let link = shop::register(&app, app_id, app_id, "en").await;
        let confirm = app.get(link.link()).await.expect(200);
        let done = app.submit(link.link(), &confirm, &[]).await.expect(200);
        app.post("/api/v1/auth/forgot-password", json!({"email": link.to})).await.expect(200);
        let reset = app.last_mail(&link.to).await;
        let new_password = app.get(reset.link()).await.expect(200);
        for html in [&link.html, &reset.html, &confirm.text, &done.text, &new_password.text] {
            assert_eq!(look.map(|mark| html.contains(mark)), [branded; 4], "{html}");
        }

        let body = json!({"email": "code@example.com", "password": PASSWORD, "app": app_id});
        app.post("/api/v1/users", body).await.expect(201);
        for mail in [link, reset, app.last_mail("code@example.com").await] {
            assert_eq!(mail.from == "Fern <hello@fern.example>", branded, "{}", mail.from);
            assert!(mail.subject.contains(if branded { shop::NAME } else { "Mailproof" }), "{}", mail.subject);
            assert_eq!(mail.text.contains(shop::FOOTER), branded);
            assert_eq!(mail.html.contains("Mailproof"), !branded);
        }
    }
}

#[tokio::test]
async fn a_custom_template_replaces_only_that_part_of_that_apps_mail() {
    let app = TestApp::start().await;
    let example = &code_blocks("docs/branding.md", "jinja")[0];
    let subject = "{{ name }}, {{ brand_name }} awaits ({{ lang }})\n";
    apply(&app, &[("verify_link/body.html", example), ("verify_link/subject.txt", subject)]).await.0.success();

    let mail = shop::register(&app, "shop", "ann", "de").await;
    assert_eq!(mail.subject, "ann, Shop awaits (de)");
    assert!(mail.html.contains("Willkommen</h1>") && mail.html.contains(&mail.link().replace('&', "&amp;")));
    assert!(!mail.html.contains("not-me") && mail.text.contains("not-me"));
    app.press(mail.link()).await.expect(200);
    assert!(app.is_verified("ann@example.com").await);

    let other = shop::register(&app, "default", "bob", "de").await;
    assert!(!other.subject.contains("awaits") && !other.html.contains("Willkommen"));
}

#[tokio::test]
async fn a_faulty_template_is_refused_with_its_file_and_line_and_changes_nothing() {
    let app = TestApp::start().await;
    apply(&app, &[("verify_link/subject.txt", "The good one")]).await.0.success();
    for (name, source, place, cause) in [
        ("verify_link/body.txt", "Hello\n{{ link }}\n{% if %}", ", line 3", "syntax error"),
        ("verify_link/body.txt", "{{ link }}\n{% if false %}{{ nmae }}{% endif %}", ", line 2", "`nmae`"),
        ("verify_code/body.html", "{{ code }}\n\n\n{{ t('no-such-string') }}", ", line 4", "no-such-string"),
        ("verify_link/body.html", "Welcome", "", "link"),
        ("verify_code/subject.txt", "Your code is {{ code }}", ", line 1", "code"),
        ("welcome/body.txt", "Hello", "", "unknown template"),
    ] {
        let (output, folder) = apply(&app, &[("verify_link/subject.txt", "The new one"), (name, source)]).await;
        let complaint = output.failure();
        let explanation = complaint.split_once(&format!("{}{place}: ", folder.join(name).display()));
        assert!(explanation.is_some_and(|(_, explanation)| explanation.contains(cause)), "{complaint}");
    }
    app.advance(0).await;
    assert_eq!(shop::register(&app, "shop", "ann", "en").await.subject, "The good one");
}
