//! The demo's and the inbox's replies, as HTTP shows them.

use mailproof_tests::{Send, TestApp, json, registration};

/// The numbers of the mails that a page lists, in its order.
fn listed(page: &str) -> Vec<&str> {
    page.split(r#"data-number=""#).skip(1).map(|rest| rest.split_once('"').unwrap().0).collect()
}

#[tokio::test]
async fn the_inbox_lists_mail_newest_first_for_all_addresses_or_one() {
    let app = TestApp::start().await;
    assert!(listed(&app.get("/_dev/inbox").await.expect(200).text).is_empty());
    app.unverified("ann", "ann+news@example.com").await;
    let first = app.last_mail("ann+news@example.com").await;
    app.sign_up("bob@example.com").await;
    let code = app.last_mail("bob@example.com").await.code();
    app.resend("ann+news@example.com").await.expect(200);
    app.all_mails().await;

    for (target, numbers) in [
        ("/_dev/inbox", &["3", "2", "1"][..]),
        ("/_dev/inbox?to=Ann%2Bnews@example.com", &["3", "1"]),
        ("/_dev/inbox?to=ann+news@example.com", &["3", "1"]),
        ("/_dev/inbox?to=nobody@example.com", &[]),
        ("/_dev/inbox/after/1", &["3", "2"]),
        ("/_dev/inbox/after/1?to=bob@example.com", &["2"]),
        ("/_dev/inbox/after/3", &[]),
    ] {
        assert_eq!(listed(&app.get(target).await.expect(200).text), numbers, "{target}");
    }
    assert!(app.get("/_dev/inbox").await.text.contains(&format!("\n{code}\n")));
    assert!(app.get("/_dev/inbox/1").await.expect(200).text.starts_with(&first.html));

    for (target, status) in [
        ("/_dev/inbox?to=nobody", 400),
        ("/_dev/inbox/0", 404),
        ("/_dev/inbox/4", 404),
        ("/_dev/inbox/first", 404),
        ("/_dev/inbox/after/-1", 404),
        ("/_dev/verified", 400),
    ] {
        assert_eq!(app.get(target).await.expect(status)["status"], "error", "{target}");
    }
}

#[tokio::test]
async fn the_demo_can_ask_whether_an_address_is_verified() {
    let app = TestApp::start().await;
    app.unverified("ann", "ann+news@example.com").await;
    let first = app.last_mail("ann+news@example.com").await;
    let state = "/_dev/verified?to=ann%2Bnews@example.com";
    assert_eq!(app.get(state).await.json, json!({"verified": false}));
    app.press(first.link()).await.expect(200);
    assert_eq!(app.get(state).await.json, json!({"verified": true}));
}

#[tokio::test]
async fn the_inbox_escapes_text_from_users_and_apps() {
    let markup = r#""></pre><marquee>"#;
    let app = TestApp::setup().apps(format!("[[app]]\nid = 'default'\nname = '{markup}'")).start().await;
    let mut body = registration("ann", "o'neil&co@example.com");
    body["display_name"] = markup.into();
    app.post("/api/v1/auth/register", body).await.expect(201);
    assert!(app.last_mail("o'neil&co@example.com").await.subject.contains(markup));

    for target in ["/_dev/inbox", "/_dev/inbox?to=o'neil%26co@example.com", "/_dev/inbox/after/0", "/_dev/inbox/1"] {
        let page = app.get(target).await.expect(200).text;
        assert!(page.contains("&lt;marquee&gt;") && !page.contains("<marquee") && !page.contains("neil&co"), "{page}");
    }
}

#[tokio::test]
async fn another_site_can_link_to_the_demo_but_cannot_read_the_inbox() {
    let app = TestApp::start().await;
    app.unverified("ann", "ann@example.com").await;
    app.last_mail("ann@example.com").await;
    let from_another_site = |target| app.request("GET", target).header("sec-fetch-site", "cross-site").reply();

    assert!(listed(&from_another_site("/").await.expect(200).text).is_empty());
    for target in ["/_dev/inbox", "/_dev/inbox/1", "/_dev/inbox/after/0", "/_dev/verified?to=ann@example.com"] {
        assert_eq!(from_another_site(target).await.expect(403)["code"], "foreign_origin");
    }
    assert_eq!(app.post("/", json!({})).await.expect(405)["code"], "method_not_allowed");
}

#[tokio::test]
async fn the_demo_and_the_inbox_have_a_strict_content_security_policy() {
    let app = TestApp::start().await;
    app.unverified("ann", "ann@example.com").await;
    app.last_mail("ann@example.com").await;
    for (target, ancestors, runs_scripts) in
        [("/", "'none'", true), ("/_dev/inbox", "'none'", true), ("/_dev/inbox/1", "'self'", false)]
    {
        let page = app.get(target).await.expect(200);
        let policy = page.header("content-security-policy").unwrap();
        assert!(policy.starts_with("default-src 'none';") && !policy.contains("http"), "{policy}");
        assert!(policy.contains(&format!("frame-ancestors {ancestors};")), "{policy}");
        assert_eq!(policy.contains("script-src"), runs_scripts, "{policy}");
        assert!(!(runs_scripts && policy.contains("unsafe")), "{policy}");
        assert_eq!(page.header("cache-control"), Some("no-store"));
    }
    let inbox = app.get("/_dev/inbox").await.text;
    assert!(inbox.contains(r#" sandbox=""#) && !inbox.contains("allow-scripts"));
}
