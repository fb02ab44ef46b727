//! Paging through a customer's audit events.

use mailproof_tests::*;

use super::{CREATE, path_of};

/// A customer with six events, a day apart.
async fn customer_with_a_history(app: &TestApp) -> String {
    let id = app.admin("POST", CREATE, json!({"email": ANN, "name": "Ann"})).await.expect(201).string("/id");
    for verified in [true, false, true, false, true] {
        app.advance(DAY).await;
        app.set_verified(&id, verified).await.expect(200);
    }
    format!("{}/events", path_of(&id))
}

async fn pages(app: &TestApp, path: &str, limit: usize) -> Vec<Vec<Value>> {
    let (mut pages, mut next) = (Vec::new(), Some(String::new()));
    while let Some(after) = next {
        let page = app.admin("GET", &format!("{path}?limit={limit}&next={after}"), Value::Null).await.expect(200);
        pages.push(page["events"].as_array().unwrap().clone());
        next = page["next"].as_str().map(str::to_owned);
    }
    pages
}

#[tokio::test]
async fn paging_lists_each_event_of_the_last_90_days_once_newest_first() {
    let app = TestApp::start().await;
    let path = customer_with_a_history(&app).await;
    let all = pages(&app, &path, 200).await.concat();
    let types: Vec<&Value> = all.iter().map(|event| &event["type"]).collect();
    assert_eq!(types, ["verify", "unverify", "verify", "unverify", "verify", "register"]);

    for limit in [1, 3, 4, 6] {
        assert_eq!(pages(&app, &path, limit).await, all.chunks(limit).collect::<Vec<_>>(), "{limit}");
    }

    app.advance(86 * DAY).await;
    assert_eq!(pages(&app, &path, 2).await, [&all[..2], &all[2..4]]);
    assert_eq!(app.items("event").await.len(), 6);
}

#[tokio::test]
async fn a_bad_limit_or_cursor_is_named() {
    let app = TestApp::start().await;
    let path = customer_with_a_history(&app).await;
    for (query, field) in [("limit=0", "limit"), ("limit=201", "limit"), ("limit=x", "limit"), ("next=%23", "next")] {
        let reply = app.admin("GET", &format!("{path}?{query}"), Value::Null).await.expect(400);
        assert!(reply.string("/error/message").starts_with(field), "{reply:?}");
    }
}
