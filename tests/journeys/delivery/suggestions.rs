//! A likely typo of a well-known provider gets a suggestion.

use mailproof_tests::*;

#[tokio::test]
async fn every_api_suggests_a_fix_for_a_likely_typo_without_applying_it() {
    let app = TestApp::start().await;
    let server = app.server("default").await;
    for (index, (domain, meant)) in
        [("gmail.con", Some("gmail.com")), ("gmial.com", Some("gmail.com")), ("mail.com", None)].into_iter().enumerate()
    {
        let email = |name: &str| format!("{name}@{domain}");
        let replies = [
            ("a", server.create(json!({"email": email("a")})).await),
            ("b", server.twilio("POST", "Verifications", &[("To", &email("b")), ("Channel", "email")]).reply().await),
            ("c", app.register(&format!("user{index}"), &email("c")).await),
            ("d", app.post("/api/v1/users", json!({"email": email("d"), "password": "short"})).await.expect(400)),
            ("e", app.post("/v2/app-registrations", json!({"project": "default", "email": email("e")})).await),
            ("f", app.post("/api/v1/auth/forgot-password", json!({"email": email("f")})).await),
            ("g", app.admin("POST", "/api/Customers/register", json!({"email": email("g"), "name": "Jo"})).await),
        ];
        for (name, reply) in replies {
            assert_eq!(reply["suggestion"], json!(meant.map(|domain| format!("{name}@{domain}"))), "{}", reply.text);
        }
    }
    assert_eq!((app.mails("a@gmail.con").await.len(), app.mails("a@gmail.com").await.len()), (1, 0));
}
