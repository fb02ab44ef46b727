//! The local stack has no login and shows live links, so it keeps other sites out.

use mailproof_tests::*;

const REGISTER: &str = "/api/v1/auth/register";

#[tokio::test]
async fn only_localhost_gets_the_inbox_and_only_it_or_the_public_url_gets_the_api() {
    let app = TestApp::setup().set("MAILPROOF_PUBLIC_URL", "https://tunnel.example").start().await;
    let register = |host| app.request("POST", REGISTER).header("host", host).json(&registration("ann", ANN)).reply();
    let read_inbox = |host| app.request("GET", "/_dev/mail").header("host", host).reply();

    app.expect_no_change(async {
        for host in ["other.example", "localhost.other.example", "127.0.0.1.other.example:3000", "x@localhost"] {
            for reply in [register(host).await, read_inbox(host).await] {
                assert_eq!(reply.expect(403)["code"], "foreign_host", "{host}");
            }
        }
    })
    .await;

    for host in ["localhost", "LOCALHOST:3000", "127.0.0.1:3000", "[::1]:3000"] {
        read_inbox(host).await.expect(200);
    }
    register("tunnel.example").await.expect(201);
    assert!(app.last_mail(ANN).await.link().starts_with("https://tunnel.example/verify-email?"));
    assert_eq!(read_inbox("tunnel.example").await.expect(403)["code"], "foreign_origin");
}

#[tokio::test]
async fn other_sites_pages_cannot_use_the_dev_routes() {
    let app = TestApp::start().await;
    let routes = [
        ("GET", "/_dev/inbox"),
        ("GET", "/_dev/mail"),
        ("POST", "/_dev/clock"),
        ("POST", "/_dev/cleanup"),
        ("POST", "/_dev/reload"),
    ];

    for (header, value, status) in [
        ("origin", "https://other.example", 403),
        ("origin", "http://localhost:1", 403),
        ("origin", "null", 403),
        ("sec-fetch-site", "cross-site", 403),
        ("sec-fetch-site", "same-site", 403),
        ("origin", app.url.as_str(), 200),
        ("sec-fetch-site", "same-origin", 200),
        ("sec-fetch-site", "none", 200),
    ] {
        for (method, path) in routes {
            let request = app.request(method, path).header(header, value).json(&json!({"advance_seconds": 1}));
            let reply = request.reply().await;
            assert_eq!((reply.status, reply.header("access-control-allow-origin")), (status, None), "{path} {value}");
        }
    }

    assert_eq!(app.post("/_dev/clock", json!({"advance_seconds": 0})).await["offset_seconds"], 3);
}

#[tokio::test]
async fn no_page_can_call_the_stand_ins_for_aws() {
    let app = TestApp::start().await;
    let backend = Client::new(&app.stack.backend.url);
    let signed = ("authorization", "AWS4-HMAC-SHA256 Credential=test");

    for (headers, status) in [
        (vec![], 403),
        (vec![signed, ("origin", "https://other.example")], 403),
        (vec![signed, ("sec-fetch-site", "same-origin")], 403),
        (vec![signed], 200),
    ] {
        let request = backend.request("POST", "/").header("x-amz-target", "DynamoDB_20120810.ListTables").body("{}");
        let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        let reply = request.reply().await;
        assert_eq!((reply.status, reply.header("access-control-allow-origin")), (status, None), "{headers:?}");
    }
}

#[tokio::test]
async fn the_source_ip_is_the_connections_own_address() {
    let app = TestApp::start().await;
    // Only Linux has all of 127.0.0.0/8 to connect from.
    let peer = if cfg!(target_os = "linux") { "127.0.0.2" } else { "127.0.0.1" };
    let client = reqwest::Client::builder().no_proxy().tls_certs_only([]);
    let client = client.local_address(peer.parse::<std::net::IpAddr>().unwrap()).build().unwrap();
    let request = client.post(app.url.replace("localhost", "127.0.0.1") + REGISTER);

    request.header("x-forwarded-for", "203.0.113.1").json(&registration("ann", ANN)).reply().await.expect(201);

    assert_eq!(app.items("event").await[0]["ip"], peer);
}
