//! The mail limit that all aliases of one inbox share.

use mailproof_tests::*;

use super::steps::*;
use crate::codes::steps::Team;
use crate::ownership::steps::recover;

async fn mail(app: &TestApp, email: &str) -> Reply {
    add_customer(app, email).await;
    app.resend(email).await
}

#[tokio::test]
async fn aliases_of_one_inbox_share_a_limit_that_does_not_block_its_owner() {
    let app = TestApp::start().await;
    let own = "ann.lee+shop@gmail.com";
    app.verified("ann", own).await;
    app.advance(DAY).await;

    let mut statuses = Vec::new();
    for index in 0..30 {
        let spelling = ["annlee+{}@gmail.com", "a.nn.lee+{}@gmail.com", "annlee+{}@googlemail.com"][index % 3];
        statuses.push(mail(&app, &spelling.replace("{}", &index.to_string())).await.status);
    }
    assert_eq!(statuses, [[200; 20].as_slice(), &[429; 10]].concat());
    assert_eq!((app.all_mails().await.len(), app.items("account").await.len()), (21, 31));

    mail(&app, "annlee@gmail.com").await.expect(200);
    recover(&app, own).await;
    mail(&app, "a.nnlee@gmail.com").await.expect(429);
    app.admin("DELETE", "/api/Limits?email=annlee@gmail.com", Value::Null).await.expect(204);
    app.resend("a.nnlee@gmail.com").await.expect(200);
}

#[tokio::test]
async fn the_inbox_limit_ignores_dots_only_at_gmail_and_skips_example_domains() {
    let app = TestApp::setup().set("MAILPROOF_MAILS_PER_INBOX_HOUR", 1).start().await;
    for email in ["a.nn@fastmail.com", "an.n@fastmail.com", "ann+1@example.com", "ann+2@example.com"] {
        mail(&app, email).await.expect(200);
    }
    mail(&app, "ann+1@fastmail.com").await.expect(200);
    let refused = mail(&app, "ann+2@fastmail.com").await.expect(429);
    app.advance(refused.retry_after()).await;
    app.resend("ann+2@fastmail.com").await.expect(200);
}

#[tokio::test]
async fn each_alias_in_a_list_of_invitees_counts_against_the_inbox_limit() {
    let app = TestApp::setup().set("MAILPROOF_MAILS_PER_INBOX_HOUR", 2).start().await;
    let team = Team::found(&app, ANN).await;
    let spellings = ["bob+1@fastmail.com", "bob+2@fastmail.com", "bob+3@fastmail.com"];
    team.invite_as(&app, &team.owner, &spellings).await.expect(429);
    team.invite_as(&app, &team.owner, &spellings[..2]).await.expect(201);
    assert_eq!(app.all_mails().await.len(), 3);
}
