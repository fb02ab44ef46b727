//! A browser cannot tell a decoy from a request for somebody whom the app knows.

use std::time::{Duration, Instant};

use super::steps::*;
use crate::delivery::steps::SentMail;

async fn create(server: &Server, email: &str, purpose: &str, is_decoy: bool, client_ip: &str) -> Reply {
    let reference = (!is_decoy).then_some(USER);
    let changes = json!({"decoy": is_decoy, "reference": reference, "method": null, "client_ip": client_ip});
    server.create(body(email, purpose, changes)).await
}

/// A real verification for Ann and a decoy for Bob, which are put through the same steps.
struct Pair<'a> {
    app: &'a TestApp,
    verifications: [Reply; 2],
}

/// Calls that go out together arrive in any order, so they are sorted.
fn outline(calls: &[AwsCall]) -> Vec<String> {
    let mut outline: Vec<_> = calls.iter().map(|call| format!("{} {:?}", call.operation, call.kinds())).collect();
    outline.sort();
    outline
}

/// All that a browser gets, as words, with the address and the page's token taken out.
fn words(reply: &Reply, verification: &Reply) -> Vec<String> {
    let headers = reply.headers.iter().filter(|(name, _)| *name != "date" && !name.as_str().ends_with("request-id"));
    let mut headers: Vec<_> = headers.map(|(name, value)| format!("{name} {value:?}")).collect();
    headers.sort();
    let text = format!("status{} {} {}", reply.status, headers.join(" "), reply.text);
    let text = text.replace(&page_token(verification), "TOKEN").replace(&verification.string("/email"), "EMAIL");
    text.split([' ', '"']).map(str::to_owned).collect()
}

impl<'a> Pair<'a> {
    async fn start(app: &'a TestApp, server: &Server, purpose: &str) -> Self {
        let (real, real_calls) = with_calls(app, create(server, ANN, purpose, false, "203.0.113.1")).await;
        let (decoy, decoy_calls) = with_calls(app, create(server, BOB, purpose, true, "203.0.113.2")).await;
        assert_eq!(outline(&real_calls), outline(&decoy_calls));
        assert!(real.as_object().unwrap().keys().eq(decoy.as_object().unwrap().keys()));
        assert_eq!(real["mail"], decoy["mail"]);
        Self { app, verifications: [real.expect(201), decoy.expect(201)] }
    }

    /// Checks that `step` gets the same reply for both, by the same DynamoDB calls, and gives its status.
    async fn alike(&self, step: impl AsyncFn(&Reply) -> Reply) -> u16 {
        let [real, decoy] = &self.verifications;
        let (first, first_calls) = with_calls(self.app, step(real)).await;
        let (second, second_calls) = with_calls(self.app, step(decoy)).await;
        assert!(!first_calls.is_empty());
        assert_eq!(outline(&first_calls), outline(&second_calls), "{first:?}");

        let (first_words, second_words) = (words(&first, real), words(&second, decoy));
        assert_eq!(first_words.len(), second_words.len(), "{first:?}\n{second:?}");
        for (one, other) in first_words.iter().zip(&second_words).filter(|(one, other)| one != other) {
            // A wait counts down between the two requests. The tries that are left are fewer than ten.
            let waits = one.parse::<u64>().ok().zip(other.parse::<u64>().ok());
            let is_same_wait = waits.is_some_and(|(one, other)| one.min(other) >= 10 && one.abs_diff(other) < 10);
            assert!(is_same_wait, "{one} for a known person, and {other} for a decoy");
        }
        first.status
    }

    async fn look(&self) -> u16 {
        assert_eq!(self.alike(async |it| page_state(self.app, it).await).await, 200);
        self.alike(async |it| waiting_page(self.app, it).await).await
    }

    async fn guess(&self, code: &str) -> u16 {
        self.alike(async |it| type_code(self.app, it, code).await).await
    }

    async fn resend(&self) -> u16 {
        self.alike(async |it| self.app.post_form("/v1/resend-email", &[("token", &page_token(it))]).await).await
    }
}

/// With the key read by each function, so that no step has that to do.
async fn start_proxied() -> (TestApp, Server) {
    let (app, server) = start_with(TestApp::setup().proxied()).await;
    ask(&server, "cy@example.com", "sign_up").await;
    (app, server)
}

#[tokio::test]
async fn a_decoy_mails_nothing_and_only_the_keys_holder_can_tell() {
    let receiver = Receiver::accepting().await;
    let (app, server) = start_with(TestApp::setup().webhooks_to(&receiver)).await;
    for purpose in KNOWN_PERSON {
        let decoy = create(&server, BOB, purpose, true, "203.0.113.2").await.expect(201);
        assert_eq!([&decoy["decoy"], &decoy["reference"]], [&json!(true), &Value::Null]);
        server.act(&decoy, "resend").await.expect(200);
    }
    assert_eq!((app.all_mails().await.len(), receiver.received().len()), (0, 0));
    assert_eq!(ask(&server, ANN, "sign_in").await["decoy"], false);
}

