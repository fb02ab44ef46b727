//! The example apps, through each of their flows.

use mailproof_tests::*;

use super::chromium::Chromium;

const NEW_ADDRESS: &str = "ann@example.org";
const PASSWORDS: [&str; 3] = ["the first password", "the second password", "the third password"];

#[tokio::test]
#[ignore = "needs chromedriver, axe-core, and python3 with examples/python/requirements.txt"]
async fn the_python_example_takes_a_person_through_every_flow() {
    Visit::through_every_flow("python3", "examples/python/app.py").await;
}

#[tokio::test]
#[ignore = "needs chromedriver, axe-core and node"]
async fn the_node_example_takes_a_person_through_every_flow() {
    Visit::through_every_flow("node", "examples/node/app.mjs").await;
}

#[test]
fn each_example_has_at_most_60_lines_of_mailproof_code_and_all_of_them_in_one_file() {
    for (folder, extension) in [("examples/python", "py"), ("examples/node", "mjs")] {
        let own = repository(&format!("{folder}/mailproof.{extension}"));
        let source = read(&own);
        assert!(source.lines().count() <= 60 && source.lines().all(|line| line.len() <= 120), "{folder}");
        for other in files(&repository(folder), extension).iter().filter(|file| **file != own) {
            let words = ["MAILPROOF_", "/v1", "reference", "metadata", "decoy", "page_url"];
            assert_eq!(words.iter().find(|word| read(other).contains(**word)), None, "{}", other.display());
        }
    }
}

struct Visit {
    browser: Chromium,
    site: Client,
    example: Process,
    app: TestApp,
}

impl Visit {
    async fn through_every_flow(program: &str, script: &str) {
        let mut visit = Self::start(program, script).await;
        visit.signs_up_by_code().await;
        visit.example.wait_for("Event verification.verified").await;
        visit.signs_in_by_link_once().await;
        visit.is_asked_before_a_ticket_from_another_browser_signs_in().await;
        visit.cannot_tell_who_has_an_account().await;
        visit.resets_the_password().await;
        visit.changes_the_password_which_ends_a_mailed_link().await;
        visit.changes_the_address().await;
        visit.cannot_forge_a_form_or_an_event().await;
        visit.browser.finish(&[&visit.app.url, &visit.site.url]).await;
    }

    async fn start(program: &str, script: &str) -> Self {
        let port = free_port();
        let site = Client::new(&format!("http://127.0.0.1:{port}"));
        let apps = read("examples/apps.toml").replace("http://127.0.0.1:8000", &site.url);
        let app = TestApp::setup().with_ip_limits().apps(apps).set("WEBHOOK_SECRET", Receiver::WEBHOOK_SECRET);
        let app = app.start().await;
        let mut command = isolated(program);
        command.arg(repository(script)).current_dir(app.folder.path()).envs([
            ("PORT", &*port.to_string()),
            ("PYTHONDONTWRITEBYTECODE", "1"),
            ("MAILPROOF_URL", &app.url),
            ("MAILPROOF_KEY", app.server("default").await.key()),
            ("WEBHOOK_SECRET", Receiver::WEBHOOK_SECRET),
        ]);
        let mut example = Process::start(&mut command, &app.folder.path().join("example.log"));
        example.wait_for("Running on").await;
        Self { browser: Chromium::start().await, site, example, app }
    }

    /// Fills in and sends a form of the page that is open.
    async fn send(&self, action: &str, fields: &[(&str, &str)]) {
        for (name, text) in fields {
            self.browser.fill(&format!("[action='{action}'] [name={name}]"), text).await;
        }
        self.browser.click(&format!("[action='{action}'] button")).await;
    }

    async fn send_from_home(&self, action: &str, fields: &[(&str, &str)]) {
        self.browser.goto(&self.site.url).await.unwrap();
        self.send(action, fields).await;
    }

    /// Ends on Mailproof's waiting page, and gives its text.
    async fn ask(&self, purpose: &str, email: &str) -> String {
        self.send_from_home(&format!("/start/{purpose}"), &[("email", email)]).await;
        self.browser.sees("[name=code]", "").await;
        self.browser.sees("main", "").await.text().await.unwrap()
    }

    async fn type_code(&self, email: &str) {
        self.browser.fill("[name=code]", &format!("{}\n", self.app.last_mail(email).await.code())).await;
    }

    async fn is_signed_in_as(&self, email: &str) {
        self.browser.sees("h1", &format!("Signed in as {email}")).await;
    }

    async fn sign_out(&self) {
        self.send_from_home("/sign-out", &[]).await;
        self.browser.sees("h1", "Welcome").await;
    }

    /// Where the newest mail's button leads, when it is pressed outside the browser.
    async fn way_back(&self, email: &str) -> String {
        let pressed = self.app.press(self.app.last_mail(email).await.link()).await.expect(303);
        pressed.header("location").unwrap().to_owned()
    }

