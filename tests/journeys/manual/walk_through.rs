//! The manual's walk-through of a sign-up by link, run as it is written.

use mailproof_tests::*;

#[tokio::test]
#[ignore = "needs sh and curl"]
async fn the_manuals_walk_through_ends_with_a_verified_account() {
    let folder = tempfile::tempdir().unwrap();
    let app = Served::start(mailproof().args(["--port", "0"]), folder.path()).await;
    let blocks = code_blocks("docs/accounts.md", "sh");
    let [register, verify, ..] = blocks.iter().filter(|block| block.contains("curl")).collect::<Vec<_>>()[..] else {
        panic!("the walk-through has two steps");
    };
    let run = async |block: &str| {
        let script = block.replace("localhost:3000", app.url.trim_start_matches("http://"));
        Output::of(isolated("sh").args(["-ec", &script])).await.success()
    };

    assert!(run(register).await.contains(r#""email_verified":false"#));
    // Takes a person longer than it takes the mail.
    app.wait_for_mail("ann@example.com", 1).await;
    assert!(run(verify).await.contains("Email verified successfully"));

    let token = Output::of(mailproof().arg("admin-token").current_dir(folder.path())).await.success();
    let customer = app.request("GET", "/api/Customers?email=ann@example.com").bearer_auth(token.trim()).reply().await;
    assert_eq!(customer.expect(200)["emailVerified"], true);
}
