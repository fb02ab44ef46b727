//! Writes whose reply is lost or late, while other requests change the same data.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use mailproof_tests::*;
use tokio::sync::{OnceCell, watch};

use super::injector::server_error;
use super::{FUNCTION_TIMEOUT, with_deployed_timeout};

/// Holds back calls until the test lets them go.
struct Hold {
    held: watch::Receiver<usize>,
    release: watch::Sender<bool>,
}

#[derive(Clone, Copy, PartialEq)]
enum Held {
    Request,
    Reply,
}

impl Hold {
    /// Holds the first `count` calls that are `wanted`. None of them ever gets the engine's reply.
    fn start(app: &TestApp, what: Held, count: usize, wanted: fn(&AwsCall) -> bool) -> Self {
        let ((holding, held), (release, released)) = (watch::channel(0), watch::channel(false));
        let met = AtomicUsize::new(0);
        app.proxy().intercept(move |call, upstream| {
            let is_held = wanted(&call) && met.fetch_add(1, Ordering::SeqCst) < count;
            let (holding, mut released) = (holding.clone(), released.clone());
            async move {
                if !is_held {
                    return upstream.send(&call.body).await;
                }
                if what == Held::Reply {
                    upstream.send(&call.body).await;
                }
                holding.send_modify(|held| *held += 1);
                if released.wait_for(|released| *released).await.is_ok() && what == Held::Request {
                    upstream.send(&call.body).await;
                }
                holding.send_modify(|held| *held -= 1);
                server_error()
            }
        });
        Self { held, release }
    }

    async fn wait(&mut self) {
        self.held.wait_for(|held| *held > 0).await.unwrap();
    }

    /// Returns when all that was held has reached the engine.
    async fn release(mut self) {
        self.wait().await;
        self.release.send_replace(true);
        self.held.wait_for(|held| *held == 0).await.unwrap();
    }
}

fn is_sign_up(call: &AwsCall) -> bool {
    call.function == "register" && call.operation == "TransactWriteItems"
}

fn counts_a_guess(call: &AwsCall) -> bool {
    let adds = call.body["UpdateExpression"].as_str().is_some_and(|update| update.contains("ADD hits"));
    adds && call.key().starts_with("ACCOUNT#") && call.key().ends_with("COUNT#codes")
}

async fn expect_one_whole_account(app: &TestApp) {
    let id = app.customer(ANN).await.expect(200).string("/id");
    assert_eq!((app.items("account").await.len(), app.items("username").await.len()), (1, 1));
    assert_eq!(app.events(&id).await, ["register:success"]);
    assert_eq!(app.items("mail").await.len(), 1);
    app.press(app.wait_for_mail(ANN, 1).await.link()).await.expect(200);
}

#[tokio::test]
async fn a_sign_up_that_stalls_before_or_after_its_write_is_retried_and_the_late_write_changes_nothing() {
    for what in [Held::Request, Held::Reply] {
        let app = with_deployed_timeout().set("MAILPROOF_TABLE_TIMEOUT_MS", 3000).start().await;
        let hold = Hold::start(&app, what, 1, is_sign_up);

        app.register("ann", ANN).await.expect(201);
        hold.release().await;

        expect_one_whole_account(&app).await;
    }
}

#[tokio::test]
async fn writes_that_land_after_the_request_has_failed_make_one_whole_account_with_its_mail() {
    let app = with_deployed_timeout().start().await;
    let hold = Hold::start(&app, Held::Request, usize::MAX, is_sign_up);

    let started = Instant::now();
    app.register("ann", ANN).await.expect(500);
    assert!(started.elapsed() < FUNCTION_TIMEOUT);
    assert!(app.items("account").await.is_empty());
    hold.release().await;

    expect_one_whole_account(&app).await;
}

#[tokio::test]
async fn a_sign_up_whose_reply_is_lost_succeeds_even_if_its_account_changes_before_the_retry() {
    let app = TestApp::setup().proxied().start().await;
    let mut hold = Hold::start(&app, Held::Reply, 1, is_sign_up);

    let (reply, ()) = tokio::join!(app.register("ann", ANN), async {
        hold.wait().await;
        app.press(app.last_mail(ANN).await.link()).await.expect(200);
        hold.release().await;
    });

    assert_eq!(app.events(&reply.expect(201).string("/user/id")).await, ["register:success", "verify:success"]);
    assert_eq!(app.mails(ANN).await.len(), 1);
}

