//! An app's `.ftl` files, in its mails and pages.

use mailproof_shared::values::{Brand, Language, Letter};
use mailproof_tests::*;

use super::steps::*;

const POLISH: &str = "\
sign_in-mail-verify-subject = Zaloguj się do { $brand }
check-title = Sprawdź pocztę
check-wrong-code = { $count ->
    [one] Została { $count } próba.
    [few] Zostały { $count } próby.
   *[many] Zostało { $count } prób.
  }
duration-hours = { $count ->
    [few] { $count } godziny
   *[many] { $count } godzin
  }
";

#[tokio::test]
async fn the_manuals_example_changes_its_strings_for_that_app_and_language_alone() {
    let app = shop_with(&[("en.ftl", &code_blocks("docs/branding.md", "ftl")[0])]).await;
    let (shop, other) = (app.server("shop").await, app.server("default").await);

    let (mail, _) = mail_and_page(&app, &shop, ANN, json!({"purpose": "sign_in"})).await;
    assert_eq!((mail.subject.as_str(), mail.text.lines().next()), ("Your key to Fern & Co", Some("Hi there,")));
    let (mail, _) = mail_and_page(&app, &shop, BOB, json!({"purpose": "sign_in", "locale": "de"})).await;
    assert_eq!(mail.subject, "Melden Sie sich bei Fern & Co an");
    let (mail, _) = mail_and_page(&app, &other, "cy@example.com", json!({"purpose": "sign_in"})).await;
    assert_eq!(mail.subject, "Sign in to Mailproof");
}

#[tokio::test]
async fn an_accounts_mail_and_page_use_the_apps_strings() {
    let app = shop_with(&[("en.ftl", "confirm-button = Let Me In")]).await;
    let mut body = registration("ann", ANN);
    body["app"] = json!("shop");
    app.post("/api/v1/auth/register", body).await.expect(201);

    let mail = app.last_mail(ANN).await;
    assert!(mail.html.contains(">Let Me In</a>") && app.get(mail.link()).await.text.contains(">Let Me In</button>"));
}

#[tokio::test]
async fn the_most_particular_string_wins() {
    let app =
        shop_with(&[("en.ftl", "check-title = Any\nrequest-check-title = Shared\ninvite-check-title = Own")]).await;
    for (purpose, title) in [("", "Any"), ("sign_up", "Any"), ("sign_in", "Shared"), ("invite", "Own")] {
        let page = preview(&app, "check-link", &format!("app=shop&purpose={purpose}")).await;
        assert!(page.contains(&format!("<h1>{title}</h1>")), "{purpose}");
    }
}

#[tokio::test]
async fn an_apps_text_is_escaped_once_in_html_and_not_at_all_in_text() {
    let strings =
        "-bold = <b>\nmail-verify-text = { -bold }{ \"<i>\" } \"Q&A\" { $brand }\nconfirm-title = </title><script>";
    let app = shop_with(&[("en.ftl", strings), ("ar.ftl", strings)]).await;

    let escaped = "&lt;b&gt;&lt;i&gt; &quot;Q&amp;A&quot; ";
    assert!(preview(&app, "mail-link", "app=shop").await.contains(&format!("{escaped}Fern &amp; Co</p>")));
    let isolated = format!("{escaped}<span dir=\"auto\">Fern &amp; Co</span>");
    assert!(preview(&app, "mail-link", "app=shop&locale=ar").await.contains(&isolated));
    assert!(preview(&app, "mail-link", "app=shop&part=text").await.contains("<b><i> \"Q&A\" Fern & Co\n"));
    assert!(preview(&app, "confirm", "app=shop").await.contains("<h1>&lt;/title&gt;&lt;script&gt;</h1>"));
}

