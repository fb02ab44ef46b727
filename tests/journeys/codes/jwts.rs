//! Every kind of JWT, sent to every route that takes one.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use mailproof_tests::*;

use super::steps::*;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Auth,
    Access,
    Proof,
    Admin,
    SignUp,
    Registration,
}

use Kind::*;

/// Each route, the kinds that it takes, and the status that it gives an empty object once the token has passed.
const DOORS: [(&str, &str, &[Kind], u16); 10] = [
    ("POST", SESSIONS, &[Auth], 201),
    ("GET", "/api/v1/me", &[Access], 200),
    ("POST", "/api/v1/organizations/none/invitations/email", &[Access, Admin], 400),
    ("DELETE", "/api/v1/organizations/none", &[Access, Admin], 404),
    ("POST", "/api/Customers/register", &[Admin], 400),
    ("POST", VERIFICATION, &[SignUp], 400),
    ("POST", "/api/v1/users/email-verification-code", &[SignUp], 201),
    ("POST", "/v2/email-validations", &[Registration], 409),
    ("PUT", "/v2/email-validations/none", &[Registration], 409),
    ("GET", "/v2/app-registrations/none", &[Registration], 404),
];

/// One good token of each kind, with its lifetime, shortest first.
async fn tokens(app: &TestApp, name: &str) -> [(Kind, String, u64); 6] {
    let pending = async |n: u8| Pending::start(app, &format!("{name}{n}@example.com")).await;
    let onboarding = Onboarding::start(app, "default", &format!("{name}@example.com")).await;
    [
        (Auth, pending(1).await.finish(app).await.string("/authToken"), 5 * MINUTE),
        (Access, pending(2).await.sign_in(app).await, 15 * MINUTE),
        (Proof, onboarding.finish(app).await.string("/data/proof"), 15 * MINUTE),
        (Admin, app.admin_token().await, HOUR),
        (SignUp, pending(3).await.token, HOUR),
        (Registration, onboarding.token, HOUR),
    ]
}

/// None if the token itself was refused.
async fn knock(app: &TestApp, method: &str, path: &str, token: &str) -> Option<u16> {
    if path == SESSIONS {
        let reply = app.post(path, json!({"authToken": token})).await;
        return (error_of(&reply) != "400 auth/1").then_some(reply.status);
    }
    Some(app.call(method, path, token, json!({})).await.status).filter(|status| *status != 401)
}

async fn expect_refused_everywhere(app: &TestApp, token: &str, what: &str) {
    for (method, path, ..) in DOORS {
        assert_eq!(knock(app, method, path, token).await, None, "{what} at {path}");
    }
}

/// Forged tokens, made from a good token, another of its kind, and the public key.
fn forgeries(token: &str, other: &str, public_key: &[u8]) -> Vec<(&'static str, String)> {
    let [header, claims, signature] = token.split('.').collect::<Vec<_>>()[..] else { panic!("not a JWT") };
    let kid = jwt_part(token, 0)["kid"].as_str().map(str::to_owned);
    let labelled = |alg: &str| URL_SAFE_NO_PAD.encode(json!({"typ": "JWT", "alg": alg, "kid": kid}).to_string());
    let signed = |alg| {
        let header = Header { kid: kid.clone(), ..Header::new(alg) };
        jsonwebtoken::encode(&header, &jwt_part(token, 1), &EncodingKey::from_secret(public_key).unwrap()).unwrap()
    };
    let other_family = if jwt_part(token, 0)["alg"] == "HS256" { "RS256" } else { "HS256" };
    vec![
        ("no signature", format!("{header}.{claims}.")),
        ("alg none", format!("{}.{claims}.", labelled("none"))),
        ("alg none, signature kept", format!("{}.{claims}.{signature}", labelled("none"))),
        ("the other family of algorithm", format!("{}.{claims}.{signature}", labelled(other_family))),
        ("HS256 under the public key", signed(Algorithm::HS256)),
        ("HS512 under the public key", signed(Algorithm::HS512)),
        ("another record's claims", format!("{header}.{}.{signature}", other.split('.').nth(1).unwrap())),
    ]
}

#[tokio::test]
async fn a_jwt_is_accepted_only_unaltered_unexpired_and_at_the_routes_for_its_purpose() {
    let app = TestApp::start().await;
    let good = tokens(&app, "ann").await;
    // Two admin tokens of the same second would be the same token.
    app.advance(1).await;
    let spare = tokens(&app, "bo").await;
    let public_key = URL_SAFE_NO_PAD.decode(app.get("/.well-known/jwks.json").await.string("/keys/0/n")).unwrap();

    app.expect_no_change(async {
        for ((kind, token, _), (_, other, _)) in good.iter().zip(&spare) {
            for (method, path, takes, _) in DOORS {
                let bad = if takes.contains(kind) {
                    forgeries(token, other, &public_key)
                } else {
                    vec![("the wrong purpose", token.clone())]
                };
                for (what, token) in bad {
                    assert_eq!(knock(&app, method, path, &token).await, None, "{kind:?} with {what} at {path}");
                }
            }
        }
    })
    .await;

    for (kind, token, _) in &good {
        for (method, path, _, status) in DOORS.into_iter().filter(|(_, _, takes, _)| takes.contains(kind)) {
            assert_eq!(knock(&app, method, path, token).await, Some(status), "{kind:?} at {path}");
        }
    }

    let mut passed = 0;
    for (kind, token, lifetime) in spare {
        app.advance(lifetime - passed).await;
        passed = lifetime;
        app.expect_no_change(expect_refused_everywhere(&app, &token, &format!("an expired {kind:?}"))).await;
    }
}
