//! How a code is read, and the budgets for wrong ones.

use futures_util::future::join_all;
use mailproof_tests::*;

use super::steps::*;

/// How many replies had each of the two statuses. No reply may have another.
fn tally(replies: &[Reply], statuses: [u16; 2]) -> [usize; 2] {
    assert!(replies.iter().all(|reply| statuses.contains(&reply.status)), "{replies:?}");
    statuses.map(|status| replies.iter().filter(|reply| reply.status == status).count())
}

#[tokio::test]
async fn a_code_is_read_as_people_type_and_paste_it() {
    fn in_script(code: &str, zero: char) -> String {
        code.chars().map(|digit| char::from_u32(u32::from(zero) + digit.to_digit(10).unwrap()).unwrap()).collect()
    }
    let spellings: [fn(&str) -> String; 6] = [
        |code| format!(" {code} "),
        |code| format!("{} {}", &code[..3], &code[3..]),
        |code| format!("{}-{}", &code[..3], &code[3..]),
        |code| format!("\u{200E}{code}\u{A0}\r\n"),
        |code| in_script(code, '０'),
        |code| in_script(code, '٠'),
    ];
    let app = TestApp::start().await;
    for (n, spell) in spellings.into_iter().enumerate() {
        let email = format!("user{n}@example.com");
        let pending = Pending::start(&app, &email).await;
        app.send_code(&pending.token, spell(&pending.code)).await.expect(201);
        let onboarding = Onboarding::start(&app, "default", &email).await;
        onboarding.guess(&app, spell(&app.last_mail(&email).await.code())).await.expect(200);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn only_five_of_two_hundred_simultaneous_wrong_codes_are_compared() {
    let app = TestApp::start().await;
    let (pending, onboarding) = (Pending::start(&app, ANN).await, Onboarding::start(&app, "default", BO).await);
    let wrong_codes = || (0..200).map(|n| format!("{n:06}"));

    let replies = join_all(wrong_codes().map(|code| app.send_code(&pending.token, code))).await;
    assert_eq!(tally(&replies, [400, 429]), [5, 195]);
    let replies = join_all(wrong_codes().map(|code| onboarding.guess(&app, code))).await;
    assert_eq!(tally(&replies, [403, 429]), [5, 195]);

    // Every comparison is first counted against the address, so this shows that no request with a 429 was compared.
    let mut counters = app.items("counter").await;
    counters.retain(|counter| counter["pk"].as_str().unwrap().starts_with("ADDRESS#"));
    assert_eq!(counters.iter().map(|counter| counter["hits"].as_u64()).collect::<Vec<_>>(), [Some(5); 2]);
    let (by_code, by_onboarding) =
        without_effect(&app, async { (pending.finish(&app).await, onboarding.finish(&app).await) }).await;
    assert_eq!(error_of(&by_code), "429 user/400");
    assert_eq!(
        json!([by_onboarding["code"], by_onboarding["message"]]),
        json!(["too_many_attempts", "429:too_many_attempts"])
    );
}

#[tokio::test]
async fn a_sign_up_gets_exactly_five_guesses_even_after_a_resend() {
    let app = TestApp::start().await;
    let (lucky, pending) = (Pending::start(&app, "cy@example.com").await, Pending::start(&app, ANN).await);
    let onboarding = Onboarding::start(&app, "default", BO).await;
    for _ in 0..4 {
        app.send_code(&lucky.token, WRONG_CODE).await.expect(400);
        app.send_code(&pending.token, WRONG_CODE).await.expect(400);
        onboarding.guess(&app, WRONG_CODE).await.expect(403);
    }
    lucky.finish(&app).await.expect(201);

    let token = pending.resend(&app).await.expect(201).string("/emailVerificationToken");
    app.send_code(&token, WRONG_CODE).await.expect(400);
    app.send_code(&token, app.last_mail(ANN).await.code()).await.expect(429);
    onboarding.send(&app).await.expect(200);
    onboarding.guess(&app, WRONG_CODE).await.expect(403);
    onboarding.finish(&app).await.expect(429);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_address_gets_twenty_wrong_codes_a_day_over_all_its_sign_ups() {
    let app = TestApp::setup().set("MAILPROOF_MAILS_PER_ADDRESS_HOUR", 20).start().await;
    // A right code takes nothing from the budget.
    Onboarding::start(&app, "default", ANN).await.finish(&app).await.expect(200);
    let mut tokens = Vec::new();
    for email in [ANN, "Ann@Example.com", " ann@example.com", "ANN@example.com", ANN] {
        tokens.push(app.sign_up(email).await);
    }

    let replies = join_all(tokens.iter().cycle().take(25).map(|token| app.send_code(token, WRONG_CODE))).await;

    assert_eq!(tally(&replies, [400, 429]), [20, 5]);
    app.advance(23 * HOUR).await;
    let refused = without_effect(&app, post_user(&app, ANN, json!({}))).await.expect(429);
    assert!(refused.retry_after() <= HOUR);
    let registration = app.post("/v2/app-registrations", json!({"project": "default", "email": ANN})).await;
    app.call("POST", "/v2/email-validations", &registration.string("/data/token"), json!({"email": ANN}))
        .await
        .expect(429);
    Pending::start(&app, BO).await.finish(&app).await.expect(201);
    app.advance(HOUR).await;
    Pending::start(&app, ANN).await.finish(&app).await.expect(201);
}
