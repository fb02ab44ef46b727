//! Each purpose's method, life, code and class of mail.

use std::collections::BTreeSet;

use super::steps::*;

#[tokio::test]
async fn each_purpose_has_its_own_method_and_life() {
    let (app, server) = start().await;
    let mut pending = Vec::new();
    for (purpose, method, life) in [
        ("confirm", "code", 10 * MINUTE),
        ("sign_in", "both", 15 * MINUTE),
        ("reset_password", "both", HOUR),
        ("sign_up", "both", DAY),
        ("change_email", "both", DAY),
        ("subscribe", "link", 7 * DAY),
        ("invite", "link", 7 * DAY),
    ] {
        let verification = server.start(ANN, json!({"purpose": purpose, "reference": USER})).await;
        assert_eq!([&verification["purpose"], &verification["method"]], [purpose, method]);
        let mail = app.last_mail(ANN).await;
        assert_eq!(mail.text.contains("/v1/verify-email"), method != "code", "{purpose}");
        assert_eq!(mail.text.lines().any(|line| line.parse::<u32>().is_ok()), method != "link", "{purpose}");
        pending.push((verification, life));
    }

    let mut passed = 0;
    for now in pending.iter().flat_map(|(_, life)| [life - MINUTE, *life]).collect::<BTreeSet<_>>() {
        app.advance(now - std::mem::replace(&mut passed, now)).await;
        for (verification, life) in &pending {
            let expected = if now < *life { "pending" } else { "expired" };
            assert_eq!(status(&server, verification).await, expected, "{verification:?} after {now} seconds");
        }
    }
}

#[tokio::test]
async fn only_a_sign_in_and_a_reset_have_eight_digits() {
    let (app, server) = start().await;
    for purpose in every_purpose() {
        let (verification, mail) = mailed(&app, &server, ANN, purpose).await;
        assert_eq!(mail.code().len(), if ["sign_in", "reset_password"].contains(&purpose) { 8 } else { 6 });
        assert_eq!(server.check(&verification, mail.code()).await.expect(200)["status"], "verified");
    }
}

#[tokio::test]
async fn each_purpose_has_its_own_subject_mail_and_page() {
    let (app, server) = start().await;
    let (mut subjects, mut disowning, mut titles) = (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
    for purpose in every_purpose() {
        let (_, mail) = mailed(&app, &server, ANN, purpose).await;
        let before_link = mail.text.split_once(mail.link_to("not-me")).unwrap().0;
        disowning.insert(before_link.split_once(&mail.code()).unwrap().1.to_owned());
        let page = app.get(mail.link()).await.expect(200);
        titles.insert(page.text.split_once("<h1").unwrap().1.split("</h1>").next().unwrap().to_owned());
        subjects.insert(mail.subject.replace(&mail.code(), ""));
    }
    assert_eq!([subjects.len(), disowning.len(), titles.len()], [7; 3], "{subjects:?} {disowning:?} {titles:?}");
}

#[tokio::test]
async fn only_the_purposes_that_act_on_a_user_need_a_reference() {
    let (_app, server) = start().await;
    for purpose in every_purpose() {
        let reply = server.create(json!({"email": ANN, "purpose": purpose})).await;
        let is_needed = KNOWN_PERSON.contains(&purpose) || purpose == "change_email";
        assert_eq!(reply.status, if is_needed { 400 } else { 201 }, "{purpose}");
        assert_eq!(reply["errors"]["reference"].is_string(), is_needed, "{reply:?}");
    }
}

#[tokio::test]
async fn the_daily_cap_stops_bulk_mail_first_and_keeps_its_reserve_for_resets() {
    let (app, server) = start_with(TestApp::setup().set("MAILPROOF_DAILY_CAP", 20)).await;
    app.advance_past_midnight(HOUR).await;
    let mut sent = 0;
    for (purposes, total) in [
        (&["subscribe", "invite"][..], 5),
        (&["sign_up", "change_email", "sign_in", "confirm"], 18),
        (&["reset_password"], 20),
    ] {
        for (index, purpose) in (sent..total).zip(purposes.iter().cycle()) {
            let changes = json!({"reference": index});
            server.create(body(&format!("user{index}@example.com"), purpose, changes)).await.expect(201);
            assert_eq!(app.all_mails().await.len(), index + 1, "{purpose}");
        }
        for purpose in purposes {
            // With a life of an hour, no mail can wait for the next day.
            limited(server.create(body(ANN, purpose, json!({"expires_in": HOUR}))).await, "daily_cap");
        }
        sent = total;
    }
}
