//! Listing, canceling and erasing by the app's own id for a person.

use super::steps::*;

#[tokio::test]
async fn a_list_has_the_newest_first_and_is_paged() {
    let (_app, server) = start().await;
    let mut ids = Vec::new();
    for index in 0..21 {
        let email = format!("ann{index}@example.com");
        let purpose = [json!("sign_in"), Value::Null, json!("invite")][index % 3].clone();
        ids.insert(0, server.start(&email, json!({"purpose": purpose, "reference": 17})).await.string("/id"));
    }
    assert_eq!(each(&by_reference(&server, "GET", "17").await.expect(200), "id"), ids[..20]);

    let mut next = String::new();
    for expected in ids.chunks(7) {
        let page = server.request("GET", &format!("?reference=17&limit=7{next}")).reply().await.expect(200);
        assert_eq!(each(&page, "id"), expected);
        next = page["next"].as_str().map(|next| format!("&next={next}")).unwrap_or_default();
    }
    assert_eq!(next, "");
}

#[tokio::test]
async fn another_person_or_app_is_not_listed_canceled_or_erased() {
    let (app, server) = start_with(TestApp::setup().apps(WITH_SHOP)).await;
    let (shop, reference) = (app.server("shop").await, "Ann+1 é/#&=");
    let verification = server.start(ANN, json!({"purpose": "sign_in", "reference": reference})).await;
    for (server, reference) in [(&shop, reference), (&server, "Ann"), (&server, "ann+1 é/#&=")] {
        assert_eq!(by_reference(server, "GET", reference).await.json, json!({"data": [], "next": null}));
        assert_eq!(cancel(&app, server, json!({"reference": reference})).await.json, json!({"canceled": 0}));
        app.expect_no_change(by_reference(server, "DELETE", reference)).await.expect(204);
    }
    assert_eq!(by_reference(&server, "GET", reference).await["data"], json!([server.fetch(&verification).await.json]));
}

#[tokio::test]
async fn a_cancellation_ends_every_pending_verification() {
    let (app, server) = start().await;
    let mut pending = vec![(server.start(ANN, json!({"reference": USER})).await, app.last_mail(ANN).await)];
    for purpose in every_purpose() {
        pending.push(mailed(&app, &server, ANN, purpose).await);
    }
    assert_eq!(cancel(&app, &server, json!({"reference": USER})).await.expect(200)["canceled"], 8);
    for (verification, mail) in pending {
        press_again(&app, &mail).await.expect(410);
        assert_eq!(server.check(&verification, mail.code()).await.expect(409)["verification_status"], "canceled");
    }
    assert_eq!(app.expect_no_change(cancel(&app, &server, json!({"reference": USER}))).await["canceled"], 0);
}

#[tokio::test]
async fn a_cancellation_ends_every_unredeemed_ticket_for_good() {
    let (app, server) = start().await;
    let (redeemed, ticket) = with_ticket(&app, &server, "sign_in").await;
    redeem(&app, &server, &ticket, "sign_in").await.expect(200);
    for purpose in every_purpose() {
        let (verification, ticket) = with_ticket(&app, &server, purpose).await;
        assert_eq!(cancel(&app, &server, json!({"reference": USER})).await["canceled"], 1);
        expect_invalid_ticket(&app, &server, &ticket, purpose).await;
        let mail = app.last_mail(ANN).await;
        for again in [press_again(&app, &mail).await, type_code(&app, &verification, &mail.code()).await] {
            assert!(!again.header("location").unwrap_or_default().contains("ticket="), "{purpose}");
        }
        let stays_proved = ["sign_up", "subscribe", "invite"].contains(&purpose);
        assert_eq!(status(&server, &verification).await, if stays_proved { "verified" } else { "canceled" });
    }
    assert_eq!(status(&server, &redeemed).await, "verified");
}

#[tokio::test]
async fn a_cancellation_ends_a_ticket_that_has_outlived_its_verification() {
    let (app, server) = start().await;
    let (_, mail) = mailed(&app, &server, ANN, "sign_in").await;
    app.advance(14 * MINUTE).await;
    let ticket = ticket_in(&app.press(mail.link()).await);
    app.advance(2 * MINUTE).await;
    assert_eq!(cancel(&app, &server, json!({"reference": USER})).await["canceled"], 1);
    expect_invalid_ticket(&app, &server, &ticket, "sign_in").await;
}

#[tokio::test]
async fn a_cancellation_of_one_purpose_leaves_the_others() {
    let (app, server) = start().await;
    for purpose in ["sign_in", "confirm", "sign_in"] {
        ask(&server, ANN, purpose).await;
    }
    assert_eq!(cancel(&app, &server, json!({"reference": USER, "purpose": "sign_in"})).await["canceled"], 2);
    assert_eq!(each(&by_reference(&server, "GET", USER).await, "status"), ["canceled", "pending", "canceled"]);
}

#[tokio::test]
async fn an_erasure_leaves_nothing_of_the_person_in_the_table() {
    let (app, server) = start().await;
    let mut traces = ["ann@", "other-", USER, "Atlas", "a-cookie", "REFERENCE#", "POINTER#", "VERIFICATION#"]
        .map(String::from)
        .to_vec();
    // More than the erasure reads at once.
    for (index, purpose) in every_purpose().cycle().take(28).enumerate() {
        let email = if index < 7 { ANN.to_owned() } else { format!("other-{index}@example.com") };
        let body = body(&email, purpose, json!({"detail": "Atlas", "metadata": {"state": "a-cookie"}}));
        let created = server.request("POST", "").header("idempotency-key", index).json(&body).reply().await.expect(201);
        if index % 2 == 0 {
            type_code(&app, &created, WRONG_CODE).await.expect(400);
            app.press(app.last_mail(&email).await.link()).await.expect(303);
        }
        traces.push(created.string("/id").split_off(4));
    }
    by_reference(&server, "DELETE", USER).await.expect(204);

    let left = json!(app.dump().await).to_string();
    traces.retain(|trace| left.contains(trace));
    assert!(traces.is_empty(), "{traces:?} in {left}");
    app.expect_no_change(by_reference(&server, "DELETE", USER)).await.expect(204);
}

