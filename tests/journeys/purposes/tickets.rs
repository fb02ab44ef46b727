//! Only the browser that showed the secret gets in, and only once.

use std::time::Duration;

use super::steps::*;

#[tokio::test]
async fn the_browser_that_showed_the_secret_goes_back_with_a_ticket() {
    let (app, server) = start().await;
    for (purpose, by) in every_purpose().flat_map(|purpose| [(purpose, "link"), (purpose, "code")]) {
        let (verification, mail) = mailed(&app, &server, ANN, purpose).await;
        let reply = match by {
            "link" => app.press(mail.link()).await,
            _ => type_code(&app, &verification, &mail.code()).await,
        };
        let (ticket, id) = (ticket_in(&reply), verification.string("/id"));
        let with_id = if KNOWN_PERSON.contains(&purpose) { String::new() } else { format!("verification={id}&") };
        assert_eq!(location(&reply), format!("{BACK}?{with_id}ticket={ticket}"));
        assert!(server.fetch(&verification).await["redeemed_at"].is_null());

        let redeemed = redeem(&app, &server, &ticket, purpose).await.expect(200);
        let fields = ["id", "purpose", "reference", "email", "status", "verified_by"].map(|name| &redeemed[name]);
        assert_eq!(fields, [&id, purpose, USER, ANN, "verified", by]);
        assert_eq!(server.fetch(&verification).await["redeemed_at"], redeemed.string("/redeemed_at"));
    }
}

#[tokio::test]
async fn a_known_persons_browser_that_only_waited_stays_and_can_start_again() {
    let (app, server) = start().await;
    for purpose in KNOWN_PERSON {
        let (verification, ticket) = with_ticket(&app, &server, purpose).await;
        assert_eq!(
            page_state(&app, &verification).await.json,
            json!({"waiting": false, "undelivered": false, "delayed_minutes": 0, "next": null})
        );
        for page in [
            waiting_page(&app, &verification).await,
            type_code(&app, &verification, WRONG_CODE).await,
            type_code(&app, &verification, WRONG_LONG_CODE).await,
            app.post_form("/v1/resend-email", &[("token", &page_token(&verification))]).await,
        ] {
            let text = page.expect(200).text.replace("&#x2f;", "/");
            assert!(text.contains("Continue where you opened the link") && text.contains("Start Again"), "{text}");
            assert!(text.contains(&format!("href=\"{BACK}\"")) && !text.contains("ticket="), "{text}");
        }
        redeem(&app, &server, &ticket, purpose).await.expect(200);
    }
}

#[tokio::test]
async fn any_other_browser_that_only_waited_goes_back_with_the_id_and_no_ticket() {
    let (app, server) = start().await;
    for purpose in OTHER_PURPOSES {
        let (verification, _) = with_ticket(&app, &server, purpose).await;
        let back = format!("{BACK}?verification={}", verification.string("/id"));
        assert_eq!(page_state(&app, &verification).await["next"], back);
        assert_eq!(location(&waiting_page(&app, &verification).await), back);
        assert_eq!(location(&type_code(&app, &verification, WRONG_CODE).await), back);
    }
}

#[tokio::test]
async fn with_no_purpose_no_browser_gets_a_ticket() {
    let (app, server) = start().await;
    let verification = server.start(ANN, json!({"return_url": BACK})).await;
    assert_eq!(verification.get("purpose"), Some(&Value::Null));
    let (mail, back) = (app.last_mail(ANN).await, format!("{BACK}?verification={}", verification.string("/id")));
    assert_eq!(location(&app.press(mail.link()).await), back);
    assert_eq!(location(&type_code(&app, &verification, &mail.code()).await), back);
    assert_eq!(location(&waiting_page(&app, &verification).await), back);
    assert!(server.check(&verification, mail.code()).await.expect(200)["redeemed_at"].is_null());
}

#[tokio::test]
async fn a_ticket_or_id_that_was_planted_in_the_return_url_is_dropped() {
    let (app, server) = start().await;
    let planted = json!({"return_url": format!("{BACK}?ticket=planted&next=%2Fcart&verification=planted#top")});
    server.create(body(ANN, "sign_in", planted)).await.expect(201);
    let reply = app.press(app.last_mail(ANN).await.link()).await;
    assert_eq!(location(&reply), format!("{BACK}?next=%2Fcart&ticket={}#top", ticket_in(&reply)));
}

