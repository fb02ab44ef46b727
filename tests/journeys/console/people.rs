//! An app's own users: finding them by reference, and canceling and erasing all of their verifications.

use super::*;

const NEW_ADDRESS: &str = "ann.new@example.com";

/// Ann is `u7` in the app `default`. In the app `blog` and with the test key, `u7` is somebody else.
struct Namesakes {
    app: TestApp,
    server: Server,
    anns: [Reply; 3],
    others: [(Server, Reply); 2],
}

impl Namesakes {
    async fn start() -> Self {
        let app = TestApp::setup().apps("[[app]]\nid = 'blog'").start().await;
        let (server, blog, tester) =
            (app.server("default").await, app.server("blog").await, app.test_server("default").await);
        let anns = [
            start_for(&server, "u7", "change_email", NEW_ADDRESS).await,
            start_for(&server, "u7", "sign_up", ANN).await,
            start_for(&server, "u7", "sign_in", ANN).await,
        ];
        let (blogs, test) =
            (start_for(&blog, "u7", "sign_in", "bo@example.com").await, start_for(&tester, "u7", "sign_in", ANN).await);
        Self { app, server, anns, others: [(blog, blogs), (tester, test)] }
    }

    /// The status of each of Ann's verifications and then of the others', or null for one that is gone.
    async fn statuses(&self) -> Value {
        let anns = self.anns.iter().map(|it| (&self.server, it));
        let mut statuses = Vec::new();
        for (server, verification) in anns.chain(self.others.iter().map(|(server, it)| (server, it))) {
            let reply = server.fetch(verification).await;
            statuses.push(if reply.status == 404 { Value::Null } else { reply["status"].clone() });
        }
        statuses.into()
    }
}

fn each(story: &Reply, list: &str, field: &str) -> Vec<Value> {
    story[list].as_array().unwrap().iter().map(|item| item[field].clone()).collect()
}

async fn act_on_ann(staff: &Staff, action: &str) -> Reply {
    let form = [("csrf", &*staff.csrf), ("action", action), ("app", "default"), ("reference", "u7")];
    staff.request("POST", "/console/person").form(&form).reply().await
}

#[tokio::test]
async fn a_reference_an_address_or_an_id_shows_all_twelve_verifications_with_their_purposes() {
    let app = TestApp::setup().proxied().start().await;
    let server = app.server("default").await;
    let mut made = vec![start_for(&server, "u7", "change_email", NEW_ADDRESS).await];
    for purpose in ["sign_up", "sign_in", "reset_password", "confirm"].repeat(3).into_iter().skip(1) {
        app.advance(1).await;
        made.insert(0, start_for(&server, "u7", purpose, ANN).await);
    }
    app.proxy().take_calls();
    for text in ["u7", ANN, NEW_ADDRESS, &made[10].string("/id")] {
        let found = story(&app, text).await;
        for field in ["id", "purpose", "email"] {
            assert_eq!(each(&found, "verifications", field), Vec::from_iter(made.iter().map(|it| it[field].clone())));
        }
        assert_eq!(each(&found, "timeline", "kind").iter().filter(|kind| *kind == "verification").count(), 12);
    }
    assert!(app.proxy().take_calls().iter().all(|call| call.operation != "Scan"));
    let page = app.staff("viewer").await.find("u7").reply().await.expect(200).text;
    assert_eq!([page.matches("· Password reset").count(), page.matches("· Change of address").count()], [3, 1]);
}

#[tokio::test]
async fn a_person_with_more_than_fifty_verifications_is_shown_in_pages() {
    let app = TestApp::start().await;
    let (tester, staff) = (app.test_server("default").await, app.staff("viewer").await);
    for _ in 0..53 {
        start_for(&tester, "u7", "sign_in", ANN).await;
    }
    let first = story(&app, "u7").await;
    let older = format!("?q=u7&app=default&test=true&next={}", first.string("/people/0/next"));
    let second = staff.api("GET", &format!("/api/Lookup{older}"), Value::Null).await.expect(200);
    let (newer_ids, older_ids) = (each(&first, "verifications", "id"), each(&second, "verifications", "id"));
    assert_eq!((newer_ids.len(), older_ids.len(), &second["people"][0]["next"]), (50, 3, &Value::Null));
    assert!(older_ids.iter().all(|id| !newer_ids.contains(id)));
    assert!(staff.find("u7").reply().await.text.contains("They have older verifications"));
    assert!(!staff.page(&format!("/console/find{older}")).await.expect(200).text.contains("They have older"));
}

#[tokio::test]
async fn the_page_says_when_an_address_may_have_had_more_than_it_lists() {
    let app = TestApp::setup().set("MAILPROOF_MAILS_PER_ADDRESS_HOUR", 9).start().await;
    let (server, staff) = (app.server("default").await, app.staff("viewer").await);
    for (count, says_so) in [(7, false), (2, true)] {
        for _ in 0..count {
            server.start(ANN, json!({})).await;
        }
        assert_eq!(staff.find(ANN).reply().await.expect(200).text.contains("only its latest eight"), says_so);
    }
}

