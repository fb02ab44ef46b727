//! Access and refresh tokens.

use base64::Engine as _;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use futures_util::future::join_all;
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation};
use mailproof_tests::*;

use super::steps::*;

/// Checks it as API Gateway's JWT authorizer is documented to: from nothing but the issuer's URL and the audience.
#[tokio::test]
async fn an_access_token_passes_the_checks_of_a_jwt_authorizer_that_knows_only_the_issuer() {
    let app = TestApp::start().await;
    let id = app.verified("ann", ANN).await;
    let token = SignIn::open(&app, ANN, PASSWORD).await.access;

    let discovery = app.get(&format!("{}/.well-known/openid-configuration", app.url)).await.expect(200);
    assert_eq!(discovery["issuer"], app.url);
    let keys = app.get(&discovery.string("/jwks_uri")).await.expect(200);
    let key = keys["keys"].as_array().unwrap().iter().find(|key| key["kid"] == jwt_part(&token, 0)["kid"]).unwrap();
    assert_eq!(json!([key["kty"], key["use"], key["alg"], key["d"]]), json!(["RSA", "sig", "RS256", null]));
    let key = DecodingKey::from_rsa_components(key["n"].as_str().unwrap(), key["e"].as_str().unwrap()).unwrap();
    let mut validation = Validation::new(Algorithm::RS256);
    validation.set_issuer(&[&app.url]);
    validation.set_audience(&["mailproof:access"]);
    validation.set_required_spec_claims(&["iss", "aud", "exp", "sub"]);
    let claims = jsonwebtoken::decode::<Value>(&token, &key, &validation).unwrap().claims;

    assert_eq!(
        json!([claims["sub"], claims["scope"], claims["email"], claims["email_verified"]]),
        json!([id, "account", ANN, true])
    );
    assert_eq!(claims["exp"].as_u64().unwrap() - claims["iat"].as_u64().unwrap(), 15 * MINUTE);
}

#[tokio::test]
async fn only_an_unaltered_unexpired_access_token_opens_an_account_and_it_opens_no_admin_route() {
    let app = TestApp::start().await;
    let id = app.verified("ann", ANN).await;
    let sign_in = SignIn::open(&app, ANN, PASSWORD).await;
    let parts: Vec<&str> = sign_in.access.split('.').collect();
    let encode = |part: &Value| URL_SAFE_NO_PAD.encode(part.to_string());
    let mut prolonged = sign_in.claims();
    prolonged["exp"] = json!(9_999_999_999_u64);
    let modulus = app.get("/.well-known/jwks.json").await.string("/keys/0/n");
    let public_as_secret = EncodingKey::from_secret(modulus.as_bytes()).unwrap();
    let proof = Onboarding::start(&app, "default", ANN).await.finish(&app).await.expect(200).string("/data/proof");

    for token in [
        format!("{}.{}.{}", parts[0], encode(&prolonged), parts[2]),
        format!("{}.{}.", encode(&json!({"alg": "none"})), parts[1]),
        jsonwebtoken::encode(&Header::new(Algorithm::HS256), &sign_in.claims(), &public_as_secret).unwrap(),
        proof,
        app.admin_token().await,
        app.sign_up(BOB).await,
        sign_in.refresh.clone(),
    ] {
        app.me(&token).await.expect(401);
    }
    app.request("GET", &format!("/api/Customers/{id}")).bearer_auth(&sign_in.access).reply().await.expect(401);
    app.me(&sign_in.access).await.expect(200);
    app.advance(15 * MINUTE).await;
    app.me(&sign_in.access).await.expect(401);
}

#[tokio::test]
async fn reusing_an_old_refresh_token_ends_only_that_sign_in() {
    let app = TestApp::start().await;
    let id = app.verified("ann", ANN).await;
    let (first, phone) = (SignIn::open(&app, ANN, PASSWORD).await, SignIn::open(&app, ANN, PASSWORD).await);
    let third = first.renew(&app).await.renew(&app).await;
    let table = json!(app.dump().await).to_string();
    assert!(!table.contains(&third.refresh[32..64]) && !table.contains(&third.refresh[64..]));

    // The account's id is no secret, so a token made up around it must end nothing.
    for junk in [format!("{}{}", &third.refresh[..32], "a".repeat(64)), "é".repeat(48), third.access.clone()] {
        refused(&app, 400, refresh(&app, &junk)).await;
        refused(&app, 400, logout(&app, &junk)).await;
    }
    app.me(&third.access).await.expect(200);
    refresh(&app, &first.refresh).await.expect(400);

    third.expect_ended(&app).await;
    assert_eq!(app.events(&id).await.last().unwrap(), "refresh:failure");
    let racing = join_all((0..8).map(|_| refresh(&app, &phone.refresh))).await;
    assert!(racing.iter().all(|reply| reply.string("/refreshToken") == racing[0].string("/refreshToken")));
}

#[tokio::test]
async fn a_sign_in_ends_by_signing_out_by_thirty_idle_days_or_by_an_admin() {
    let app = TestApp::start().await;
    let id = app.verified("ann", ANN).await;
    let open = async || SignIn::open(&app, ANN, PASSWORD).await;
    let (left, idle, active) = (open().await, open().await, open().await);

    logout(&app, &left.refresh).await.expect(204);
    left.expect_ended(&app).await;

    app.advance(29 * DAY).await;
    let active = active.renew(&app).await;
    app.advance(DAY).await;
    idle.expect_ended(&app).await;
    let active = active.renew(&app).await;

    for verified in [false, true] {
        app.set_verified(&id, verified).await.expect(200);
        active.expect_ended(&app).await;
    }
    let last = open().await;
    app.admin("DELETE", &format!("/api/Customers/{id}"), Value::Null).await.expect(204);
    last.expect_ended(&app).await;
}
