//! Bad input gets a 400 that names the field, and stores and spends nothing.

use super::steps::*;

/// Gives the reason.
#[track_caller]
fn names_only(reply: Reply, field: &str) -> String {
    let reply = problem(reply, 400, "validation_failed");
    assert!(reply["errors"].as_object().unwrap().keys().eq([field]), "expected {field}: {reply:?}");
    reply.string(&format!("/errors/{field}"))
}

#[tokio::test]
async fn a_create_names_the_bad_field() {
    let (app, server) = start().await;
    let bad_values = json!({
        "purpose": ["login", "Sign_In", "", 3, ["sign_in"]],
        "reference": [null, "", "  ", "x".repeat(201), true, ["17"], 1e20],
        "decoy": ["true", 1],
        "detail": ["é".repeat(201), "\u{0}", 17, {}],
        "metadata": ["text", 17, [], {"a": "x".repeat(1017)}, {"a": "é".repeat(600)}],
        "expires_in": [59, 3601, -1, "soon", u64::MAX],
        "method": ["sms"],
        "locale": [17],
        "email": [null, "ann"],
        "client_ip": ["here"],
    });
    let refusals = async {
        for (field, values) in bad_values.as_object().unwrap() {
            for value in values.as_array().unwrap() {
                let mut changes = json!({"client_ip": "203.0.113.9"});
                changes[field] = value.clone();
                let reply = server.create(body(ANN, "sign_in", changes)).await;
                assert_eq!(reply.status, 400, "{field}: {value}");
                names_only(reply, field);
            }
        }
        names_only(server.create(body(ANN, "sign_in", json!({"decoy": true}))).await, "reference");
        for purpose in OTHER_PURPOSES.map(Value::from).into_iter().chain([Value::Null]) {
            names_only(server.create(json!({"email": ANN, "purpose": purpose, "decoy": true})).await, "decoy");
        }
    };
    app.expect_no_change(refusals).await;
}

#[tokio::test]
async fn an_unknown_purpose_lists_the_seven() {
    let (app, server) = start().await;
    for reply in [
        server.create(body(ANN, "login", json!({}))).await,
        redeem(&app, &server, "a-ticket", "login").await,
        cancel(&app, &server, json!({"reference": USER, "purpose": "login"})).await,
    ] {
        let reason = names_only(reply, "purpose");
        assert!(every_purpose().all(|purpose| reason.contains(purpose)), "{reason}");
    }
}

#[tokio::test]
async fn a_redemption_cancellation_list_or_erasure_names_the_bad_field() {
    let (app, server) = start().await;
    let (_, ticket) = with_ticket(&app, &server, "sign_in").await;
    let refusals = async {
        for (path, body, field) in [
            ("/v1/redemptions", json!({"ticket": ticket}), "purpose"),
            ("/v1/redemptions", json!({"purpose": "sign_in"}), "ticket"),
            ("/v1/redemptions", json!({"ticket": 17, "purpose": "sign_in"}), "ticket"),
            ("/v1/cancellations", json!({"purpose": "sign_in"}), "reference"),
            ("/v1/cancellations", json!({"reference": " "}), "reference"),
            ("/v1/cancellations", json!({"reference": [USER]}), "reference"),
            ("/v1/cancellations", json!({"reference": USER, "purpose": ""}), "purpose"),
        ] {
            names_only(app.call("POST", path, server.key(), body.clone()).await, field);
            app.post(path, body).await.expect(401);
        }
        for query in ["", "?reference=", &format!("?reference={}", "x".repeat(201))] {
            for method in ["GET", "DELETE"] {
                names_only(server.request(method, query).reply().await, "reference");
            }
        }
        for (field, value) in [("limit", "0"), ("limit", "101"), ("limit", "ten"), ("next", "2")] {
            names_only(server.request("GET", &format!("?reference={USER}&{field}={value}")).reply().await, field);
        }
    };
    app.expect_no_change(refusals).await;
}

#[tokio::test]
async fn a_malformed_check_spends_no_guess() {
    let (app, server) = start().await;
    for (purpose, length, wrong, misfit) in
        [("sign_in", "8", WRONG_LONG_CODE, WRONG_CODE), ("confirm", "6", WRONG_CODE, WRONG_LONG_CODE)]
    {
        let verification = ask(&server, ANN, purpose).await;
        let word = if length == "8" { "eight" } else { "six" };
        for code in [misfit, "123"].repeat(3) {
            let reason = names_only(server.check(&verification, code).await, "code");
            assert!(reason.contains(length) || reason.contains(word), "{reason}");
            assert!(type_code(&app, &verification, code).await.expect(400).text.contains(&format!("{word} digits")));
        }
        for field in ["client_ip", "user_agent"] {
            let check = server.request("POST", &format!("/{}/check", verification.string("/id")));
            names_only(check.json(&json!({"code": wrong, field: 17})).reply().await, field);
        }
        assert_eq!(server.check(&verification, wrong).await["attempts_left"], 4);
    }
}
