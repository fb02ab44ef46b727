//! Clients that we did not write: curl, with the commands that users of these APIs know, and PyJWT.

use mailproof_tests::*;

use super::steps::*;

/// The commands name their host, ids and secrets as shell variables.
async fn shell(app: &TestApp, command: &str, variables: &[(&str, &str)]) -> Value {
    let mut shell = isolated("sh");
    shell.args(["-c", command]).env("HOST", &app.url).envs(variables.iter().copied());
    serde_json::from_str(&Output::of(&mut shell).await.success()).unwrap()
}

#[tokio::test]
#[ignore = "needs curl"]
async fn curl_resends_by_form_and_validates_an_onboarding_code() {
    let apps = "[[app]]\nid = '12345abcde12345abcde12345abcde12'\nlogin_client = true\n\
                [[app.flow]]\nname = 'standard'\nversion = '20190618143040022299'";
    let app = TestApp::setup().apps(apps).start().await;
    app.unverified("johndoe", "johndoe@example.com").await;
    let resend = r"curl -X POST \
        --data-urlencode 'client_id=12345abcde12345abcde12345abcde12' \
        --data-urlencode 'flow=standard' \
        --data-urlencode 'flow_version=20190618143040022299' \
        --data-urlencode 'locale=en-US' \
        --data-urlencode 'redirect_uri=http://localhost' \
        --data-urlencode 'form=resendVerificationForm' \
        --data-urlencode 'signInEmailAddress=johndoe@example.com' \
        $HOST/oauth/verify_email_native";
    assert_eq!(shell(&app, resend, &[]).await, json!({"stat": "ok"}));
    assert_eq!(app.mails("johndoe@example.com").await.len(), 2);

    let own = Onboarding::start(&app, "default", "user@example.com").await;
    let code = app.last_mail("user@example.com").await.code();
    let validate = r#"curl -X PUT $HOST/v2/email-validations/$ID \
        -H "Authorization: Bearer $TOKEN" \
        -H "Content-Type: application/json" \
        -d '{
          "email": "user@example.com",
          "otp": '$OTP'
        }'"#;
    let validated = shell(&app, validate, &[("ID", &own.validation), ("TOKEN", &own.token), ("OTP", &code)]).await;
    assert_eq!(validated["data"]["status"], "validated", "{validated}");
}

#[tokio::test]
#[ignore = "needs python3 with PyJWT"]
async fn pyjwt_verifies_a_proof_from_the_jwks_for_its_own_app_alone() {
    let app = TestApp::setup().apps("[[app]]\nid = 'blog'").start().await;
    let prove = async |email| Onboarding::start(&app, "blog", email).await.finish(&app).await.string("/data/proof");
    let (anns, bos) = (prove(ANN).await, prove(BO).await);
    let access_token = Pending::start(&app, ANN).await.sign_in(&app).await;
    let check = async |app_id: &str, proof: &str| {
        let script = repository("tests/journeys/codes/check_proof.py");
        Output::of(isolated("python3").arg(script).args([app.url.as_str(), app_id, proof])).await
    };

    let claims: Value = serde_json::from_str(&check("blog", &anns).await.success()).unwrap();

    assert_eq!(json!([claims["email"], claims["email_verified"]]), json!([ANN, true]));
    assert_eq!(claims["exp"].as_u64().unwrap() - claims["iat"].as_u64().unwrap(), 15 * MINUTE);
    assert!(check("default", &anns).await.failure().contains("InvalidAudienceError"));
    assert!(check("blog", &access_token).await.failure().contains("InvalidAudienceError"));
    let forged = format!("{}.{}", bos.rsplit_once('.').unwrap().0, anns.rsplit_once('.').unwrap().1);
    assert!(check("blog", &forged).await.failure().contains("InvalidSignatureError"));
}
