//! The limits on guessing passwords.

use futures_util::future::join_all;
use mailproof_tests::*;

use super::steps::*;

#[tokio::test(flavor = "multi_thread")]
async fn one_ip_gets_ten_guesses_at_an_account_in_fifteen_minutes_even_all_at_once() {
    let app = TestApp::start().await;
    app.verified("ann", ANN).await;
    // A right password uses none of them.
    app.login(ANN, PASSWORD).await.expect(200);

    let guesses = join_all((0..16).map(|n| app.login([ANN, "ann"][n % 2], WRONG_PASSWORD))).await;

    let mut statuses: Vec<u16> = guesses.iter().map(|reply| reply.status).collect();
    statuses.sort();
    assert_eq!(statuses, [vec![401; 10], vec![429; 6]].concat());
    let locked = refused(&app, 429, app.login(ANN, PASSWORD)).await;
    let wait = locked["retry_after"].as_u64().unwrap();
    assert!(wait <= 15 * MINUTE && locked.header("retry-after") == Some(wait.to_string().as_str()), "{locked:?}");
    refused(&app, 429, change(&app, ANN, PASSWORD, ELSEWHERE)).await;
    login_from(&app, "203.0.113.9", ANN, PASSWORD).await.expect(200);
    app.advance(wait).await;
    app.login(ANN, PASSWORD).await.expect(200);
}

#[tokio::test]
async fn an_account_has_a_daily_limit_over_all_ips_and_a_reset_lifts_it() {
    let app = TestApp::setup().set("MAILPROOF_WRONG_PASSWORDS_PER_ACCOUNT_DAY", 3).start().await;
    app.verified("ann", ANN).await;
    for name in [ANN, "nobody@example.com"] {
        for n in 0..3 {
            login_from(&app, &format!("203.0.113.{n}"), name, WRONG_PASSWORD).await.expect(401);
        }
        app.advance(HOUR).await;
        refused(&app, 429, app.login(name, PASSWORD)).await;
    }

    recover(&app, ANN).await;

    app.login(ANN, NEW_PASSWORD).await.expect(200);
}

#[tokio::test]
async fn an_ip_has_an_hourly_limit_over_all_accounts_and_a_locked_out_guess_does_not_use_it() {
    // The older name of MAILPROOF_WRONG_PASSWORDS_PER_IP_HOUR.
    let setup = TestApp::setup().set("MAILPROOF_WRONG_PASSWORDS_PER_IP_DAY", 3);
    let app = setup.set("MAILPROOF_WRONG_PASSWORDS_PER_ACCOUNT_IP", 1).start().await;
    app.verified("ann", ANN).await;

    for (name, status) in [("bob", 401), ("bob", 429), ("bob", 429), ("cyd", 401)] {
        app.login(name, WRONG_PASSWORD).await.expect(status);
    }
    change(&app, "dee", WRONG_PASSWORD, ELSEWHERE).await.expect(401);

    refused(&app, 429, app.login(ANN, PASSWORD)).await;
    login_from(&app, "203.0.113.9", ANN, PASSWORD).await.expect(200);
    app.advance(HOUR).await;
    app.login(ANN, PASSWORD).await.expect(200);
}

#[tokio::test]
async fn with_accounts_hidden_the_daily_limit_holds_silently_and_a_reset_lifts_it() {
    let app = hiding().set("MAILPROOF_WRONG_PASSWORDS_PER_ACCOUNT_DAY", 2).start().await;
    app.verified("ann", ANN).await;
    app.login(ANN, PASSWORD).await.expect(200);
    app.advance(HOUR).await;

    // A 429's Retry-After would be an hour short of a day for Ann, and so show that she has signed in.
    for name in [ANN, "nobody@example.com"] {
        for n in 0..3 {
            login_from(&app, &format!("203.0.113.{n}"), name, WRONG_PASSWORD).await.expect(401);
        }
    }
    for name in [ANN, "ann"] {
        refused(&app, 401, app.login(name, PASSWORD)).await;
    }

    recover(&app, ANN).await;
    app.login(ANN, NEW_PASSWORD).await.expect(200);
}
