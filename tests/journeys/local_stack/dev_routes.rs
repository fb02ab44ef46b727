//! The routes that users' own tests call.

use mailproof_tests::*;

#[tokio::test]
async fn the_mail_route_lists_one_addresss_mail_oldest_first_however_the_address_is_written() {
    let app = TestApp::start().await;
    let email = "ann+news@example.com";
    app.unverified("ann", email).await;
    app.unverified("other", ANN).await;
    let first = app.last_mail(email).await;
    app.resend(email).await.expect(200);
    assert_eq!(app.all_mails().await.len(), 3);

    for to in ["ann%2Bnews%40example.com", "Ann+News@Example.com"] {
        let mails = app.get(&format!("/_dev/mail?to={to}")).await.expect(200);
        assert_eq!(mails.as_array().unwrap().len(), 2);
        assert_eq!(
            mails[0],
            json!({"to": email, "from": first.from, "subject": first.subject, "text": first.text, "html": first.html})
        );
    }
    assert_eq!(app.get("/_dev/mail?to=nobody@example.com").await.expect(200).json, json!([]));
    assert!(app.get("/_dev/mail?to=nobody").await.expect(400).text.contains("no @"));
}

#[tokio::test]
async fn the_clock_only_moves_forward_by_whole_seconds() {
    let app = TestApp::start().await;

    for seconds in [json!(-1), json!(1.5), json!("60"), json!(null), json!(u64::MAX)] {
        let reply = app.post("/_dev/clock", json!({"advance_seconds": seconds})).await.expect(400);
        assert!(reply.text.contains("advance_seconds"));
    }
    app.get("/_dev/clock").await.expect(405);

    app.advance(60).await;
    assert_eq!(app.post("/_dev/clock", json!({"advance_seconds": 30})).await["offset_seconds"], 90);
}
