//! The signing key's rotation. The stack's own instances stay warm throughout.

use mailproof_tests::*;

use super::steps::*;
use crate::commands::steps::assert_says;
use crate::ownership::steps::*;

const ROTATE: [&str; 2] = ["signing-key", "rotate"];

fn kid(sign_in: &SignIn) -> Value {
    jwt_part(&sign_in.access, 0)["kid"].clone()
}

#[tokio::test]
async fn old_and_new_signing_keys_overlap_so_that_a_rotation_breaks_no_token() {
    let app = TestApp::start().await;
    app.verified("ann", ANN).await;
    let mut sign_in = SignIn::open(&app, ANN, PASSWORD).await;
    for _ in 0..2 {
        let (one, other) = tokio::join!(app.command(&ROTATE), app.command(&ROTATE));
        assert_says(&[one.success(), other.success()].concat(), "was published already");
        let [old, new] = &published(&app).await[..] else { panic!("{}", jwks(&app).await) };
        assert_eq!(kid(&sign_in), *old);

        app.advance(2 * HOUR + 9 * MINUTE).await;
        app.expect_no_change(app.command(&ROTATE)).await.success();
        let last_old = sign_in.renew(&app).await;
        app.advance(MINUTE).await;
        sign_in = last_old.renew(&app).await;
        assert_eq!((&kid(&last_old), &kid(&sign_in)), (old, new));

        app.advance(12 * MINUTE).await;
        app.me(&last_old.access).await.expect(200);
        app.me(&sign_in.access).await.expect(200);
        assert_eq!(json!(published(&app).await), json!([new, old]));
        app.advance(8 * MINUTE).await;
        assert_eq!(json!(published(&app).await), json!([new]));
    }
    let stored = app.items("signing_key").await;
    assert_eq!((stored.len(), stored.iter().filter(|key| key["ttl"].is_number()).count()), (2, 1));
    assert_says(&app.command(&["doctor"]).await.success(), "opens the signing key");
}

#[tokio::test]
async fn an_immediate_rotation_revokes_access_tokens_but_not_refresh_tokens() {
    let app = TestApp::start().await;
    app.verified("ann", ANN).await;
    let old = SignIn::open(&app, ANN, PASSWORD).await;
    app.command(&ROTATE).await.success();
    let leaked = published(&app).await;

    app.command(&["signing-key", "rotate", "--now"]).await.success();
    app.me(&old.access).await.expect(401);
    let new = old.renew(&app).await;
    app.me(&new.access).await.expect(200);
    assert!(published(&app).await == [kid(&new)] && !leaked.contains(&kid(&new)));
    assert_eq!(app.items("signing_key").await.len(), 1);
}

#[tokio::test]
async fn a_warm_instance_refreshes_its_signing_keys_without_delaying_or_failing_requests() {
    use mailproof_shared::operations::operator::rotate_signing_key::rotate_signing_key;

    let app = TestApp::setup().proxied().start().await;
    let operator = app.stack.environment("operator").await.unwrap().engine;
    let is_the_read = |call: &AwsCall| call.function == "session" && call.body.to_string().contains("SIGNING-KEY");
    rotate_signing_key(&operator, false).await.unwrap();
    let hold = app.proxy().hold(is_the_read);
    app.advance(4 * MINUTE).await;
    assert_eq!(published(&app).await.len(), 1, "the reply does not wait for the read");
    hold.release();
    eventually("the new key", || async { (published(&app).await.len() == 2).then_some(()) }).await;

    let new = rotate_signing_key(&operator, true).await.unwrap().id;
    app.advance(5 * MINUTE).await;
    assert_eq!(published(&app).await, [new.as_str()]);

    app.proxy().answer_instead(move |call| is_the_read(call).then(|| AwsReply::error(400, "AccessDenied", "")));
    app.advance(HOUR).await;
    assert_eq!(published(&app).await, [new.as_str()]);
}
