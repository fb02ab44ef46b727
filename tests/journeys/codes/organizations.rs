//! Organizations, and invitations to them.

use mailproof_tests::*;

use super::steps::*;

const CY: &str = "cy@example.com";

#[tokio::test]
async fn an_invitation_admits_only_the_invited_address_and_only_once() {
    let app = TestApp::start().await;
    let team = Team::found(&app, ANN).await;
    let id = team.path.rsplit('/').next().unwrap();
    assert_eq!(
        app.me(&team.owner).await.expect(200)["organization"],
        json!({"id": id, "name": "Acme", "role": "owner"})
    );
    let key = team.invite(&app, BO).await;
    let page = app.expect_no_change(app.get(app.last_mail(BO).await.link())).await.expect(200);
    assert!(page.text.contains("Acme"));
    without_effect(&app, async {
        assert_eq!(error_of(&post_user(&app, CY, key.clone()).await), "400 invitation/3");
        for unknown in ["A".repeat(32), "short".to_owned()] {
            assert_eq!(error_of(&post_user(&app, BO, json!({"invitationKey": unknown})).await), "400 invitation/3");
        }
        let as_code = [("verification_code", key["invitationKey"].as_str().unwrap())];
        assert_eq!(app.post_form("/access/useVerificationCode", &as_code).await["error"], "invalid_argument");
    })
    .await;
    let (first, second) = (Pending::with(&app, BO, key.clone()).await, Pending::with(&app, BO, key.clone()).await);

    let member = app.me(&first.sign_in(&app).await).await.expect(200).json;

    assert_eq!(member["organization"], json!({"id": id, "name": "Acme", "role": "member"}));
    assert_eq!(error_of(&second.finish(&app).await), "409 user/1");
    // The invitation stays used even when its address is free again.
    app.admin("DELETE", &format!("/api/Customers/{}", member["id"].as_str().unwrap()), Value::Null).await.expect(204);
    without_effect(&app, async {
        assert_eq!(error_of(&second.finish(&app).await), "401 user/406");
        assert_eq!(error_of(&post_user(&app, BO, key).await), "400 invitation/3");
    })
    .await;
}

#[tokio::test]
async fn an_invitation_lasts_seven_days() {
    let app = TestApp::start().await;
    let key = Team::found(&app, ANN).await.invite(&app, BO).await;

    app.advance(7 * DAY - 5 * MINUTE).await;
    let pending = Pending::with(&app, BO, key.clone()).await;
    app.advance(5 * MINUTE).await;

    assert_eq!(error_of(&without_effect(&app, pending.finish(&app)).await), "400 invitation/3");
    assert_eq!(error_of(&post_user(&app, BO, key).await), "400 invitation/3");
}

#[tokio::test]
async fn an_invitation_links_to_the_apps_own_page() {
    let apps = "[[app]]\nid = 'default'\ninvitation_url = 'https://example.com/join?from=mail'";
    let app = TestApp::setup().apps(apps).start().await;
    Team::found(&app, ANN).await.invite(&app, BO).await;
    assert!(app.last_mail(BO).await.link().starts_with("https://example.com/join?from=mail&invitationKey="));
}

#[tokio::test]
async fn only_its_owner_or_an_admin_manages_an_organization() {
    let app = TestApp::start().await;
    let (team, rival) = (Team::found(&app, ANN).await, Team::found(&app, "rival@example.com").await);
    let member = Pending::with(&app, BO, team.invite(&app, BO).await).await.sign_in(&app).await;
    app.expect_no_change(async {
        for (token, expected) in [(member.as_str(), "403 auth/2"), (&rival.owner, "403 auth/2"), ("none", "401 auth/1")]
        {
            assert_eq!(error_of(&team.invite_as(&app, token, &[CY]).await), expected);
            assert_eq!(error_of(&app.call("DELETE", &team.path, token, Value::Null).await), expected);
        }
    })
    .await;
    rival.invite_as(&app, &app.admin_token().await, &[CY]).await.expect(201);
    app.admin("DELETE", &rival.path, Value::Null).await.expect(204);
}

#[tokio::test]
async fn deleting_an_organization_ends_its_invitations_and_memberships() {
    let app = TestApp::start().await;
    let team = Team::found(&app, ANN).await;
    let member = Pending::with(&app, BO, team.invite(&app, BO).await).await.sign_in(&app).await;
    let pending = Pending::with(&app, CY, team.invite(&app, CY).await).await;

    app.call("DELETE", &team.path, &team.owner, Value::Null).await.expect(204);

    let gone = without_effect(&app, pending.finish(&app)).await.expect(404);
    assert_eq!(gone.json, json!({"group": "organization", "code": 2, "message": "Organization does not exist."}));
    assert_eq!(error_of(&team.invite_as(&app, &team.owner, &[CY]).await), "404 organization/2");
    assert_eq!(app.me(&member).await.expect(200)["organization"], Value::Null);
}

#[tokio::test]
async fn a_refused_list_of_invitees_invites_nobody_and_counts_against_no_limit() {
    let setup = TestApp::setup().set("MAILPROOF_INVITATIONS_PER_DAY", 28);
    let app = setup.set("MAILPROOF_MAILS_PER_ADDRESS_HOUR", 1).start().await;
    let team = Team::found(&app, ANN).await;
    let crowd: Vec<String> = (0..26).map(|n| format!("user{n}@example.com")).collect();
    let crowd: Vec<&str> = crowd.iter().map(String::as_str).collect();
    assert_eq!(team.invite_as(&app, &team.owner, &crowd[..25]).await.expect(201)["invited"], 25);
    assert_eq!(app.all_mails().await.len(), 26);
    let refused: [(&[&str], &str); 5] = [
        (&[], "400 request/0"),
        (&crowd, "400 request/0"),
        (&[BO, "not an address"], "400 request/0"),
        // The second address has reached its limit of one mail an hour.
        (&[BO, crowd[0]], "429 user/400"),
        (&[BO, CY, "di@example.com", "ed@example.com"], "429 user/400"),
    ];

    for (emails, expected) in refused {
        assert_eq!(error_of(&without_effect(&app, team.invite_as(&app, &team.owner, emails)).await), expected);
    }

    let last_three = [BO, "BO@example.com", CY, "di@example.com"];
    assert_eq!(team.invite_as(&app, &team.owner, &last_three).await.expect(201)["invited"], 3);
    team.invite_as(&app, &team.owner, &["ed@example.com"]).await.expect(429);
}
