//! What `apps apply` refuses in an app's wording.

use mailproof_tests::*;

use super::steps::*;

#[tokio::test]
async fn each_mistake_in_a_file_is_named_with_its_line_and_the_stored_wording_stays() {
    let app = shop_with(&[("en.ftl", "check-title = Kept")]).await;
    let cases = [
        ("check-titel = Post", "`check-titel` is not the id of a string"),
        ("signin-check-title = Post", "is not the id of a string"),
        ("console-title = Post", "is not the id of a string"),
        ("mail-sent-by = Sent by us", "has lost `{ $brand }`"),
        ("sign_in-check-wait = Wait", "has lost `{ $wait }`"),
        ("mail-verify-text = { $brand } { $user }", "unknown variable `$user`; it has `$brand`"),
        ("check-back = { mail-link-lifetime }", "unknown variable `$lifetime`; it has none"),
        ("mail-code-text = { brand }", "a variable begins with $"),
        ("confirm-mail-verify-subject = { $brand } { $detail }", "must not show `$detail`"),
        ("mail-code-subject = { $brand } { $code }", "must not show `$code`"),
        ("ended-expired-text = { ended-failed-text }", "in a circle"),
        ("duration-days = { NUMBER($count) }", "there are no functions"),
        ("check-title = Once more", "is there twice"),
        ("  check-link = Press", "is indented"),
        ("check-code = { $unclosed", "syntax error"),
        ("check-both: Press", "syntax error"),
        ("check-locked\u{a0}= Locked", "U+00A0 is not a plain space"),
        ("check-resend =", "syntax error"),
    ];
    let lines = cases.iter().map(|(line, _)| format!("{line}\n"));
    let file: String = ["# Żółć\ncheck-title = Lost\n".to_owned()].into_iter().chain(lines).collect();

    let complaint = apply(&app, &[("en.ftl", file)]).await.failure();

    assert_eq!(complaint.lines().count(), cases.len(), "{complaint}");
    for (index, (said, (_, cause))) in complaint.lines().zip(cases).enumerate() {
        assert!(said.contains(&format!("en.ftl, line {}: ", index + 3)) && said.contains(cause), "{cause}: {said}");
    }
    assert!(preview(&app, "check-link", "app=shop").await.contains("<h1>Kept"));
}

#[tokio::test]
async fn a_template_is_refused_for_what_it_does_with_any_purpose() {
    let app = TestApp::start().await;
    for (name, source, cause) in [
        ("subject.txt", "Approve\n{{ detail|upper }}", "subject.txt, line 2: the subject must not show `detail`"),
        (
            "subject.txt",
            "Hi\n{% if purpose == 'sign_in' %}{{ code }}{% endif %}",
            "line 2: the subject must not show `code`",
        ),
        ("body.txt", "{{ code }} {% if purpose != 'invite' %}{{ link }}{% endif %}", "purpose invite"),
    ] {
        let complaint = apply(&app, &[(&format!("verification/{name}"), source)]).await.failure();
        assert!(complaint.contains(cause), "{complaint}");
    }
}

#[tokio::test]
async fn a_file_must_be_named_for_one_language() {
    let app = TestApp::start().await;
    for name in ["polish.ftl", "pl.ftl.txt", "pl-.ftl"] {
        let complaint = apply(&app, &[(name, "check-title = Poczta")]).await.failure();
        assert!(complaint.contains(&format!("{name}: a file here is named for its language")), "{complaint}");
    }
    let twice = ["pt-PT.ftl", "pt_PT.ftl"].map(|name| (name, "check-title = Correio"));
    assert!(apply(&app, &twice).await.failure().contains("two files for the language pt-PT"));
}

#[tokio::test]
async fn a_file_in_a_windows_code_page_is_refused_and_not_garbled() {
    let complaint = apply(&TestApp::start().await, &[("pl.ftl", b"\ncheck-title = Sprawd\x9f")]).await.failure();
    assert!(complaint.contains("pl.ftl, line 2: this is not UTF-8"), "{complaint}");
}
