//! The hosted "check your mail" page, over plain HTTP. `browser::check_email` has it in a browser.

use mailproof_tests::*;

use super::*;

#[tokio::test]
async fn the_page_verifies_only_with_the_mailed_code() {
    let (app, server) = start().await;
    let verification = server.start(ANN, json!({"return_url": "http://localhost:8000/done"})).await;
    let (url, mail) = (verification.string("/page_url"), app.last_mail(ANN).await);
    let page = app.expect_no_change(app.get(&url)).await.expect(200);
    assert!(page.text.contains(ANN) && page.text.contains("autocomplete=\"one-time-code\""));
    assert_eq!(page.header("set-cookie"), None);

    let token = parameter(&url, "token");
    let misuse = async {
        for (path, token) in [("/v1/verify-email", &token), ("/v1/not-me", &token), ("/v1/resend-email", &mail.token())]
        {
            assert!(app.post_form(path, &[("token", token)]).await.status >= 400, "{path}");
        }
        let disowning = parameter(mail.link_to("not-me"), "token");
        assert!(app.post_form("/v1/verify-email", &[("token", &disowning)]).await.status >= 400);
        assert!(app.get(&format!("{}x", &url[..url.len() - 2])).await.status >= 400);
        assert!(app.submit(&url, &page, &[("code", "12")]).await.expect(400).text.contains("six digits"));
    };
    app.expect_no_change(misuse).await;
    assert!(app.submit(&url, &page, &[("code", WRONG_CODE)]).await.expect(400).text.contains("Tries left"));

    let pasted = format!(" {} {} ", &mail.code()[..3], &mail.code()[3..]);
    let back = format!("http://localhost:8000/done?verification={}", verification.string("/id"));
    for reply in [
        app.submit(&url, &page, &[("code", &pasted)]).await,
        app.submit(&url, &page, &[("code", &pasted)]).await,
        app.get(&url).await,
    ] {
        assert_eq!(reply.expect(303).header("location"), Some(back.as_str()));
    }
}

#[tokio::test]
async fn the_resend_button_says_how_long_to_wait_and_a_double_click_mails_once() {
    let (app, server) = start().await;
    let url = server.start(ANN, json!({})).await.string("/page_url");
    let fields = [("token", &*parameter(&url, "token"))];
    assert!(app.get(&url).await.text.contains("You can ask for a new one in"));
    app.advance(30).await;
    assert!(!app.get(&url).await.text.contains("You can ask for a new one in"));
    let (first, second) =
        tokio::join!(app.post_form("/v1/resend-email", &fields), app.post_form("/v1/resend-email", &fields));
    assert_eq!((first.status, second.status, app.mails(ANN).await.len()), (200, 200, 2));
}
