//! The form API's two routes, and the accounts that it shares with the other APIs.

use mailproof_tests::*;

use super::steps::*;

async fn use_code(app: &TestApp, code: &str) -> Reply {
    app.post_form("/access/useVerificationCode", &[("verification_code", code)]).await.expect(200)
}

async fn mailed_code(app: &TestApp, email: &str) -> String {
    parameter(app.last_mail(email).await.link(), "verification_code")
}

/// `more` holds the fields that only some errors have.
#[track_caller]
fn expect_error(reply: &Reply, code: u16, error: &str, description: &str, mut more: Value) {
    let request_id = reply.string("/request_id");
    assert!(!request_id.is_empty());
    let usual = json!({
        "stat": "error", "code": code, "error": error, "error_description": description, "request_id": request_id,
    });
    more.as_object_mut().unwrap().extend(usual.as_object().unwrap().clone());
    assert_eq!(reply.json, more);
}

#[tokio::test]
async fn a_link_api_account_can_be_verified_through_any_api_after_a_resend_by_form() {
    let app = TestApp::start().await;
    for way in ["form", "link", "page", "first_mail"] {
        let email = format!("ann+{way}@example.com");
        let id = app.unverified(way, &email).await;
        let first = app.last_mail(&email).await.token();
        assert_eq!(app.resend_by_form(&email.to_uppercase(), &[]).await.json, json!({"stat": "ok"}));
        let code = mailed_code(&app, &email).await;
        assert!(code.len() == 32 && !app.is_verified(&email).await);

        match way {
            "form" => assert_eq!(use_code(&app, &code).await.json, json!({"stat": "ok", "uuid": id})),
            "link" => assert_eq!(app.verify(&code, &email).await.status, 200),
            "page" => assert_eq!(app.press(app.last_mail(&email).await.link()).await.status, 200),
            _ => assert_eq!(use_code(&app, &first).await["uuid"], id),
        }

        let customer = app.customer(&email).await.expect(200);
        assert!(customer["emailVerified"] == true && customer["emailVerifiedAt"].is_string(), "{customer:?}");
        let again = without_effect(&app, use_code(&app, &code)).await;
        expect_error(&again, 200, "invalid_argument", "verification code not recognized", json!({}));
    }
}

#[tokio::test]
async fn each_mistake_in_a_resend_has_its_error_and_sends_nothing() {
    let app = TestApp::setup().apps("[[app]]\nid = 'reports'").start().await;
    app.unverified("ann", ANN).await;
    app.verified("bob", BO).await;
    let refused = async |changes: &[(&str, &str)]| app.resend_by_form(ANN, changes).await;

    without_effect(&app, async {
        for name in ["client_id", "flow", "flow_version", "locale", "redirect_uri", "form", "signInEmailAddress"] {
            let description = format!("missing arguments: {name}");
            expect_error(&refused(&[(name, "")]).await, 100, "missing_argument", &description, json!({}));
        }
        assert_eq!(refused(&[("flow", ""), ("form", "")]).await["error_description"], "missing arguments: flow, form");
        for (flow, version, locale) in [
            ("other", "1", "en-US"),
            ("standard", "2", "en-US"),
            ("standard", "HEAD", "en-US"),
            ("standard", "1", "it-IT"),
        ] {
            let reply = refused(&[("flow", flow), ("flow_version", version), ("locale", locale)]).await;
            let description =
                format!("could not find a flow named '{flow}' with version '{version}' and locale '{locale}'");
            expect_error(&reply, 500, "unexpected_error", &description, json!({}));
        }
        let reply = refused(&[("form", "resendverificationform")]).await;
        expect_error(&reply, 200, "invalid_argument", "no such form 'resendverificationform'", json!({}));
        assert_eq!(refused(&[("client_id", "nobody")]).await["code"], 402);
        assert_eq!(refused(&[("client_id", "reports")]).await["code"], 403);

        let reply = refused(&[("signInEmailAddress", "nobody@example.com")]).await;
        let fields = json!({"resendVerificationForm": ["We don't recognize that email address. Please try again."]});
        expect_error(&reply, 210, "invalid_credentials", "some inputs are invalid", json!({"invalid_fields": fields}));
        let reply = refused(&[("signInEmailAddress", "ann\u{200B}@example.com")]).await;
        assert!(reply["code"] == 210 && reply.string("/reason").contains("U+200B"), "{reply:?}");
        let reply = refused(&[("signInEmailAddress", BO)]).await;
        let message = json!({"message": "Your email is already verified. You may sign in."});
        expect_error(&reply, 540, "triggered_error", "an error was triggered in the flow", message);
        assert_eq!(app.get("/oauth/verify_email_native").await.expect(405)["stat"], "error");
    })
    .await;
}