#[tokio::test]
async fn a_tickets_secret_is_not_in_the_table() {
    let (app, server) = start().await;
    let (verification, ticket) = with_ticket(&app, &server, "sign_in").await;
    let secret = ticket.strip_prefix(&verification.string("/id")[4..]).unwrap();
    assert!(secret.len() >= 32 && !json!(app.dump().await).to_string().contains(secret), "{secret}");
}

#[tokio::test]
async fn only_the_same_idempotency_key_redeems_a_ticket_again() {
    let (app, server) = start().await;
    for purpose in ["sign_in", "reset_password", "invite"] {
        let (_, ticket) = with_ticket(&app, &server, purpose).await;
        let with_key = |key| redemption(&app, &server, &ticket, purpose).header("idempotency-key", key).reply();
        let first = with_key("first").await.expect(200);
        assert_eq!(app.expect_no_change(with_key("first")).await.expect(200).json, first.json);
        problem(with_key("second").await, 409, "already_used");
        problem(redeem(&app, &server, &ticket, purpose).await, 409, "already_used");
    }
}

#[tokio::test]
async fn of_many_redemptions_and_checks_at_once_one_succeeds() {
    let (app, server) = start().await;
    for purpose in KNOWN_PERSON {
        let (verification, mail) = mailed(&app, &server, ANN, purpose).await;
        let tickets = join_all([(); 2].map(|()| async { ticket_in(&press_again(&app, &mail).await) })).await;
        let redemptions = tickets.iter().cycle().take(12).map(|ticket| redeem(&app, &server, ticket, purpose));
        let (mut replies, checked) = tokio::join!(join_all(redemptions), server.check(&verification, mail.code()));
        replies.push(checked);
        assert_eq!(replies.extract_if(.., |reply| reply.status == 200).count(), 1, "{purpose}");
        replies.into_iter().for_each(|reply| drop(problem(reply, 409, "already_used")));
    }
}

#[tokio::test]
async fn a_ticket_that_is_unknown_or_for_another_app_or_purpose_uses_nothing_up() {
    let (app, server) = start_with(TestApp::setup().apps(WITH_SHOP)).await;
    let shop = app.server("shop").await;
    let (verification, ticket) = with_ticket(&app, &server, "reset_password").await;
    expect_invalid_ticket(&app, &shop, &ticket, "reset_password").await;
    for purpose in every_purpose().filter(|purpose| *purpose != "reset_password") {
        expect_invalid_ticket(&app, &server, &ticket, purpose).await;
    }
    let (start, end) = ticket.split_at(ticket.len() - 32);
    for unknown in [
        start.to_owned(),
        format!("{start}{}", "0".repeat(end.len())),
        format!("{start}{}", "é".repeat(16)),
        verification.string("/id"),
        page_token(&verification),
        app.last_mail(ANN).await.token(),
    ] {
        expect_invalid_ticket(&app, &server, &unknown, "reset_password").await;
    }
    redeem(&app, &server, &ticket, "reset_password").await.expect(200);
}

#[tokio::test]
async fn a_ticket_lasts_five_minutes() {
    let (app, server) = start().await;
    let ((_, early), (_, late)) =
        (with_ticket(&app, &server, "sign_in").await, with_ticket(&app, &server, "sign_in").await);
    app.advance(4 * MINUTE + 30).await;
    redeem(&app, &server, &early, "sign_in").await.expect(200);
    app.advance(30).await;
    expect_invalid_ticket(&app, &server, &late, "sign_in").await;
}

#[tokio::test]
async fn a_person_whose_redirect_was_lost_shows_the_secret_again_and_gets_in_once() {
    let (app, server) = start().await;
    let (verification, mail) = mailed(&app, &server, ANN, "sign_in").await;
    let mut lost = Vec::new();
    for _ in 0..6 {
        lost.push(ticket_in(&type_code(&app, &verification, &mail.code()).await));
    }
    app.advance(6 * MINUTE).await;
    let ticket = ticket_in(&app.press(mail.link()).await);
    redeem(&app, &server, &ticket, "sign_in").await.expect(200);
    for ticket in lost {
        assert_ne!(redeem(&app, &server, &ticket, "sign_in").await.status, 200);
    }
}

