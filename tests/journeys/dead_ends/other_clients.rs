//! Third-party clients work unchanged, and no input is silently ignored.

use base64::Engine as _;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use super::*;

async fn python(arguments: &[&str]) -> String {
    Output::of(isolated("python3").args(arguments)).await.success()
}

#[tokio::test]
#[ignore = "needs python3 with Authlib and requests-oauthlib"]
async fn oauth_libraries_work_with_the_token_endpoint() {
    let app = start().await;
    let client = app.command(&["client", "add", "office"]).await.success();
    let secret = client.lines().find_map(|line| line.strip_prefix("client_secret=")).unwrap();
    let script = repository("tests/journeys/dead_ends/oauth_clients.py");
    for token in python(&[script.to_str().unwrap(), &app.url, secret]).await.split(' ') {
        app.request("GET", "/api/WebhookFailures").bearer_auth(token.trim()).reply().await.expect(200);
    }
}

#[tokio::test]
#[ignore = "needs python3 with openapi-spec-validator"]
async fn the_openapi_file_is_valid() {
    assert!(
        python(&["-m", "openapi_spec_validator", repository("docs/openapi.json").to_str().unwrap()])
            .await
            .contains("OK")
    );
}

#[tokio::test]
#[ignore = "needs python3 with openapi-spec-validator"]
async fn the_verification_apis_own_openapi_file_is_valid() {
    let file = repository("docs/openapi-verifications.json");
    assert!(python(&["-m", "openapi_spec_validator", file.to_str().unwrap()]).await.contains("OK"));
}

#[test]
fn the_verification_apis_own_openapi_file_has_its_routes_and_webhooks_and_no_others() {
    let [full, own] = ["docs/openapi.json", "docs/openapi-verifications.json"]
        .map(|file| serde_json::from_str::<Value>(&read(file)).unwrap());
    let names = |object: &Value| object.as_object().unwrap().keys().cloned().collect::<Vec<_>>();

    let mut paths = names(&full["paths"]);
    paths.retain(|path| full["paths"][path].to_string().contains("Verification API"));
    assert_eq!(names(&own["paths"]), paths);
    assert!(paths.iter().all(|path| names(&own["paths"][path]) == names(&full["paths"][path])));
    assert_eq!(
        names(&own["webhooks"]),
        ["verification.verified", "verification.canceled", "verification.undeliverable"]
    );
    for name in names(&own["components"]["schemas"]) {
        assert!(own.to_string().contains(&format!("/schemas/{name}\"")), "nothing refers to {name}");
    }
}

#[tokio::test]
#[ignore = "needs python3 with PyJWT"]
async fn the_manuals_pyjwt_sample_passes_on_a_server_whose_clock_is_behind() {
    let app = start().await;
    app.advance(30).await;
    let proof = Onboarding::start(&app, "default", ANN).await.finish(&app).await.string("/data/proof");
    let sample = &code_blocks("docs/onboarding.md", "python")[0];
    let script = format!(
        "import jwt\nservice, app_id, proof = {:?}, 'default', {proof:?}\n{sample}print(claims['email'])",
        app.url
    );
    assert_eq!(python(&["-c", &script]).await.trim(), ANN);
}

#[test]
fn a_generated_client_can_tell_the_form_apis_replies_apart_and_has_names_for_its_types() {
    let file: Value = serde_json::from_str(&read("docs/openapi.json")).unwrap();
    let types = &file["components"]["schemas"];
    for (name, stat) in [("Accepted", "ok"), ("Used", "ok"), ("FormError", "error")] {
        assert_eq!(types[name]["properties"]["stat"]["const"], stat);
    }
    assert!(types.as_object().unwrap().keys().all(|name| name.chars().all(|c| c.is_ascii_alphabetic())));
}

#[tokio::test]
async fn another_systems_token_causes_no_read_of_the_secret() {
    let app = TestApp::setup().proxied().start().await;
    let part = |json: Value| URL_SAFE_NO_PAD.encode(json.to_string());
    let (header, claims) = (
        json!({"alg": "HS256", "kid": "0123456789ab"}),
        json!({"sub": "u", "aud": "authenticated", "iat": 1, "exp": 9}),
    );
    let token = format!("{}.{}.c2ln", part(header), part(claims));
    app.proxy().take_calls();
    app.call("POST", "/api/v1/auth/register", &token, registration("ann", ANN)).await.expect(201);
    app.send_code(&token, WRONG_CODE).await.expect(401);
    assert!(app.proxy().take_calls().iter().all(|call| call.service != "secretsmanager"));
}

#[tokio::test]
async fn the_local_stack_reads_a_dot_env_file_for_what_the_environment_does_not_set() {
    let folder = tempfile::tempdir().unwrap();
    let write = |text: &str| std::fs::write(folder.path().join(".env"), text).unwrap();
    write(
        "\u{FEFF}MAILPROOF_APIS=link\r\nAPP_NAME=Some other app\r\n# A note\r\nexport MAILPROOF_LOGIN_POLICY='block'\r\n",
    );
    let app =
        Served::start(mailproof().args(["--port", "0"]).env("MAILPROOF_LOGIN_POLICY", "allow"), folder.path()).await;
    assert!(app.process.log().contains("read settings from .env"));
    app.post("/api/v1/users", json!({})).await.expect(404);
    app.unverified("ann", ANN).await;
    app.login(ANN, PASSWORD).await.expect(200);
}

#[tokio::test]
async fn a_bad_line_in_a_dot_env_file_is_named_without_showing_its_value() {
    let folder = tempfile::tempdir().unwrap();
    let write = |text: &str| std::fs::write(folder.path().join(".env"), text).unwrap();
    for (text, line) in [("A=1\nSMTP_PASSWORD=two secrets\n", 2), ("A=\"unclosed secrets\nMAILPROOF_APIS=link\n", 1)] {
        write(text);
        let complaint = Output::of(mailproof().current_dir(&folder)).await.failure();
        assert!(complaint.contains(&format!(".env, line {line}")) && !complaint.contains("secrets"), "{complaint}");
    }
}

#[tokio::test]
async fn a_length_error_states_the_limit() {
    let app = start().await;
    let refused = app
        .post("/api/v1/users", json!({"email": ANN, "password": "aA1!".repeat(65), "firstName": "n".repeat(101)}))
        .await;
    let details = refused["validationDetail"].as_array().unwrap();
    assert_eq!(details.iter().map(|detail| &detail["argument"]).collect::<Vec<_>>(), ["256", "100"]);
}

#[tokio::test]
async fn creating_a_customer_names_the_fields_that_it_ignores() {
    let app = start().await;
    let created =
        app.admin("POST", "/api/Customers/register", json!({"email": ANN, "name": "Ann", "password": PASSWORD})).await;
    assert_eq!(created.expect(201)["ignoredFields"], json!(["password"]));
}

#[tokio::test]
async fn applying_apps_warns_of_a_locale_that_has_no_translation() {
    let app = start().await;
    let file = app.folder.path().join("apps.toml");
    std::fs::write(&file, "[[app]]\nid = 'a'\n[[app.flow]]\nname = 'f'\nversion = '1'\nlocales = ['de-AT', 'it-IT']")
        .unwrap();
    let applied = app.command(&["apps", "apply", file.to_str().unwrap()]).await;
    assert!(
        applied.succeeded
            && applied.stderr.contains("line 6: it-IT has no translation")
            && !applied.stderr.contains("de-AT"),
        "{applied:?}"
    );
}
