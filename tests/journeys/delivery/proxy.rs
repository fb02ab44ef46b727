//! Behind a CDN.

use mailproof_tests::*;

use super::steps::*;

fn behind(header: &str) -> Setup {
    let setup = TestApp::setup().set("MAILPROOF_RESETS_PER_IP", 1).set("MAILPROOF_PROXY_IP_HEADER", header);
    setup.set("MAILPROOF_PROXY_SECRET", "the-new-secret, the-old-secret")
}

/// Each visitor has one request.
async fn expect_visits(app: &TestApp, header: &str, visits: &[(&str, &str, u16)]) {
    for (index, (secret, visitor, status)) in visits.iter().enumerate() {
        let request = app.request("POST", "/api/v1/auth/forgot-password").header(header, *visitor);
        let request = request.header("X-Mailproof-Proxy-Secret", *secret);
        let reply = request.json(&json!({"email": format!("ann{index}@example.com")})).reply().await;
        assert_eq!(reply.status, *status, "{secret} {visitor}");
    }
}

#[tokio::test]
async fn the_client_ip_header_is_trusted_only_with_a_proxy_secret() {
    let visits = [
        ("the-new-secret", "203.0.113.1", 200),
        ("the-old-secret", "203.0.113.2", 200),
        ("the-old-secret", "203.0.113.1", 429),
        ("the-new-secret", "198.51.100.9, 203.0.113.2", 429),
        // These are all the socket's own address.
        ("", "203.0.113.3", 200),
        ("a-guess", "203.0.113.4", 429),
        ("the-new-secret", "nobody", 429),
    ];
    expect_visits(&behind("CF-Connecting-IP").start().await, "CF-Connecting-IP", &visits).await;
}

#[tokio::test]
async fn the_port_in_cloudfronts_client_ip_header_is_ignored() {
    let (header, secrets) = ("CloudFront-Viewer-Address", secrets_manager("stored").await);
    let setup = behind(header).set("MAILPROOF_PROXY_SECRET", "").set("MAILPROOF_PROXY_SECRET_ARN", CREDENTIAL_ARN);
    let app = setup.set("AWS_ENDPOINT_URL_SECRETS_MANAGER", &secrets.url).start().await;
    let visits = [
        ("stored", "203.0.113.1:4000", 200),
        ("stored", "203.0.113.1:4001", 429),
        ("stored", "2001:db8:0:0:0:0:0:1:4000", 200),
        ("stored", "2001:db8::1:4001", 429),
    ];
    expect_visits(&app, header, &visits).await;
}

#[tokio::test]
async fn the_stack_does_not_start_with_a_client_ip_header_but_no_proxy_secret() {
    let header = "CloudFront-Viewer-Address";
    let refusal = refusal_to_start(behind(header).set("MAILPROOF_PROXY_SECRET", "")).await;
    assert!(refusal.contains("MAILPROOF_PROXY_SECRET"), "{refusal}");
}