#[tokio::test]
async fn a_redeemed_secret_gives_no_second_ticket() {
    let (app, server) = start().await;
    for purpose in every_purpose() {
        let (verification, ticket) = with_ticket(&app, &server, purpose).await;
        redeem(&app, &server, &ticket, purpose).await.expect(200);
        let mail = app.last_mail(ANN).await;
        for reply in [
            app.get(mail.link()).await,
            press_again(&app, &mail).await,
            type_code(&app, &verification, &mail.code()).await,
        ] {
            assert!(!format!("{:?}{}", reply.header("location"), reply.text).contains("ticket="), "{reply:?}");
            assert_eq!(reply.status == 410, KNOWN_PERSON.contains(&purpose), "{purpose}: {reply:?}");
        }
    }
}

#[tokio::test]
async fn an_expired_secret_gives_no_second_ticket() {
    let (app, server) = start().await;
    let (verification, _) = with_ticket(&app, &server, "sign_in").await;
    let mail = app.last_mail(ANN).await;
    app.advance(15 * MINUTE).await;
    assert!(press_again(&app, &mail).await.expect(410).text.contains("Start Again"));
    assert_eq!(type_code(&app, &verification, &mail.code()).await.header("location"), None);
    problem(server.check(&verification, mail.code()).await, 409, "not_pending");
}

#[tokio::test]
async fn checking_the_right_code_is_the_redemption() {
    let (app, server) = start().await;
    for purpose in every_purpose() {
        let (verification, ticket) = with_ticket(&app, &server, purpose).await;
        let (path, code) = (format!("/{}/check", verification.string("/id")), app.last_mail(ANN).await.code());
        let with_key = |key| server.request("POST", &path).header("idempotency-key", key).json(&json!({"code": code}));
        let redeemed_at = with_key("first").reply().await.expect(200).string("/redeemed_at");
        problem(redeem(&app, &server, &ticket, purpose).await, 409, "already_used");
        assert_eq!(with_key("first").reply().await.expect(200)["redeemed_at"], redeemed_at);
        for again in [with_key("second").reply().await, server.check(&verification, &*code).await] {
            match KNOWN_PERSON.contains(&purpose) {
                true => drop(problem(again, 409, "already_used")),
                false => assert_eq!(again.expect(200)["redeemed_at"], redeemed_at),
            }
        }
    }
}

#[tokio::test]
async fn this_was_not_me_ends_a_ticket_that_has_not_been_redeemed() {
    let (app, server) = start().await;
    let (_, ticket) = with_ticket(&app, &server, "sign_in").await;
    app.press(app.last_mail(ANN).await.link_to("not-me")).await.expect(200);
    expect_invalid_ticket(&app, &server, &ticket, "sign_in").await;
}

#[tokio::test]
async fn a_redemption_takes_two_round_trips_and_three_if_it_ends_others() {
    let (app, server) = start_with(TestApp::setup().proxied()).await;
    for (purpose, has_others, trips) in
        [("reset_password", false, 2), ("sign_in", true, 2), ("reset_password", true, 3)]
    {
        if has_others {
            ask(&server, ANN, "confirm").await;
        }
        let changes = json!({"reference": if has_others { USER } else { "alone" }});
        let verification = server.create(body(BOB, purpose, changes)).await.expect(201);
        let ticket = ticket_in(&app.press(app.last_mail(BOB).await.link()).await);
        // The first request with a key reads it.
        server.fetch(&verification).await.expect(200);
        delay_table(&app, Duration::from_millis(300));
        let (reply, calls) = with_calls(&app, redeem(&app, &server, &ticket, purpose)).await;
        assert_eq!((reply.status, round_trips(&calls)), (200, trips), "{purpose}: {calls:#?}");
        app.proxy().stop_intercepting();
    }
}
