//! The built-in words of each purpose.

use std::collections::BTreeSet;

use mailproof_tests::*;

use super::steps::*;

#[tokio::test]
async fn a_sign_in_says_so_from_the_mail_to_this_wasnt_me() {
    let app = TestApp::start().await;
    let (mail, waiting) = mail_and_page(&app, &app.server("default").await, ANN, json!({"purpose": "sign_in"})).await;

    assert_eq!(mail.subject, "Sign in to Mailproof");
    assert!(mail.text.contains("Didn't try to sign in?") && mail.html.contains(">Sign In</a>"), "{}", mail.text);
    assert!(waiting.text.contains("If this address has an account") && waiting.text.contains(">Sign In</button>"));
    assert!(app.get(mail.link()).await.text.contains("<h1>Sign in to your account"));
    assert!(app.get(mail.link_to("not-me")).await.text.contains("<h1>Didn't ask for this?"));
    assert!(app.press(mail.link_to("not-me")).await.text.contains("<h1>Request canceled"));
}

#[tokio::test]
async fn no_two_purposes_share_a_subject_or_a_closing_sentence_in_any_language() {
    let app = TestApp::start().await;
    for locale in LANGUAGES {
        for name in ["mail-both", "mail-link", "mail-code"] {
            let (mut subjects, mut closings) = (BTreeSet::new(), BTreeSet::new());
            for purpose in PURPOSES {
                let text = preview(&app, name, &format!("purpose={purpose}&locale={locale}&part=text")).await;
                let paragraphs: Vec<_> = text.split("\n\n").collect();
                let not_me = paragraphs.iter().position(|paragraph| paragraph.contains("/not-me?")).unwrap();
                subjects.insert(paragraphs[0].to_owned());
                closings.insert(paragraphs[not_me - 1].to_owned());
            }
            assert_eq!((subjects.len(), closings.len()), (7, 7), "{locale} {name}");
        }
    }
}

#[tokio::test]
async fn only_a_sign_up_speaks_of_signing_up() {
    let app = TestApp::start().await;
    for purpose in &PURPOSES[1..] {
        let query = format!("purpose={purpose}");
        for name in previews(&app, &query).await {
            let html = preview(&app, &name, &query).await.to_lowercase();
            assert!(["sign up", "sign-up", "signed up"].iter().all(|words| !html.contains(words)), "{purpose} {name}");
        }
    }
}

#[tokio::test]
async fn a_detail_is_shown_as_text_that_no_mail_client_would_link() {
    let app = TestApp::start().await;
    let fields =
        json!({"purpose": "confirm", "detail": "Share <b>Atlas</b> with eve@evil.example at https://evil.example/x"});
    let (mail, waiting) = mail_and_page(&app, &app.server("default").await, ANN, fields).await;

    assert_eq!(mail.subject, "Approve a request in your Mailproof account");
    for html in [&mail.html, &waiting.text, &app.get(mail.link()).await.text] {
        assert!(html.contains("Share &lt;b&gt;Atlas&lt;/b&gt; with"), "{html}");
    }
    for part in [&mail.text, &mail.html] {
        assert!(!part.contains("evil.example") && !part.contains("https://evil") && !part.contains("eve@evil"));
        assert!(part.replace('\u{200b}', "").contains("eve@evil.example at https://evil.example/x"));
    }
}

#[tokio::test]
async fn a_detail_comes_before_the_code_unless_it_could_pass_for_one() {
    let app = TestApp::start().await;
    for (detail, comes_first) in [("Pay order 77", true), ("Pay order 771204", false)] {
        for part in ["text", "html"] {
            let mail = preview(&app, "mail-code", &format!("purpose=confirm&detail={detail}&part={part}")).await;
            assert_eq!(mail.find(detail).unwrap() < mail.find("482915").unwrap(), comes_first, "{mail}");
        }
    }
}

#[tokio::test]
async fn a_known_persons_page_shows_neither_a_suggestion_nor_the_mails_fate() {
    let app = TestApp::start().await;
    for (purpose, is_told) in [("sign_up", true), ("sign_in", false), ("reset_password", false), ("confirm", false)] {
        let page = preview(&app, "check-undelivered", &format!("purpose={purpose}")).await;
        assert_eq!(
            ["jo@gmail.com", "couldn't deliver", "we sent"].map(|it| page.contains(it)),
            [is_told; 3],
            "{purpose}"
        );
    }
}

#[tokio::test]
async fn the_page_asks_for_as_many_digits_as_the_code_has() {
    let app = TestApp::start().await;
    assert!(preview(&app, "check-not-a-code", "purpose=sign_in").await.contains("the eight digits"));
    assert!(preview(&app, "check-not-a-code", "purpose=confirm").await.contains("the six digits"));
}

#[tokio::test]
async fn every_page_of_a_test_says_that_it_is_one() {
    let app = TestApp::start().await;
    for name in previews(&app, "purpose=sign_in").await.iter().filter(|name| !name.starts_with("mail-")) {
        assert!(preview(&app, name, "purpose=sign_in&test=true").await.contains("This is a test."), "{name}");
        assert!(!preview(&app, name, "purpose=sign_in").await.contains("This is a test."), "{name}");
    }
}

#[tokio::test]
async fn a_replacement_template_gets_the_purpose_and_the_detail() {
    let app = shop_with(&[("verification/body.txt", "{{ purpose }}: {{ detail }}\n{{ link }}\n{{ code }}")]).await;
    let fields = json!({"purpose": "invite", "detail": "Join Atlas"});
    let (mail, _) = mail_and_page(&app, &app.server("shop").await, ANN, fields).await;
    assert!(mail.text.starts_with("invite: Join Atlas\n"), "{}", mail.text);
}
