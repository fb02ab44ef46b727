//! The page that a link leads to when the app has none of its own.

use mailproof_tests::*;

use super::{REGISTER, ann_with};

#[tokio::test]
async fn a_mail_scanner_that_opens_the_link_does_not_use_it_up() {
    let app = TestApp::start().await;
    let registered = app.register("ann", ANN).await.expect(201);
    let mail = app.last_mail(ANN).await;

    app.expect_no_change(async {
        for link in mail.links() {
            assert_eq!(app.request("HEAD", link).reply().await.expect(200).text, "");
            let page = app.get(link).await.expect(200);
            assert!(page.text.contains("<button") && !page.text.contains("<script"));
            assert_eq!((page.header("set-cookie"), registered.header("set-cookie")), (None, None));
            assert_eq!(page.header("cache-control"), Some("no-store"));
            assert_eq!(page.header("referrer-policy"), Some("no-referrer"));
        }
    })
    .await;

    assert!(Client::new(&app.url).press(mail.link()).await.expect(200).text.contains("Email verified"));
    assert!(app.is_verified(ANN).await);
    let again = app.expect_no_change(app.press(mail.link())).await;
    assert!(again.expect(200).text.contains("Already verified"));
}

#[tokio::test]
async fn a_link_that_a_mail_client_has_mangled_still_verifies() {
    let app = TestApp::start().await;
    let queries = [
        "token=TOKEN",
        "token=TOKEN.",
        "verification_code=TOKEN",
        "token=TOKEN&email=ann%252Bnews%2540example.com",
        "token=TOKEN&amp;email=ann%40example.co",
        "utm_source=mail&token=TOKEN&email=ann%4",
        "token=TOKEN&utm_campaign=caf%E9",
    ];
    for (index, query) in queries.into_iter().enumerate() {
        let email = format!("ann{index}@example.com");
        app.unverified(&format!("ann{index}"), &email).await;
        let token = app.last_mail(&email).await.token();
        assert!(token.len() == 32 && token.bytes().all(|b| b.is_ascii_alphanumeric()), "{token}");

        app.press(&format!("/verify-email?{}", query.replace("TOKEN", &token))).await.expect(200);

        assert!(app.is_verified(&email).await, "{query}");
    }
}

#[tokio::test]
async fn a_link_with_no_good_token_gets_a_page_that_says_so() {
    let app = TestApp::start().await;

    app.expect_no_change(async {
        for query in ["", "?token=", "?token=%3Cscript%3E", &format!("?token={}", "A".repeat(32))] {
            for method in ["GET", "POST"] {
                let page = app.request(method, &format!("/verify-email{query}")).reply().await.expect(400);
                assert!(page.text.contains("Copy the whole link") && !page.text.contains("<script"), "{page:?}");
            }
        }
    })
    .await;
}

#[tokio::test]
async fn an_expired_links_page_offers_a_new_link_for_fourteen_days() {
    let app = TestApp::start().await;
    app.unverified("ann", ANN).await;
    let old = app.last_mail(ANN).await;
    app.advance(DAY).await;

    app.post_form("/verify-email", &[("token", &old.token())]).await.expect(410);
    assert!(!app.is_verified(ANN).await);
    let page = app.get(old.link()).await.expect(410);
    assert!(app.submit(old.link(), &page, &[]).await.expect(200).text.contains("Check your inbox"));
    app.press(app.last_mail(ANN).await.link()).await.expect(200);
    assert!(app.is_verified(ANN).await);

    app.advance(14 * DAY).await;
    app.get(old.link()).await.expect(400);
}

#[tokio::test]
async fn a_mobile_apps_mail_holds_a_web_link_whose_page_hands_over_to_the_app() {
    let app = TestApp::setup().apps("[[app]]\nid = \"phone\"\ncontinue_url = \"myapp://welcome\"\n").start().await;
    app.post(REGISTER, ann_with(json!({"app": "phone"}))).await.expect(201);
    let mail = app.last_mail(ANN).await;
    assert!(!mail.text.contains("myapp:") && !mail.html.contains("myapp:"));

    let page = app.press(mail.link()).await.expect(200);

    assert!(page.text.contains("href=\"myapp://welcome\""), "{page:?}");
}
