//! Several links at once, and how long each lasts.

use futures_util::future::join_all;
use mailproof_tests::*;

#[tokio::test]
async fn the_first_link_still_works_after_a_resend() {
    let app = TestApp::start().await;
    let id = app.unverified("ann", ANN).await;
    app.resend(ANN).await.expect(200);
    let tokens: Vec<String> = app.mails(ANN).await.iter().map(Mail::token).collect();
    assert_ne!(tokens[0], tokens[1]);

    app.verify(&tokens[0], ANN).await.expect(200);

    assert!(app.is_verified(ANN).await);
    for token in &tokens {
        assert_eq!(app.expect_no_change(app.verify(token, ANN)).await.expect(200)["user_id"], id);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn simultaneous_resends_each_get_a_working_link_or_a_429() {
    let app = TestApp::start().await;
    app.unverified("ann", ANN).await;

    let mut statuses: Vec<u16> = join_all((0..12).map(|_| app.resend(ANN))).await.iter().map(|r| r.status).collect();

    statuses.sort();
    assert_eq!(statuses, [vec![200; 5], vec![429; 7]].concat());
    let mails = app.mails(ANN).await;
    assert_eq!((mails.len(), app.items("link").await.len()), (6, 6));
    for mail in mails.iter().rev() {
        app.verify(&mail.token(), ANN).await.expect(200);
    }
}

#[tokio::test]
async fn each_link_expires_24_hours_after_its_own_mail_though_ttl_has_not_removed_it() {
    let app = TestApp::start().await;
    app.unverified("ann", ANN).await;
    app.advance(10 * MINUTE).await;
    app.resend(ANN).await.expect(200);
    let mails = app.mails(ANN).await;
    app.advance(DAY - 10 * MINUTE).await;

    assert_eq!(app.verify(&mails[0].token(), ANN).await.expect(401)["code"], "invalid_token");
    assert!(!app.is_verified(ANN).await);
    app.verify(&mails[1].token(), ANN).await.expect(200);
    app.advance(10 * MINUTE).await;
    app.verify(&mails[1].token(), ANN).await.expect(401);
    assert_eq!(app.items("link").await.len(), 2);
}
