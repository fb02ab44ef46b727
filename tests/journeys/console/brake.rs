//! Seeing and releasing a source that the brake slows.

use super::steps::*;
use super::*;

async fn release_in_console(staff: &Staff) -> Reply {
    staff.request("POST", "/console/release").form(&[("csrf", &*staff.csrf), ("source", SOURCE)]).reply().await
}

async fn release_by_api(app: &TestApp, source: &str) -> Reply {
    app.admin("DELETE", &format!("/api/SlowedSources?source={source}"), Value::Null).await
}

#[tokio::test]
async fn a_slowed_source_is_listed_with_its_figures_until_its_brake_ends() {
    let app = TestApp::start().await;
    let staff = app.staff("support").await;
    assert_eq!(slowed_sources(&app).await, json!([]));

    let count = slow_down(&app, &app.server("default").await).await;

    let listed = &slowed_sources(&app).await[0];
    let figures = ["source", "sent", "bounced", "complained"].map(|name| listed[name].clone());
    assert_eq!(figures, [json!(SOURCE), json!(count), json!(count), json!(0)]);
    let page = staff.page("/console").await.expect(200).text;
    for part in [SOURCE, &format!("<dt>Bounced</dt><dd>{count}</dd>"), listed["until"].as_str().unwrap(), ">Release<"] {
        assert!(page.contains(part), "{part}");
    }
    app.advance(76 * MINUTE).await;
    assert!(!staff.page("/console").await.expect(200).text.contains("Slowed by the brake"));
}

#[tokio::test]
async fn a_release_in_the_console_sends_the_held_mail_even_if_it_is_clicked_twice() {
    let (app, _) = with_held_mail("both").await;
    let staff = app.staff("support").await;
    assert_eq!(app.mails(ANN).await.len(), 0);

    for _ in 0..2 {
        assert!(release_in_console(&staff).await.expect(303).header("location").unwrap().ends_with("?done=release"));
    }

    assert_eq!(slowed_sources(&app).await, json!([]));
    app.advance(MINUTE).await;
    assert_eq!(app.mails(ANN).await.len(), 1);
}

#[tokio::test]
async fn the_admin_api_says_whether_it_has_released_anything() {
    let app = TestApp::start().await;
    slow_down(&app, &app.server("default").await).await;

    assert!(release_by_api(&app, "").await.expect(400).text.contains("source"));
    for (source, released) in [("key/default", false), (SOURCE, true), (SOURCE, false)] {
        assert_eq!(release_by_api(&app, source).await.expect(200)["released"], released, "{source}");
    }
}

#[tokio::test]
async fn a_viewer_sees_a_slowed_source_and_cannot_release_it() {
    let app = TestApp::start().await;
    let viewer = app.staff("viewer").await;
    slow_down(&app, &app.server("default").await).await;

    let page = viewer.page("/console").await.expect(200).text;

    assert!(page.contains(SOURCE) && !page.contains(">Release<"));
    viewer.page(&format!("/console/release?source={SOURCE}")).await.expect(403);
    release_in_console(&viewer).await.expect(403);
    assert_eq!(slowed_sources(&app).await[0]["source"], SOURCE);
}
