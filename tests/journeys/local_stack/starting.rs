//! Starting, and starting again.

use mailproof_tests::*;

#[tokio::test]
async fn accounts_the_inbox_and_the_clock_survive_a_restart() {
    let folder = tempfile::tempdir().unwrap();
    let serve =
        async || Served::start(mailproof().args(["serve", "--port", "0", "--data", "a/b"]), folder.path()).await;
    let app = serve().await;
    app.unverified("ann", ANN).await;
    app.advance(DAY).await;
    app.resend(ANN).await.expect(200);
    let before = app.mails(ANN).await;
    drop(app);

    let app = serve().await;

    let after = app.mails(ANN).await;
    assert_eq!(after.iter().map(|mail| &mail.0).collect::<Vec<_>>(), [&before[0].0, &before[1].0]);
    assert_eq!(app.post("/_dev/clock", json!({"advance_seconds": 0})).await["offset_seconds"], DAY);
    app.verify(&before[0].token(), ANN).await.expect(401);
    app.verify(&before[1].token(), ANN).await.expect(200);
    assert_eq!(std::fs::read_to_string(folder.path().join("a/b/.gitignore")).unwrap(), "*\n");
}

#[tokio::test]
async fn a_second_serve_on_the_same_folder_or_port_says_so_and_leaves_the_first_alone() {
    let folder = tempfile::tempdir().unwrap();
    let mut first = Served::start(mailproof().args(["--port", "0"]), folder.path()).await;
    assert_eq!(first.process.wait_for("Inbox:").await, format!("{}/_dev/inbox", first.url));
    let port = first.url.rsplit(':').next().unwrap();

    for (arguments, complaint) in [
        (["--port", "0", "--data", ".mailproof"], format!("in use by the Mailproof at {}; pass --data", first.url)),
        (["--port", port, "--data", "other"], format!("port {port} could not be opened; pass --port")),
    ] {
        let said = Output::of(mailproof().current_dir(folder.path()).args(arguments)).await.failure();
        assert!(said.contains(&complaint), "{said}");
    }

    first.verified("ann", ANN).await;
}

#[tokio::test]
async fn a_bad_setting_stops_the_start_with_its_name() {
    let folder = tempfile::tempdir().unwrap();
    for (name, value) in [
        ("MAILPROOF_SIGNUPS_PER_IP", "five"),
        ("MAILPROOF_MAILS_PER_ADDRESS_HOUR", "0"),
        ("MAILPROOF_PURGE_AFTER_DAYS", "-1"),
        ("MAILPROOF_LINK_ORIGINS", "https://*.example.com"),
        ("MAILPROOF_LINK_ORIGINS", "https://example.com/app"),
        ("MAILPROOF_PUBLIC_URL", "example.com"),
        ("MAILPROOF_BLOCKED_DOMAINS", "@example.com"),
        ("MAILPROOF_LOGIN_POLICY", "deny"),
        ("MAILPROOF_SECRET", "short"),
        ("EMAIL_PROVIDER", "pigeon"),
    ] {
        let log = folder.path().join("serve.log");
        let mut serve =
            Process::start(mailproof().current_dir(folder.path()).args(["--port", "0"]).env(name, value), &log);

        let complaint = serve.wait_for("error: ").await;

        assert!(complaint.contains(name) && !serve.log().contains("is running"), "{name}: {}", serve.log());
    }
}