#[tokio::test]
async fn a_reference_that_two_apps_use_shows_nobody_until_the_app_is_chosen() {
    let Namesakes { app, others: [(_, blogs), _], .. } = Namesakes::start().await;
    let found = story(&app, "u7").await;
    assert_eq!([&found["advice"]["cause"], &found["timeline"]], [&json!("several_people"), &json!([])]);
    assert_eq!(each(&found, "otherPeople", "app"), ["blog", "default", "default"]);
    assert_eq!(each(&found, "otherPeople", "test"), [false, false, true]);
    let chosen = app.admin("GET", "/api/Lookup?q=u7&app=blog", Value::Null).await.expect(200);
    assert_eq!(each(&chosen, "verifications", "id"), [blogs["id"].clone()]);
}

#[tokio::test]
async fn a_test_and_the_live_verifications_of_its_address_are_never_shown_together() {
    let Namesakes { app, others: [_, (_, test)], .. } = Namesakes::start().await;
    assert_eq!(each(&story(&app, ANN).await, "verifications", "test"), [false; 3]);
    assert_eq!(each(&story(&app, &test.string("/id")).await, "verifications", "test"), [true]);
    assert_eq!(advice(&app, &test.string("/id")).await, "test: none");
}

#[tokio::test]
async fn support_cancels_one_persons_verifications_in_the_console() {
    let namesakes = Namesakes::start().await;
    let staff = namesakes.app.staff("support").await;
    for _ in 0..2 {
        let done = act_on_ann(&staff, "cancel_all").await.expect(303);
        assert!(staff.page(done.header("location").unwrap()).await.expect(200).text.contains("tickets are canceled"));
    }
    assert_eq!(namesakes.statuses().await, json!(["canceled", "canceled", "canceled", "pending", "pending"]));
}

#[tokio::test]
async fn a_ticket_is_refused_after_support_has_canceled_through_the_api() {
    let app = TestApp::start().await;
    let (server, staff) = (app.server("default").await, app.staff("support").await);
    server.start(ANN, json!({"purpose": "sign_in", "reference": 7, "return_url": "http://localhost:8000/in"})).await;
    let pressed = app.press(app.last_mail(ANN).await.link()).await;
    let ticket = parameter(pressed.header("location").unwrap_or_else(|| panic!("{pressed:?}")), "ticket");
    for canceled in [1, 0] {
        let reply = staff.api("POST", "/api/Cancellations", json!({"app": "default", "reference": 7})).await;
        assert_eq!(reply.expect(200)["canceled"], canceled);
    }
    let redemption = json!({"ticket": ticket, "purpose": "sign_in"});
    assert_eq!(app.call("POST", "/v1/redemptions", server.key(), redemption).await["code"], "invalid_ticket");
}

#[tokio::test]
async fn an_admin_erases_one_persons_verifications_in_the_console() {
    let namesakes = Namesakes::start().await;
    let staff = namesakes.app.staff("admin").await;
    let question = staff.page("/console/person?action=erase_all&app=default&reference=u7").await.expect(200).text;
    assert!(question.contains(ANN) && question.contains(NEW_ADDRESS) && !question.contains("bo@example.com"));
    for _ in 0..2 {
        act_on_ann(&staff, "erase_all").await.expect(303);
    }
    assert_eq!(namesakes.statuses().await, json!([null, null, null, "pending", "pending"]));
    let table = json!(namesakes.app.dump().await).to_string();
    assert!(namesakes.anns.iter().all(|it| !table.contains(&it.string("/id")["ver_".len()..])));
}

#[tokio::test]
async fn erasing_a_persons_tests_through_the_api_leaves_the_live_verifications() {
    let namesakes = Namesakes::start().await;
    namesakes
        .app
        .admin("DELETE", "/api/Verifications?app=default&reference=u7&test=true", Value::Null)
        .await
        .expect(204);
    assert_eq!(namesakes.statuses().await, json!(["pending", "pending", "pending", "pending", null]));
}

#[tokio::test]
async fn a_viewer_may_not_cancel_and_support_may_not_erase() {
    let Namesakes { app, .. } = Namesakes::start().await;
    for (role, action, buttons) in [("viewer", "cancel_all", [false, false]), ("support", "erase_all", [true, false])] {
        let staff = app.staff(role).await;
        app.expect_no_change(act_on_ann(&staff, action)).await.expect(403);
        let page = staff.find(ANN).reply().await.expect(200).text;
        assert_eq!(["Cancel All Pending", "Erase All Their"].map(|button| page.contains(button)), buttons);
    }
}

#[tokio::test]
async fn a_request_that_names_no_person_is_refused_with_the_field_at_fault() {
    let Namesakes { app, .. } = Namesakes::start().await;
    let staff = app.staff("admin").await;
    for (method, target, field) in [
        ("DELETE", "Verifications?reference=u7", "app"),
        ("DELETE", "Verifications?reference=u7&app=blgo", "app"),
        ("DELETE", "Verifications?reference=u7&app=default%7Ctest", "app"),
        ("DELETE", "Verifications?app=default", "reference"),
        ("DELETE", "Verifications?reference=u7&app=default&test=yes", "test"),
        ("GET", "Lookup?q=u7&test=true", "app"),
        ("GET", "Lookup?q=u7&app=default&next=%23", "next"),
    ] {
        let refused = app.expect_no_change(staff.api(method, &format!("/api/{target}"), Value::Null)).await.expect(400);
        assert!(refused.string("/error/message").contains(field), "{target}: {refused:?}");
    }
}
