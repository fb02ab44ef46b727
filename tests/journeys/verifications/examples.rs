//! The example apps and the README's snippet, from sign-up to verified.

use std::process::Command;

use mailproof_tests::*;

use super::*;

async fn takes_people_from_sign_up_to_verified(mut program: Command, own_code: &str) {
    let source = read(own_code);
    assert!(source.lines().count() < 40, "{own_code} is too long");
    let port = free_port();
    let site = Client::new(&format!("http://127.0.0.1:{port}"));
    let apps = read("examples/apps.toml").replace("http://127.0.0.1:8000", &site.url);
    let (app, server) = start_with(TestApp::setup().apps(apps).set("WEBHOOK_SECRET", Receiver::WEBHOOK_SECRET)).await;
    program.current_dir(app.folder.path()).env("PORT", port.to_string()).env("PYTHONDONTWRITEBYTECODE", "1");
    program.envs([
        ("MAILPROOF_URL", &*app.url),
        ("MAILPROOF_KEY", server.key()),
        ("WEBHOOK_SECRET", Receiver::WEBHOOK_SECRET),
    ]);
    let mut process = Process::start(&mut program, &app.folder.path().join("example.log"));
    process.wait_for("Running on").await;
    let sign_up = async |email| {
        site.post_form("/sign-up", &[("email", email)]).await.expect(303).header("location").unwrap().to_owned()
    };
    let lists = async |line: &str| site.get("/").await.text.contains(line);

    // A stranger types Ann's address first. She types her code, and comes back through the redirect.
    let (_, page) = (sign_up(ANN).await, sign_up("Ann@example.com").await);
    let mut entered = Vec::new();
    for mail in app.mails(ANN).await {
        entered.push(
            app.post_form("/v1/check-email", &[("token", &parameter(&page, "token")), ("code", &mail.code())]).await,
        );
    }
    let back = entered.last().unwrap().header("location").unwrap();
    assert!(site.get(back).await.expect(200).text.contains("is verified"));
    assert!(lists("1 ann@example.com: waiting").await && lists("2 ann@example.com: verified").await);
    site.get("/verified?verification=../keys").await.expect(400);
    assert!(site.post_form("/sign-up", &[("email", "nobody")]).await.expect(400).text.contains('@'));

    let forged =
        json!({"type": "verification.verified", "data": {"status": "verified", "reference": "1", "email": ANN}});
    let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs();
    let forged =
        site.request("POST", "/webhook").header("webhook-id", "msg_1").header("webhook-timestamp", now).json(&forged);
    forged.header("webhook-signature", format!("v1,{}=", "A".repeat(43))).reply().await.expect(400);
    assert!(lists("1 ann@example.com: waiting").await);

    // Bo presses the link on his phone, and never follows the redirect.
    sign_up("bo@example.com").await;
    app.press(app.last_mail("bo@example.com").await.link()).await.expect(303);
    eventually("the webhook", || async { lists("bo@example.com: verified").await.then_some(()) }).await;
}

#[tokio::test]
#[ignore = "needs python3 with examples/python/requirements.txt"]
async fn the_python_example_works() {
    let mut python = isolated("python3");
    python.arg(repository("examples/python/app.py"));
    takes_people_from_sign_up_to_verified(python, "examples/python/mailproof.py").await;
}

#[tokio::test]
#[ignore = "needs node"]
async fn the_node_example_works() {
    let mut node = isolated("node");
    node.arg(repository("examples/node/app.mjs"));
    takes_people_from_sign_up_to_verified(node, "examples/node/mailproof.mjs").await;
}

#[tokio::test]
#[ignore = "needs python3 with httpx"]
async fn the_readmes_two_calls_verify_the_right_user_and_only_after_the_press() {
    let (app, server) = start().await;
    let snippet = code_blocks("README.md", "python")[0].replace("http://localhost:3000", &app.url);
    let run = async |call: &str| {
        let mut python = isolated("python3");
        python.args(["-c", &format!("{snippet}\nprint({call})")]).env("MAILPROOF_KEY", server.key());
        Output::of(&mut python).await.success().trim().to_owned()
    };
    app.get(&run("start(17, 'ann@example.com')").await).await.expect(200);
    let finish = format!("finish('ver_' + {})", app.items("verification").await[0]["id"]);
    assert_eq!(run(&finish).await, "None");
    let pressed = app.press(app.last_mail(ANN).await.link()).await.expect(303);
    let finish = format!("finish('{}')", parameter(pressed.header("location").unwrap(), "verification"));
    assert_eq!(run(&finish).await, "('17', 'ann@example.com')");
}
