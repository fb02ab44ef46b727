//! What the person and support are told while a mail waits for the backlog, the daily cap or the brake.

use super::steps::*;
use super::*;

/// The part of a waiting page that is about the mail.
fn about_the_mail(page: &Reply) -> &str {
    page.text.split_once("<div id=\"mail\"").unwrap().1.split_once("</div>").unwrap().0
}

async fn waiting_page(app: &TestApp, verification: &Reply) -> Reply {
    app.get(&verification.string("/page_url")).await.expect(200)
}

async fn page_state(app: &TestApp, verification: &Reply) -> Reply {
    app.get(&verification.string("/page_url").replace("check-email", "check-status")).await.expect(200)
}

async fn resend_on_page(app: &TestApp, verification: &Reply) -> Reply {
    let token = parameter(&verification.string("/page_url"), "token");
    app.post_form("/v1/resend-email", &[("token", &token)]).await.expect(200)
}

#[track_caller]
fn assert_is_delayed(page: &Reply, wait: &str) {
    assert!(page.text.contains(&format!("should go out within {wait}")), "{}", page.text);
    assert!(!page.text.contains("we sent") && !page.text.contains("on its way"), "{}", page.text);
}

#[tokio::test]
async fn the_waiting_page_says_how_long_the_cap_holds_the_mail_until_it_is_sent() {
    let (app, server) = with_full_cap(13 * HOUR).await;
    let verification = server.start(ANN, json!({})).await;
    assert_is_delayed(&waiting_page(&app, &verification).await, "11 hours");
    app.advance(10 * HOUR + 30 * MINUTE).await;
    assert_is_delayed(&waiting_page(&app, &verification).await, "30 minutes");
    assert_eq!(page_state(&app, &verification).await["delayed_minutes"], 30);

    app.advance(31 * MINUTE).await;

    assert_eq!(app.mails(ANN).await.len(), 1);
    assert!(about_the_mail(&waiting_page(&app, &verification).await).contains("we sent"));
    assert_eq!(page_state(&app, &verification).await["delayed_minutes"], 0);
}

#[tokio::test]
async fn no_resend_claims_that_a_delayed_mail_is_on_its_way() {
    let app = TestApp::setup().set("MAILPROOF_DAILY_CAP", 1).start().await;
    app.advance_past_midnight(13 * HOUR).await;
    let verification = app.server("default").await.start(ANN, json!({})).await;
    app.advance(0).await;
    app.advance(2 * HOUR).await;
    // The first resend queues a mail, and the second does not.
    for _ in 0..2 {
        app.advance(MINUTE).await;
        let page = resend_on_page(&app, &verification).await;
        assert_is_delayed(&page, "9 hours");
    }
    assert_eq!(app.items("mail").await.len(), 2);
}

#[tokio::test]
async fn a_known_persons_page_tells_of_a_delay_just_as_a_decoys_does() {
    let (app, server) = with_full_cap(DAY - 10 * MINUTE).await;
    let real = start_for(&server, "user-17", "reset_password", ANN).await;
    let decoy = server.start("nobody@example.com", json!({"purpose": "reset_password", "decoy": true})).await;
    for (seconds, says) in [(0, "is delayed"), (5 * MINUTE, "is delayed"), (6 * MINUTE, "on its way")] {
        app.advance(seconds).await;
        let (page, decoys) = (waiting_page(&app, &real).await, waiting_page(&app, &decoy).await);
        assert!(about_the_mail(&page).contains(says), "{}", page.text);
        assert_eq!(about_the_mail(&page), about_the_mail(&decoys).replace("nobody@example.com", ANN));
        assert_eq!(page_state(&app, &real).await.text, page_state(&app, &decoy).await.text);
    }
}

#[tokio::test]
async fn an_expired_links_page_says_that_the_new_mail_is_delayed() {
    let app = TestApp::setup().set("MAILPROOF_DAILY_CAP", 1).start().await;
    app.unverified("ann", ANN).await;
    let token = app.last_mail(ANN).await.token();
    app.advance(DAY).await;
    app.advance_past_midnight(13 * HOUR).await;
    let resend = async || app.post_form("/resend-verification", &[("token", &token)]).await.expect(200);

    assert!(resend().await.text.contains("on its way"), "the day's last mail is not delayed");
    app.advance(0).await;
    assert_is_delayed(&resend().await, "11 hours");
}

#[tokio::test]
async fn the_reset_page_tells_of_a_delay_whether_or_not_there_is_an_account() {
    let (app, _) = with_full_cap(DAY - 10 * MINUTE).await;
    app.create_customer(ANN, true).await;
    let ask = async |email| app.post_form("/forgot-password", &[("email", email)]).await.expect(200);

    let page = ask(ANN).await;

    assert_is_delayed(&page, "10 minutes");
    assert_eq!(ask("nobody@example.com").await.text, page.text);
}

#[tokio::test]
async fn the_console_says_until_when_the_cap_holds_a_mail() {
    let (app, server) = with_full_cap(13 * HOUR).await;
    let until = server.start(ANN, json!({})).await.string("/mail/delayed_until");

    assert_eq!(advice(&app, ANN).await, "held: none");
    let waiting = &story(&app, ANN).await["waitingMails"][0];
    assert_eq!([&waiting["waitsFor"], &waiting["until"]], ["daily_cap", until.as_str()]);
    let page = app.staff("viewer").await.find(ANN).reply().await.expect(200).text;
    assert!(page.contains("It waits for the daily sending cap"));
    let leaves = format!("It should go out at about <time datetime=\"{until}\"");
    assert_eq!(page.matches(&leaves).count(), 2, "once in the advice, and once in the timeline");
}

#[tokio::test]
async fn the_console_names_the_brake_that_holds_a_mail() {
    let (app, verification) = with_held_mail("both").await;

    assert_eq!(advice(&app, ANN).await, "braked: none");
    assert_eq!(story(&app, ANN).await["waitingMails"][0]["source"], SOURCE);
    let page = app.staff("support").await.find(ANN).reply().await.expect(200).text;
    assert!(page.contains("The brake holds it. It should go out at about") && page.contains(">Release<"), "{page}");
    assert_is_delayed(&waiting_page(&app, &verification).await, "7");
}

#[tokio::test]
async fn nobody_is_promised_a_code_that_the_brake_holds_for_longer_than_it_lives() {
    let (app, verification) = with_held_mail("code").await;

    let page = waiting_page(&app, &verification).await;

    assert!(page.text.contains("action=\"resend-email\">"), "a new mail may fit in the trickle");
    assert!(about_the_mail(&page).contains("right now. Please try again in 9 minutes"), "{}", page.text);
    assert!(app.staff("support").await.find(ANN).reply().await.text.contains("it expires unsent"));
}

#[tokio::test]
async fn a_mail_behind_a_backlog_is_shown_as_waiting_its_turn() {
    let app = TestApp::setup().set("MAILPROOF_SEND_RATE", 1).start().await;
    let (server, staff) = (app.server("default").await, app.staff("support").await);
    for index in 0..60 {
        server.start(&format!("crowd{index}@example.com"), json!({})).await;
    }

    let verification = server.start(ANN, json!({})).await;

    assert_is_delayed(&waiting_page(&app, &verification).await, "");
    let page = staff.find(ANN).reply().await.expect(200).text;
    assert!(page.contains("is waiting its turn") && page.contains("It waits behind other email"), "{page}");
    assert!(page.contains(&verification.string("/mail/delayed_until")));
}
