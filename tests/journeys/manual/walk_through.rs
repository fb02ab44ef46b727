//! The manual's walk-throughs and recipes, run as they are written.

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

/// A shell in which the first block of docs/flows.md has been run.
struct Shell {
    app: Served,
    folder: tempfile::TempDir,
    preamble: String,
}

impl Shell {
    async fn open() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let app = Served::start(mailproof().args(["--port", "0"]), folder.path()).await;
        let mut shell = Self { app, folder, preamble: String::new() };
        let first = &code_blocks("docs/flows.md", "sh")[0];
        let key = shell.run(&format!("{first}echo $KEY")).await;
        shell.preamble = first.replace("$(mailproof key add backend)", key.trim());
        shell
    }

    async fn run(&self, block: &str) -> String {
        let script = format!("mailproof() {{ \"$BINARY\" \"$@\"; }}\n{}{block}", self.preamble);
        let mut sh = isolated("sh");
        sh.args(["-ec", &script.replace("localhost:3000", self.app.url.trim_start_matches("http://"))]);
        Output::of(sh.env("BINARY", binary("mailproof-under-test")).current_dir(self.folder.path())).await.success()
    }

    /// Runs the first block of the verification API's pages that has `text`, after `variables`. Gives its replies.
    async fn follow(&self, text: &str, variables: &str) -> Vec<Value> {
        let mut blocks = ["docs/flows.md", "docs/verifications.md"].into_iter().flat_map(|it| code_blocks(it, "sh"));
        let block = blocks.find(|block| block.contains(text)).unwrap_or_else(|| panic!("no recipe has {text}"));
        let printed = self.run(&format!("{variables}\n{block}")).await;
        serde_json::Deserializer::from_str(&printed).into_iter().map(|reply| reply.expect(&printed)).collect()
    }

    /// Gives the verification and its mail.
    async fn start(&self, purpose: &str) -> (Value, Mail) {
        let started = self.follow(&format!(r#"verifications '{{"purpose": "{purpose}""#), "").await.remove(0);
        assert_eq!((&started["status"], &started["ignored_fields"]), (&json!("pending"), &Value::Null), "{started}");
        let mail = self.app.last_mail(started["email"].as_str().unwrap()).await;
        (started, mail)
    }
}

#[tokio::test]
#[ignore = "needs sh and curl"]
async fn each_of_the_manuals_recipes_with_a_link_ends_with_a_redeemed_ticket() {
    let shell = Shell::open().await;
    for purpose in ["sign_up", "sign_in", "reset_password", "change_email", "subscribe", "invite"] {
        let (started, mail) = shell.start(purpose).await;
        let pressed = shell.app.press(mail.link()).await.expect(303);
        let back = pressed.header("location").unwrap();
        assert!(back.starts_with(&format!("http://localhost:8000/finish/{purpose}?")), "{back}");

        let redemption = &code_blocks("docs/flows.md", "sh")[2].replace("sign_up", purpose);
        let redeemed = shell.run(&format!("TICKET={}\n{redemption}", parameter(back, "ticket"))).await;

        let redeemed: Value = serde_json::from_str(&redeemed).unwrap();
        assert!(redeemed["id"] == started["id"] && redeemed["redeemed_at"].is_string(), "{redeemed}");
    }
}

#[tokio::test]
#[ignore = "needs sh and curl"]
async fn the_manuals_recipe_confirms_an_action_by_its_code() {
    let shell = Shell::open().await;
    let (started, mail) = shell.start("confirm").await;
    let checked = shell.follow("$ID/check", &format!("ID={} CODE={}", started["id"], mail.code())).await.remove(0);
    assert_eq!((&checked["status"], &checked["metadata"]), (&json!("verified"), &json!({"delete_project": 42})));
}

#[tokio::test]
#[ignore = "needs sh and curl"]
async fn the_manuals_decoy_mails_nothing() {
    let shell = Shell::open().await;
    assert_eq!(shell.follow(r#""decoy": true"#, "").await[0]["decoy"], true);
    assert!(shell.app.all_mails().await.is_empty());
}

#[tokio::test]
#[ignore = "needs sh and curl"]
async fn the_manuals_recipes_cancel_list_and_erase_a_users_verifications() {
    const LIST: &str = r#"curl -s "localhost:3000/v1/verifications?reference"#;
    let shell = Shell::open().await;
    shell.start("sign_in").await;
    assert_eq!(shell.follow("api cancellations", "").await, [json!({"canceled": 1})]);
    assert_eq!(shell.follow(LIST, "").await[0]["data"][0]["status"], "canceled");
    shell.start("sign_in").await;
    shell.follow("-X DELETE", "").await;
    assert_eq!(shell.follow(LIST, "").await[0]["data"], json!([]));
}

#[tokio::test]
#[ignore = "needs sh, curl and jq"]
async fn the_manuals_recipe_for_a_test_key_signs_in_with_no_mail() {
    let shell = Shell::open().await;
    let redeemed = shell.follow("--test", "").await.remove(0);
    assert!(redeemed["test"] == true && redeemed["redeemed_at"].is_string(), "{redeemed}");
    assert!(shell.app.all_mails().await.is_empty());
}

#[tokio::test]
#[ignore = "needs sh and curl"]
async fn the_manuals_bot_is_slowed_and_named_by_the_doctor() {
    let block = code_blocks("docs/launch-day.md", "sh").into_iter().find(|block| block.contains("curl")).unwrap();

    let printed = Shell::open().await.run(&block.replace("mailproof doctor", "! mailproof doctor")).await;

    assert!(printed.starts_with("201 ") && printed.contains(" 429 "), "{printed}");
    assert!(printed.contains("key/bot/none is slowed"), "{printed}");
}