#[tokio::test]
async fn a_sign_up_that_opens_its_ips_next_window_counts_once_when_its_reply_is_lost() {
    let app = TestApp::setup().set("MAILPROOF_SIGNUPS_PER_IP", 2).proxied().start().await;
    app.register("bob", "bob@example.com").await.expect(201);
    app.advance(15 * MINUTE).await;
    let mut hold = Hold::start(&app, Held::Reply, 1, is_sign_up);

    let (reply, ()) = tokio::join!(app.register("ann", ANN), async {
        hold.wait().await;
        app.register("cyd", "cyd@example.com").await.expect(201);
        hold.release().await;
    });

    reply.expect(201);
    assert_eq!(app.items("counter").await[0]["hits"], 2);
    app.register("dee", "dee@example.com").await.expect(429);
}

#[tokio::test]
async fn a_key_that_a_throttled_batch_leaves_unread_is_not_treated_as_missing() {
    let app = TestApp::setup().proxied().start().await;
    app.unverified("ann", ANN).await;
    let met = AtomicUsize::new(0);
    app.proxy().answer_instead(move |call| {
        let unread = json!({"Responses": {}, "UnprocessedKeys": call.body["RequestItems"]});
        (call.operation == "BatchGetItem" && met.fetch_add(1, Ordering::SeqCst) < 2)
            .then_some(AwsReply::Json(200, unread))
    });

    app.resend(ANN).await.expect(200);

    assert_eq!(app.mails(ANN).await.len(), 2);
}

#[tokio::test]
async fn a_guess_whose_reply_is_lost_counts_once_although_another_guess_came_before_the_retry() {
    let app = TestApp::setup().proxied().start().await;
    let token = app.sign_up(ANN).await;
    app.send_code(&token, WRONG_CODE).await.expect(400);
    let mut hold = Hold::start(&app, Held::Reply, 1, counts_a_guess);

    let (second, ()) = tokio::join!(app.send_code(&token, WRONG_CODE), async {
        hold.wait().await;
        app.send_code(&token, WRONG_CODE).await.expect(400);
        hold.release().await;
    });

    second.expect(400);
    for status in [400, 400, 429] {
        app.send_code(&token, WRONG_CODE).await.expect(status);
    }
}

#[tokio::test]
async fn a_right_password_is_refunded_exactly_once_whether_the_refund_or_its_reply_is_lost() {
    let app = TestApp::setup().proxied().start().await;
    app.verified("ann", ANN).await;
    app.login(ANN, WRONG_PASSWORD).await.expect(401);
    for lands in [false, true] {
        let spoiled = std::sync::Mutex::new(std::collections::HashSet::new());
        app.proxy().intercept(move |call, upstream| {
            let refunds = call.body["UpdateExpression"].as_str().is_some_and(|update| update.contains("hits - "));
            let spoil = refunds && spoiled.lock().unwrap().insert(call.key());
            async move {
                let reply = if spoil && !lands { server_error() } else { upstream.send(&call.body).await };
                if spoil { AwsReply::Dropped } else { reply }
            }
        });

        app.login(ANN, PASSWORD).await.expect(200);

        let counters = app.items("counter").await;
        let of_passwords = counters.iter().filter(|counter| counter["sk"].as_str().unwrap().contains("passwords"));
        assert_eq!(of_passwords.map(|counter| counter["hits"].as_u64().unwrap()).collect::<Vec<_>>(), [1, 1, 1]);
    }
}

/// DynamoDB's reference asks for a retry five seconds after the first attempt, which makes it finish the transaction.
#[tokio::test]
async fn a_transaction_that_stays_in_progress_for_five_seconds_is_waited_for() {
    let app = TestApp::setup().proxied().start().await;
    let began = Arc::new(OnceCell::new());
    app.proxy().intercept(move |call, upstream| {
        let began = began.clone();
        async move {
            if is_sign_up(&call) && began.get_or_init(async || Instant::now()).await.elapsed() < Duration::from_secs(5)
            {
                return AwsReply::error(400, "TransactionInProgressException", "injected");
            }
            upstream.send(&call.body).await
        }
    });

    app.register("ann", ANN).await.expect(201);

    expect_one_whole_account(&app).await;
}

#[tokio::test]
async fn a_transaction_outlasts_ten_conflicts_in_a_row_but_does_not_try_for_ever() {
    let app = TestApp::setup().proxied().start().await;
    for (conflicts, status) in [(usize::MAX, 500), (10, 201)] {
        let met = AtomicUsize::new(0);
        app.proxy().answer_instead(move |call| {
            let conflicts = is_sign_up(call) && met.fetch_add(1, Ordering::SeqCst) < conflicts;
            conflicts.then(|| AwsReply::cancelled(call, 0, "TransactionConflict"))
        });
        app.register("ann", ANN).await.expect(status);
    }
    expect_one_whole_account(&app).await;
}