#[tokio::test]
async fn a_decoy_does_not_verify_even_with_its_own_code_and_link() {
    let app = TestApp::start().await;
    // Only a test key shows what the mail would have held.
    let key = app.command(&["key", "add", "ci", "--test"]).await.success();
    let server = Server::with(&app, json!({"key": key.trim()}));
    let decoy = create(&server, BOB, "sign_in", true, "203.0.113.2").await.expect(201);
    problem(server.check(&decoy, decoy.string("/code")).await, 400, "wrong_code");
    assert!(app.press(&decoy.string("/link")).await.status >= 400);
    assert_eq!(status(&server, &decoy).await, "pending");
}

#[tokio::test]
async fn a_decoy_is_alike_through_wrong_codes_the_lock_and_expiry() {
    let (app, server) = start_proxied().await;
    for purpose in KNOWN_PERSON {
        let pair = Pair::start(&app, &server, purpose).await;
        assert_eq!([pair.look().await, pair.guess("12").await], [200, 400]);
        let is_by_code_alone = purpose == "confirm";
        for guess in 1..=6 {
            let status = pair.guess(if is_by_code_alone { WRONG_CODE } else { WRONG_LONG_CODE }).await;
            assert_eq!(status, if is_by_code_alone && guess >= 5 { 410 } else { 400 });
        }
        pair.look().await;
        app.advance(HOUR).await;
        assert_eq!(pair.look().await, 410);
    }
}

#[tokio::test]
async fn a_decoy_is_alike_through_a_bounce_resends_and_the_limit_of_mails() {
    let (app, server) = start_proxied().await;
    let pair = Pair::start(&app, &server, "reset_password").await;
    app.advance(30).await;
    server.act(&pair.verifications[1], "resend").await.expect(200);
    server.act(&pair.verifications[0], "resend").await.expect(200);
    SentMail::newest(&app).await.bounces(&app, "Permanent").await;
    assert_eq!(server.fetch(&pair.verifications[0]).await["mail"]["status"], "bounced");

    // The first resend comes too soon, and mails nothing.
    for _ in 0..5 {
        assert_eq!([pair.look().await, pair.resend().await], [200, 200]);
        app.advance(30).await;
    }
    pair.resend().await;
    for (email, is_decoy) in [(ANN, false), (BOB, true)] {
        let refused = create(&server, email, "reset_password", is_decoy, "203.0.113.3").await;
        assert!((50 * MINUTE..HOUR).contains(&limited(refused, "mails_per_address").retry_after()));
    }
}

#[tokio::test]
async fn a_decoy_is_alike_at_the_addresss_limit_of_wrong_codes() {
    let (app, server) = start_proxied().await;
    let last = Pair::start(&app, &server, "sign_in").await;
    for _ in 0..4 {
        let pair = Pair::start(&app, &server, "sign_in").await;
        for verification in pair.verifications.iter().cycle().take(10) {
            type_code(&app, verification, WRONG_LONG_CODE).await.expect(400);
        }
    }
    app.advance(2 * MINUTE).await;
    assert_eq!(last.guess(WRONG_LONG_CODE).await, 429);
}

/// A busy machine only ever adds time, so the fastest of several tries are compared. The table is slowed down until
/// one round trip stands out from what noise is left.
#[tokio::test]
async fn a_decoy_takes_as_long_as_a_real_request() {
    const ROUND_TRIP: Duration = Duration::from_millis(80);
    let (app, server) = start_proxied().await;
    delay_table(&app, ROUND_TRIP);
    // For a real request and for a decoy: the create, the page and a wrong code.
    let mut fastest = [[Duration::MAX; 3]; 2];
    for round in 0..40 {
        for side in [round % 2, 1 - round % 2] {
            app.advance(0).await;
            let (email, began) = (format!("user{round}-{side}@example.com"), Instant::now());
            let verification = create(&server, &email, "sign_in", side == 1, &format!("203.0.{side}.{round}")).await;
            let created = began.elapsed();
            waiting_page(&app, &verification).await.expect(200);
            let shown = began.elapsed();
            type_code(&app, &verification, WRONG_LONG_CODE).await.expect(400);
            let took = [created, shown - created, began.elapsed() - shown];
            fastest[side] = std::array::from_fn(|step| fastest[side][step].min(took[step]));
        }
        let [real, decoy] = fastest;
        let is_alike = real.iter().zip(decoy).all(|(real, decoy)| real.abs_diff(decoy) < ROUND_TRIP / 4);
        // A create has one round trip more than the page. Until that shows, the measurement proves nothing.
        let is_sharp = fastest.iter().all(|[create, page, _]| *create > *page + ROUND_TRIP / 2);
        if round >= 4 && is_alike && is_sharp {
            return;
        }
    }
    panic!("a real request and a decoy took {fastest:?}");
}
