//! What the verification mail says.

use mailproof_tests::*;

use super::{REGISTER, ann_with};

#[tokio::test]
async fn both_parts_have_the_greeting_the_link_its_lifetime_and_the_footer() {
    let apps = "[[app]]\nid = \"default\"\nname = \"Shop\"\nfooter = \"Shop Ltd, 1 High Street\"\n";
    let app = TestApp::setup().apps(apps).start().await;
    let base = format!("http://localhost:3000/{}?a=1&b=2", "long-path/".repeat(30));
    app.post(REGISTER, ann_with(json!({"display_name": "Ann Lee", "verification_base_url": base}))).await.expect(201);

    let mail = app.last_mail(ANN).await;

    assert_eq!(mail.subject, "Verify your email address for Shop");
    for part in [&mail.text, &mail.html] {
        for words in ["Hi Ann Lee,", "This link expires in 24 hours.", "Sent by Shop", "Shop Ltd, 1 High Street"] {
            assert!(part.contains(words), "{words} in {part}");
        }
        assert!(!part.contains(PASSWORD));
    }
    assert!(mail.link().ends_with(&format!("/verify-email?a=1&b=2&token={}&email=ann%40example.com", mail.token())));
    let escaped = mail.link().replace('&', "&amp;");
    let labels: Vec<&str> = mail
        .html
        .split(&format!("href=\"{escaped}\""))
        .skip(1)
        .map(|rest| rest.split(['>', '<']).nth(1).unwrap())
        .collect();
    assert_eq!(labels, ["Verify Email Address", &escaped]);
}

#[tokio::test]
async fn a_name_is_shown_as_typed_unless_it_would_put_a_link_in_the_mail() {
    let app = TestApp::start().await;
    let cases = [
        (json!(null), "Hi user0,", "Hi user0,"),
        (json!("Müller, Jo"), "Hi Müller, Jo,", "Hi Müller, Jo,"),
        (json!("<b>Jo</b>"), "Hi <b>Jo</b>,", "Hi &lt;b&gt;Jo&lt;/b&gt;,"),
        (json!("{{ link }} { $brand }"), "Hi {{ link }} { $brand },", "Hi {{ link }} { $brand },"),
        (json!("Prize at spam.example"), "Hello,", "Hello,"),
    ];
    for (index, (name, in_text, in_html)) in cases.into_iter().enumerate() {
        let (username, email) = (format!("user{index}"), format!("user{index}@example.com"));
        let fields = json!({"username": username, "email": email, "display_name": name});
        app.post(REGISTER, ann_with(fields)).await.expect(201);

        let mail = app.last_mail(&email).await;

        assert_eq!((mail.text.lines().next().unwrap(), &mail.to), (in_text, &email));
        assert!(mail.html.contains(in_html), "{}", mail.html);
        assert!(!format!("{mail:?}").contains("spam.example") && !mail.html.contains("<b>Jo"));
    }
}

#[tokio::test]
async fn the_link_lifetime_setting_applies_to_the_link_and_to_the_mails_text() {
    let app = TestApp::setup().set("MAILPROOF_LINK_LIFETIME_SECONDS", 900).start().await;
    app.unverified("ann", ANN).await;
    let mail = app.last_mail(ANN).await;
    assert!(mail.text.contains("expires in 15 minutes.") && mail.html.contains("expires in 15 minutes."));

    app.advance(900).await;

    app.verify(&mail.token(), ANN).await.expect(401);
}