#[tokio::test]
async fn a_client_has_its_own_defaults_locales_and_link() {
    let receiver = Receiver::accepting().await;
    let app = with_shop(&receiver).start().await;
    app.unverified("ann", ANN).await;
    let english = app.last_mail(ANN).await;
    let shop = |locale| [("client_id", "shop"), ("flow", ""), ("flow_version", ""), ("locale", locale)];

    assert_eq!(app.resend_by_form(ANN, &shop("de-DE")).await["stat"], "ok");

    let (mail, code) = (app.last_mail(ANN).await, mailed_code(&app, ANN).await);
    assert_eq!(mail.link(), format!("https://shop.example.com/confirm?verification_code={code}"));
    assert!(english.html.contains("lang=\"en\"") && mail.html.contains("lang=\"de\""));
    assert!(mail.subject.contains("Example Shop"), "{}", mail.subject);
    for locale in ["fr-FR", "de-AT", "de_AT"] {
        assert_eq!(app.resend_by_form(ANN, &shop(locale)).await["code"], 500);
    }
    for fields in [&shop("de_DE")[..], &[("locale", "pt_BR")]] {
        assert_eq!(app.resend_by_form(ANN, fields).await["stat"], "ok");
    }
    // The version that a request names beats the default, and this one is another app's.
    assert_eq!(app.resend_by_form(ANN, &[("client_id", "shop")]).await["code"], 500);
    assert_eq!(use_code(&app, &code).await["stat"], "ok");
    let verified = app.resend_by_form(ANN, &shop("de-DE")).await;
    assert_eq!(verified["message"], "Ihre E-Mail-Adresse ist bereits bestätigt. Sie können sich anmelden.");
}

#[tokio::test]
async fn a_flow_can_name_its_own_form_and_email_field() {
    let apps = "[[app]]\nid = 'spa'\nlogin_client = true\nverify_email_url = 'https://example.com/#/confirm?step=2'\n\
                [[app.flow]]\nname = 'standard'\nversion = '1'\nforms = { again = 'mail' }";
    let app = TestApp::setup().apps(apps).start().await;
    app.unverified("ann", ANN).await;
    assert_eq!(app.resend_by_form(ANN, &[("client_id", "spa")]).await["code"], 200);
    let fields = [("client_id", "spa"), ("form", "again"), ("mail", ANN)];
    assert_eq!(app.resend_by_form(ANN, &fields[..2]).await["error_description"], "missing arguments: mail");

    assert_eq!(app.resend_by_form(BO, &fields).await["stat"], "ok");

    assert!(app.last_mail(ANN).await.link().starts_with("https://example.com/#/confirm?step=2&verification_code="));
}

#[tokio::test]
async fn a_resend_past_the_limit_gets_error_510() {
    let app = TestApp::start().await;
    app.unverified("ann", ANN).await;
    for _ in 0..5 {
        assert_eq!(app.resend_by_form(ANN, &[]).await["stat"], "ok");
    }
    let limited = without_effect(&app, app.resend_by_form(ANN, &[])).await;
    assert!(limited["code"] == 510 && limited.header("retry-after").is_some(), "{limited:?}");
}

#[tokio::test]
async fn a_missing_unknown_or_expired_code_verifies_nothing() {
    let app = TestApp::start().await;
    app.unverified("ann", ANN).await;
    app.resend_by_form(ANN, &[]).await;
    let code = mailed_code(&app, ANN).await;
    app.advance(DAY).await;

    for (code, expected) in [("", 100), ("123456", 200), (&"A".repeat(32), 200), (&code, 416)] {
        assert_eq!(without_effect(&app, use_code(&app, code)).await["code"], expected);
    }
}