    async fn signs_up_by_code(&self) {
        self.send_from_home("/start/sign_up", &[("email", "ann@localhost")]).await;
        self.browser.sees("[role=alert]", "dot").await;
        self.ask("sign_up", "Ann@Example.com").await;
        self.type_code(ANN).await;
        self.send("/continue", &[("password", PASSWORDS[0])]).await;
        self.is_signed_in_as(ANN).await;
        self.sign_out().await;
    }

    async fn signs_in_by_link_once(&self) {
        self.ask("sign_in", "ANN@example.com").await;
        let back = self.way_back(ANN).await;
        self.browser.goto(back.replace("/sign_in", "/reset_password")).await.unwrap();
        self.browser.sees("[role=alert]", "no longer works").await;
        self.browser.goto(&back).await.unwrap();
        self.is_signed_in_as(ANN).await;
        self.sign_out().await;
        self.browser.goto(&back).await.unwrap();
        self.browser.sees("[role=alert]", "no longer works").await;
    }

    async fn is_asked_before_a_ticket_from_another_browser_signs_in(&self) {
        self.ask("sign_in", ANN).await;
        self.browser.goto(&self.site.url).await.unwrap();
        self.browser.delete_all_cookies().await.unwrap();
        self.browser.goto(self.way_back(ANN).await).await.unwrap();
        self.browser.sees("h1", &format!("Continue as {ANN}?")).await;
        self.send("/continue", &[]).await;
        self.is_signed_in_as(ANN).await;
        self.sign_out().await;
    }

    async fn cannot_tell_who_has_an_account(&self) {
        let without_countdown = |text: String| text.replace(|c: char| c.is_ascii_digit(), "");
        for purpose in ["sign_in", "reset_password", "sign_up"] {
            assert!(self.app.mails("bob@example.com").await.is_empty());
            let unknown = self.ask(purpose, "bob@example.com").await.replace("bob@", "ann@");
            assert_eq!(without_countdown(unknown), without_countdown(self.ask(purpose, ANN).await));
        }
        self.type_code(ANN).await;
        self.browser.sees("[role=alert]", "already has an account").await;
    }

    async fn resets_the_password(&self) {
        self.ask("reset_password", ANN).await;
        self.browser.goto(self.app.last_mail(ANN).await.link()).await.unwrap();
        self.browser.click("form button").await;
        self.send("/continue", &[("password", PASSWORDS[1])]).await;
        self.is_signed_in_as(ANN).await;
        self.sign_out().await;
        self.send("/sign-in", &[("email", ANN), ("password", PASSWORDS[0])]).await;
        self.browser.sees("[role=alert]", "Wrong").await;
    }

    async fn changes_the_password_which_ends_a_mailed_link(&self) {
        self.ask("sign_in", ANN).await;
        let link = self.app.last_mail(ANN).await.link().to_owned();
        self.send_from_home("/sign-in", &[("email", ANN), ("password", PASSWORDS[1])]).await;
        self.send("/change-password", &[("current", PASSWORDS[1]), ("password", PASSWORDS[2])]).await;
        self.browser.sees("[role=alert]", "has been changed").await;
        self.app.get(&link).await.expect(410);
    }

    async fn changes_the_address(&self) {
        self.send_from_home("/change-email", &[("email", NEW_ADDRESS), ("current", PASSWORDS[0])]).await;
        self.browser.sees("[role=alert]", "Wrong").await;
        self.send("/change-email", &[("email", NEW_ADDRESS), ("current", PASSWORDS[2])]).await;
        self.browser.sees("[name=code]", "").await;
        // Whoever reads the new mailbox, and is not signed in, changes nothing and uses nothing up.
        let back = self.way_back(NEW_ADDRESS).await;
        assert!(self.site.get(&back).await.expect(400).text.contains("Sign in here first"));
        self.browser.goto(&back).await.unwrap();
        self.is_signed_in_as(NEW_ADDRESS).await;
        self.sign_out().await;
        self.send("/sign-in", &[("email", NEW_ADDRESS), ("password", PASSWORDS[2])]).await;
        self.is_signed_in_as(NEW_ADDRESS).await;
    }

    async fn cannot_forge_a_form_or_an_event(&self) {
        self.site.post_form("/start/sign_up", &[("email", "cy@example.com"), ("csrf", "")]).await.expect(403);
        assert!(self.app.mails("cy@example.com").await.is_empty());

        let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs();
        let event = self.site.request("POST", "/webhook").json(&json!({"type": "verification.verified", "data": {}}));
        let event = event.header("webhook-id", "msg_1").header("webhook-timestamp", now);
        event.header("webhook-signature", format!("v1,{}=", "A".repeat(43))).reply().await.expect(400);
    }
}
