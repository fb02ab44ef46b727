use super::*;
use crate::render::check::samples;

const LINK: &str = "https://example.com/app/verify-email?token=abc&email=ann%2Bnews%40example.com";
const DISOWN_LINK: &str = "https://example.com/not-me?token=abc";

fn verification(name: &str) -> Letter {
    let disown_link = Some(DISOWN_LINK.into());
    Letter::VerifyLink { name: Some(name.into()), link: LINK.into(), disown_link, lifetime_seconds: 86_400 }
}

fn english(letter: &Letter) -> RenderedMail {
    letter.render(&Brand::default(), Language::English).unwrap()
}

fn replacing(name: &str, source: &str) -> Brand {
    Brand { templates: [(name.into(), source.into())].into(), ..Brand::default() }
}

#[test]
fn every_letter_delivers_its_link_or_code_whole_in_every_language() {
    for letter in samples(true, true).iter().chain(&samples(false, false)) {
        for language in Language::ALL {
            let mail = letter.render(&Brand::default(), language).unwrap();
            for (_, value) in letter.required_variables() {
                assert!(mail.text.lines().any(|line| line == value), "{}", mail.text);
                assert!(mail.html.contains(&value.replace('&', "&amp;")));
                assert!(!mail.subject.is_empty() && !mail.subject.contains(value));
            }
            assert!(!mail.text.contains(['\u{2068}', '\u{2069}']) && !mail.text.contains("\n\n\n"));
            assert_eq!(mail.html.matches("<a ").count(), mail.html.matches("<a ses:no-track ").count());
        }
    }
}

#[test]
fn the_verification_mail_has_its_parts_in_order() {
    let mail = english(&verification("Jo"));
    let mut rest = mail.html.as_str();
    let link = LINK.replace('&', "&amp;");
    for part in ["Hi Jo,", &link, ">Verify Email Address</a>", &link, "24 hours", DISOWN_LINK, "wasn't me", "Mailproof"]
    {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("{part} is missing or out of order")).1;
    }
    let links: Vec<_> = mail.text.lines().filter(|line| line.contains("https://")).collect();
    assert_eq!(links, [LINK, DISOWN_LINK]);
}

#[test]
fn a_name_is_shown_as_typed_and_stays_text() {
    assert!(english(&verification("Müller, Jo")).html.contains("Hi Müller, Jo,"));
    for language in Language::ALL {
        let mail = verification("<b>Jo</b>").render(&Brand::default(), language).unwrap();
        assert!(mail.text.contains("<b>Jo</b>"));
        assert!(mail.html.contains("&lt;b&gt;Jo&lt;/b&gt;") && !mail.html.contains("<b>"));
    }
}

#[test]
fn a_name_or_organization_with_a_domain_is_left_out() {
    let spam = "Prize at spam.example";
    for letter in
        [verification(spam), Letter::Invitation { organization: spam.into(), link: LINK.into(), lifetime_seconds: 60 }]
    {
        let mail = english(&letter);
        assert!(mail.text.starts_with("Hello,\n"));
        assert!([mail.subject, mail.text, mail.html].iter().all(|part| !part.contains("Prize")));
    }
}

#[test]
fn the_code_is_the_only_six_digit_number_even_if_the_name_holds_one() {
    let letter = Letter::VerifyCode { name: Some("jo123456".into()), code: "482915".into(), lifetime_seconds: 600 };
    let text = english(&letter).text;
    let numbers: Vec<_> = text.split(|c: char| !c.is_ascii_digit()).filter(|digits| digits.len() >= 6).collect();
    assert_eq!(numbers, ["482915"]);
}

#[test]
fn a_replacement_changes_only_its_own_part_and_a_subject_stays_one_line() {
    let brand = replacing("verify_link/subject.txt", "Welcome,\r\n{{ name }}\n");
    let mail = verification("Jo & Al").render(&brand, Language::English).unwrap();
    assert_eq!(mail.subject, "Welcome, Jo & Al");
    assert_eq!(mail.text, english(&verification("Jo & Al")).text);
}

#[test]
fn a_replacement_that_fails_or_drops_the_link_gives_way_to_the_built_in_one() {
    for source in ["{% if %}", "{{ link }} {{ nothing }}", "{% include link %}", "No link"] {
        let mail = verification("Jo").render(&replacing("verify_link/body.html", source), Language::English).unwrap();
        assert_eq!(mail.html, english(&verification("Jo")).html);
    }
}

#[test]
fn the_logged_reason_never_quotes_the_link() {
    let letter = verification("Jo");
    let variables = letter.variables(&Brand::default(), Language::English, &Terms::default());
    for source in ["{% include link %}", "{{ t(link) }}"] {
        let reason = letter.render_replacement(Part::Text, source, &variables).unwrap_err().without_secrets();
        assert!(reason.contains("verify_link/body.txt") && !reason.contains("token"), "{reason}");
    }
}