#[tokio::test]
async fn an_added_language_lasts_from_the_mail_through_a_posted_form() {
    let app = shop_with(&[("pl.ftl", POLISH)]).await;
    let fields = json!({"purpose": "sign_in", "locale": "pl-PL", "reference": "7"});
    let verification = app.server("shop").await.start(ANN, fields).await;
    assert_eq!(verification["locale"], "pl");
    assert_eq!(app.last_mail(ANN).await.subject, "Zaloguj się do Fern & Co");

    let url = verification.string("/page_url");
    let page = app.get(&url).await.expect(200);
    let refused = app.submit(&url, &page, &[("code", "00000000")]).await;
    assert!(refused.text.contains(r#"<html lang="pl" dir="ltr">"#) && refused.text.contains("Sprawdź pocztę"));
    assert!(refused.text.contains("Zostały "), "{}", refused.text);
}

#[tokio::test]
async fn what_an_added_language_lacks_is_in_the_apps_english_with_english_plurals() {
    let app =
        shop_with(&[("pl.ftl", POLISH), ("zh.ftl", "check-title = 查收邮件"), ("en.ftl", "disown-button = Not me")])
            .await;

    let polish = preview(&app, "mail-link", "app=shop&locale=pl&part=text").await;
    assert!(polish.contains("This link expires in 24 godziny.") && polish.contains("Not me:"), "{polish}");
    let chinese = preview(&app, "mail-link", "app=shop&locale=zh&purpose=reset_password&part=text").await;
    assert!(chinese.contains("expires in 1 hour."), "{chinese}");
}

#[tokio::test]
async fn a_locale_gets_the_closest_file_and_its_direction() {
    let files = ["he.ftl", "pt_pt.FTL", "zh-TW.ftl", "az.ftl", "az-Arab.ftl"].map(|name| (name, "check-title = Own"));
    let app = shop_with(&files).await;
    for (locale, lang, dir) in [
        ("he-IL", "he", "rtl"),
        ("PT_pt", "pt-PT", "ltr"),
        ("pt-BR", "pt", "ltr"),
        ("zh", "zh-TW", "ltr"),
        ("az-AZ", "az", "ltr"),
        ("az-Arab-IR", "az-Arab", "rtl"),
    ] {
        let page = preview(&app, "check-link", &format!("app=shop&locale={locale}")).await;
        assert!(page.contains(&format!(r#"<html lang="{lang}" dir="{dir}">"#)), "{locale}");
        assert_eq!(page.contains("<h1>Own"), lang != "pt", "{locale}");
    }
    assert!(preview(&app, "confirm", "app=shop&locale=pt-PT").await.contains("Verificar e-mail"));
}

#[tokio::test]
async fn translating_what_apply_names_leaves_no_english() {
    let app = TestApp::start().await;
    let warning = apply(&app, &[("ru.ftl", "check-title = Почта")]).await.stderr;
    let named: Vec<_> = warning.split_once("ru.ftl leaves these in English: ").unwrap().1.trim().split(", ").collect();
    assert!(!named.contains(&"check-title") && !named.contains(&"undo-title"), "{named:?}");

    let english = read("shared/locales/en.ftl").replace("\n ", " ");
    let translate = |id: &&str| {
        let line = english.lines().find(|line| line.starts_with(&format!("{id} ="))).unwrap();
        let variables = line.split('$').skip(1).map(|rest| format!(" {{ ${} }}", rest.split(' ').next().unwrap()));
        format!("{id} = Текст{}\n", variables.collect::<String>())
    };
    let complete: String = named.iter().chain([&"check-title"]).map(translate).collect();
    let applied = apply(&app, &[("ru.ftl", complete)]).await;
    assert_eq!((applied.succeeded, applied.stderr.as_str()), (true, ""));

    for purpose in PURPOSES.into_iter().chain([""]) {
        let query = format!("app=shop&locale=ru&purpose={purpose}&test=true");
        for name in previews(&app, &query).await {
            let html = preview(&app, &name, &query).await;
            let between_tags = html.split_once("<body").unwrap().1.split('<').filter_map(|it| it.split_once('>'));
            let words = between_tags.flat_map(|(_, text)| text.split_whitespace());
            let is_sample =
                |word: &&str| word.contains(['@', '/', '&']) || ["Fern", "Co", "Jo", "Smith"].contains(word);
            let left: Vec<_> =
                words.filter(|it| it.contains(|c: char| c.is_ascii_alphabetic()) && !is_sample(it)).collect();
            assert_eq!(left, [""; 0], "{purpose} {name}");
        }
    }
}

#[tokio::test]
async fn a_changed_file_is_used_at_once() {
    let app = TestApp::start().await;
    for title in ["First", "Second"] {
        apply(&app, &[("en.ftl", format!("check-title = {title}"))]).await.success();
        assert!(preview(&app, "check-link", "app=shop").await.contains(&format!("<h1>{title}")));
    }
}

#[tokio::test]
async fn a_page_whose_language_was_removed_is_in_english() {
    let app = shop_with(&[("pl.ftl", POLISH)]).await;
    let verification = app.server("shop").await.start(ANN, json!({"locale": "pl"})).await;
    apply(&app, &[("de.ftl", "check-title = Post")]).await.success();

    let page = app.get(&verification.string("/page_url")).await.expect(200).text;
    assert!(page.contains(r#"<html lang="en""#) && page.contains("<h1>Check your email"));
}

#[tokio::test]
async fn files_are_read_as_windows_editors_save_them() {
    let app = TestApp::start().await;
    let windows = format!("\u{feff}{}", POLISH.replace('\n', "\r\n"));
    for bytes in [windows.clone().into_bytes(), utf16(&windows, u16::to_le_bytes), utf16(&windows, u16::to_be_bytes)] {
        apply(&app, &[("pl.ftl", bytes)]).await.success();
        let mail = preview(&app, "mail-link", "app=shop&locale=pl&purpose=sign_in&part=text").await;
        assert!(mail.starts_with("Subject: Zaloguj się do Fern & Co\n"), "{mail}");
        assert!(preview(&app, "check-wrong-code", "app=shop&locale=pl").await.contains(">Zostały 2 próby.</p>"));
    }
}

/// `apps apply` stores none of these, but a program that uses the library can.
#[test]
fn a_broken_string_gives_way_to_the_built_in_one() {
    let letter = Letter::LoginCode { code: "48291573".to_owned(), lifetime_seconds: 600 };
    for broken in ["{ $code }", "{ unclosed", "{ mail-login-subject }", "{ \"\" }", "{ NUMBER(1) }", "{ \"\\u00é9\" }"]
    {
        let file = format!("mail-login-subject = {broken}\nmail-greeting = Ahoy,");
        let brand = Brand { templates: [("en.ftl".to_owned(), file)].into(), ..Brand::default() };
        let mail = letter.render(&brand, Language::English).unwrap();
        assert_eq!((mail.subject.as_str(), &mail.text[..5]), ("Your Mailproof sign-in code", "Ahoy,"), "{broken}");
    }
}