#[tokio::test]
async fn redeeming_a_reset_or_a_change_ends_whatever_else_could_let_somebody_in() {
    let (app, server) = start().await;
    let someone_elses = server.start(BOB, json!({"purpose": "sign_in", "reference": "bob"})).await;
    for (redeemed, by_check) in
        [("reset_password", false), ("reset_password", true), ("change_email", false), ("sign_in", false)]
    {
        let mut others = Vec::new();
        for purpose in every_purpose() {
            others.push((purpose, ask(&server, BOB, purpose).await));
        }
        let (_, unredeemed) = with_ticket(&app, &server, "confirm").await;
        let (verification, mail) = mailed(&app, &server, ANN, redeemed).await;
        match by_check {
            true => server.check(&verification, mail.code()).await,
            false => redeem(&app, &server, &ticket_in(&app.press(mail.link()).await), redeemed).await,
        }
        .expect(200);

        let ends_others = redeemed != "sign_in";
        for (purpose, other) in others {
            let is_ended = ends_others && (KNOWN_PERSON.contains(&purpose) || purpose == "change_email");
            assert_eq!(status(&server, &other).await == "canceled", is_ended, "{purpose} after {redeemed}");
        }
        assert_eq!(redeem(&app, &server, &unredeemed, "confirm").await.status, if ends_others { 400 } else { 200 });
    }
    assert_eq!(status(&server, &someone_elses).await, "pending");
}

#[tokio::test]
async fn a_reset_ends_more_verifications_than_one_transaction_holds_and_tells_five_endpoints() {
    let receivers = join_all([(); 5].map(|()| Receiver::accepting())).await;
    let endpoints: String = receivers.iter().map(Receiver::webhook_entry).collect();
    let setup = TestApp::setup().set("HOOK_SECRET", Receiver::WEBHOOK_SECRET);
    let (app, server) = start_with(setup.apps(format!("[[app]]\nid = \"default\"\n{endpoints}"))).await;
    for index in 0..18 {
        ask(&server, &format!("ann{index}@example.com"), "sign_in").await;
    }
    let (reset, mail) = mailed(&app, &server, ANN, "reset_password").await;
    server.check(&reset, mail.code()).await.expect(200);

    assert_eq!(each(&by_reference(&server, "GET", USER).await, "status")[1..], ["canceled"; 18]);
    for receiver in receivers {
        receiver.wait_for(19).await;
        assert_eq!(receiver.events("verification.canceled").len(), 18);
    }
}

#[tokio::test]
async fn of_two_resets_that_are_redeemed_at_once_one_succeeds() {
    let (app, server) = start().await;
    let tickets =
        [with_ticket(&app, &server, "reset_password").await, with_ticket(&app, &server, "reset_password").await];
    let replies = join_all(tickets.iter().map(|(_, ticket)| redeem(&app, &server, ticket, "reset_password"))).await;
    assert!(matches!([replies[0].status, replies[1].status], [200, 400] | [400, 200]), "{replies:?}");
}

#[tokio::test]
async fn a_new_change_of_address_cancels_the_earlier_one_and_a_repeated_request_does_not() {
    let (app, server) = start().await;
    let (_, ticket) = with_ticket(&app, &server, "change_email").await;
    for _ in 0..2 {
        let request = server.request("POST", "").header("idempotency-key", "k");
        request.json(&body(BOB, "change_email", json!({}))).reply().await.expect(201);
    }
    expect_invalid_ticket(&app, &server, &ticket, "change_email").await;
    assert_eq!(each(&by_reference(&server, "GET", USER).await, "status"), ["pending", "canceled"]);
}

#[tokio::test]
async fn of_several_changes_of_address_at_once_one_stays_pending() {
    let (_app, server) = start().await;
    join_all([ANN, BOB, "cy@example.com", "di@example.com"].map(|email| ask(&server, email, "change_email"))).await;
    let list = by_reference(&server, "GET", USER).await;
    let mut statuses = each(&list, "status");
    statuses.sort_unstable();
    assert_eq!(statuses, ["canceled", "canceled", "canceled", "pending"]);
}

#[tokio::test]
async fn canceling_an_accepted_invitation_by_its_id_ends_its_tickets() {
    let (app, server) = start().await;
    let (verification, ticket) = with_ticket(&app, &server, "invite").await;

    assert_eq!(server.act(&verification, "cancel").await.expect(200)["status"], "verified");

    expect_invalid_ticket(&app, &server, &ticket, "invite").await;
    let again = press_again(&app, &app.last_mail(ANN).await).await;
    assert!(!again.header("location").unwrap_or_default().contains("ticket="));
    app.expect_no_change(server.act(&verification, "cancel")).await.expect(200);
}

#[tokio::test]
async fn a_verification_that_is_canceled_late_can_be_erased_by_reference_for_as_long_as_it_is_kept() {
    let (app, server) = start().await;
    let (verification, _) = with_ticket(&app, &server, "sign_in").await;
    app.advance(20 * DAY).await;
    server.act(&verification, "cancel").await.expect(200);
    app.advance(15 * DAY).await;
    server.fetch(&verification).await.expect(200);

    by_reference(&server, "DELETE", USER).await.expect(204);

    server.fetch(&verification).await.expect(404);
}
