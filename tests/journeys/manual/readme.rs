//! The README's integration, run as it is written.

use mailproof_tests::*;

struct Reader {
    app: TestApp,
    server: Server,
}

impl Reader {
    async fn start() -> Self {
        let app = TestApp::start().await;
        Self { server: app.server("default").await, app }
    }

    async fn run(&self, call: &str) -> String {
        let snippet = code_blocks("README.md", "python")[0].replace("http://localhost:3000", &self.app.url);
        let mut python = isolated("python3");
        python.args(["-c", &format!("{snippet}\nprint({call})")]).env("MAILPROOF_KEY", self.server.key());
        Output::of(&mut python).await.success().trim().to_owned()
    }

    /// Starts a verification in a browser whose cookie is `c1`, and presses its link.
    async fn ticket_for(&self, purpose: &str) -> String {
        self.app.get(&self.run(&format!("start('{purpose}', '{ANN}', 17, 'c1')")).await).await.expect(200);
        let pressed = self.app.press(self.app.last_mail(ANN).await.link()).await.expect(303);
        parameter(pressed.header("location").unwrap(), "ticket")
    }
}

#[tokio::test]
#[ignore = "needs python3 with httpx"]
async fn the_readmes_two_calls_give_the_user_once_and_only_for_the_tickets_own_purpose() {
    let reader = Reader::start().await;
    for purpose in ["sign_up", "sign_in", "reset_password", "change_email"] {
        let ticket = reader.ticket_for(purpose).await;
        assert_eq!(reader.run(&format!("finish('invite', '{ticket}', 'c1')")).await, "None");
        let finish = format!("finish('{purpose}', '{ticket}', 'c1')");
        assert_eq!(reader.run(&format!("{finish}, {finish}")).await, "('17', 'ann@example.com', True) None");
    }
}

#[tokio::test]
#[ignore = "needs python3 with httpx"]
async fn the_readmes_integration_notices_a_ticket_in_another_browser() {
    let reader = Reader::start().await;
    let ticket = reader.ticket_for("sign_in").await;
    assert_eq!(reader.run(&format!("finish('sign_in', '{ticket}', 'c2')")).await, "('17', 'ann@example.com', False)");
}

#[tokio::test]
#[ignore = "needs python3 with httpx"]
async fn the_readmes_integration_mails_no_sign_in_to_an_unknown_address() {
    let reader = Reader::start().await;
    reader.app.get(&reader.run(&format!("start('sign_in', '{ANN}', None, 'c1')")).await).await.expect(200);
    assert!(reader.app.mails(ANN).await.is_empty());
}
