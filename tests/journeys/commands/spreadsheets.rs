//! The same customers, as spreadsheets and people save them.

use mailproof_tests::*;

use super::steps::*;

const CLEAN: &str = "email,name,accountId,emailVerified\n\
                     ann@example.com,Ann Müller,007,true\n\
                     bob@example.com,Bob O’Neil,b-2,false\n";

fn windows_1252(text: &str) -> Vec<u8> {
    text.chars().map(|c| if c == '’' { 0x92 } else { u8::try_from(c).unwrap() }).collect()
}

/// Each is imported into an empty table, so a value that is dropped shows as well as one that is misread.
#[tokio::test]
async fn every_way_of_saving_a_file_gives_the_clean_files_customers() {
    let (header, body) = CLEAN.split_once('\n').unwrap();
    let marked = format!("\u{FEFF}{CLEAN}");
    let texts = [
        CLEAN.trim_end().to_owned(),
        marked.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace("Ann Müller", "\"Ann \r\n Müller\"").replace("Bob O", "Bob\tO"),
        CLEAN.replace(',', ";").replace("true", "WAHR").replace("false", "FALSCH"),
        CLEAN.replace(',', "\t").replace("true", "1").replace("false", "0"),
        format!("sep=~\r\n{}", CLEAN.replace(',', "~").replace("true", "Yes").replace("false", "no")),
        format!("Customers, 2026;;;\nEmail;;;\n\n{}\n;;;\n  \n", CLEAN.replace(',', ";").replace('\n', "\n;;;\n")),
        format!(
            " E-mail ,FULL NAME,Account ID,email_verified\n{}",
            body.replace("true", "VRAI").replace("false", "FAUX")
        ),
        format!("{header}\n{}", body.replace('\n', ",\n").replace("007", "=\"007\"")),
        CLEAN.replace("\nbob", &format!("\n\u{FEFF}{header}\nbob")) + "\u{1A}",
        ",Notes,\"Email\nVerified\",AccountID,Name,EMAIL\n\
         1,\"two\r\nlines, \"\"quoted\"\"\",TRUE, \"007\" ,\"Ann Müller\", Ann@Example.com\n\
         2,,FALSE,b-2,Bob O’Neil,bob@example.com\n"
            .to_owned(),
    ];
    let mut files: Vec<(Vec<u8>, &[&str])> = texts.map(|text| (text.into_bytes(), &[][..])).into();
    files.extend([
        (utf16(&marked.replace(',', "\t").replace('\n', "\r\n"), u16::to_le_bytes), &[][..]),
        (utf16(&marked, u16::to_be_bytes), &[]),
        (utf16(CLEAN, u16::to_le_bytes), &[]),
        (utf16(CLEAN, u16::to_be_bytes), &[]),
        (windows_1252(CLEAN), &["--encoding", "windows-1252"]),
        (marked.into_bytes(), &["--encoding", "windows-1252"]),
    ]);
    let app = TestApp::start().await;
    for (file, options) in files {
        let shown = String::from_utf8_lossy(&file).into_owned();
        let output = import(&app, file, options).await;
        assert_eq!(output.stdout, summary(&[("created", 2)]), "{shown:?} {output:?}");
        assert_eq!(rows(&export(&app).await), rows(CLEAN), "{shown:?}");
        for item in app.raw_dump().await {
            app.dynamodb("DeleteItem", json!({"Key": {"pk": item["pk"], "sk": item["sk"]}})).await.expect(200);
        }
    }
}

#[tokio::test]
async fn a_file_that_cannot_be_read_with_certainty_is_refused_whole_with_its_cause_and_line() {
    let with = |rest: &str| format!("email,name\nok@example.com,Fine\n{rest}").into_bytes();
    let cases: Vec<(Vec<u8>, &[&str], &str)> = vec![
        (
            windows_1252(CLEAN),
            &[],
            "line 2 is not UTF-8. In Windows-1252 it reads \"ann@example.com,Ann Müller,007,true\"",
        ),
        (windows_1252(&CLEAN.replace('ü', "u").replace('\n', "\r")), &[], "line 3 is not UTF-8"),
        (windows_1252(CLEAN), &["--encoding", "shift_jis"], "is not Shift_JIS"),
        (CLEAN.into(), &["--encoding", "windows-1252"], "line 2 is UTF-8, not windows-1252"),
        (CLEAN.into(), &["--encoding", "klingon"], "such as windows-1252"),
        (b"PK\x03\x04\x14\0\x06\0[Content_Types].xml".into(), &[], "a workbook (.xlsx"),
        (b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1".into(), &[], "an Excel workbook (.xls"),
        (b"\xFF\xFE\0\0e\0\0\0".into(), &[], "UTF-32"),
        (with("a@example.com,A\0\n"), &[], "line 3 has a zero byte"),
        (with("a@example.com,\"Ann\nb@example.com,Bob\n"), &[], "line 3 opens a quote that is not closed"),
        (with("a@example.com,\"Ann\nb@example.com,\"Bob\"\n"), &[], "line 3 opens a quote that is not closed"),
        (with(&"x".repeat(1_100_000)), &[], "line 3 is longer than 1 MiB"),
        (with("email,accountId\nb@example.com,7\n"), &[], "line 3 is a second header"),
        (b"\n\n".into(), &[], "the file is empty"),
        (b"\nann@example.com,Ann\n".into(), &[], "no header with an email column was found; line 2 is"),
        (b"Email,E-Mail\na@example.com,b@example.com\n".into(), &[], "line 1: columns 1 and 2 could both be email"),
        (b"email,verifyed\na@example.com,false\n".into(), &["--verified"], "would overrule the column \"verifyed\""),
    ];
    let app = TestApp::start().await;
    for (file, options, message) in cases {
        assert_says(&app.expect_no_change(import(&app, file, options)).await.failure(), message);
    }
}

#[tokio::test]
async fn bad_rows_are_reported_by_line_while_the_good_ones_go_in() {
    let lines = [
        ("early@example.com,,,,", "the row stands above the header, which is on line 2"),
        ("email,name,accountId,emailVerified,notes", ""),
        ("ann@example.com,\"Müller, Ann\",1,yes,\"first", ""),
        ("second\"", ""),
        ("", ""),
        ("nobody,,,,", "email \"nobody\": Invalid email address: it has no @"),
        (",Nameless,,,", "the email cell is empty"),
        ("c@example.com,,,perhaps,", "emailVerified \"perhaps\": Must be true or false"),
        ("d@example.com,Müller, Jo,,,", "the row has 6 cells and the header 5"),
        ("e@example.com,\"Ed\" Smith,,,", "text follows a closing quote"),
        ("f@example.com,,1.23457E+11,,", "accountId \"1.23457E+11\": A spreadsheet has rounded"),
        ("g@example.com,#N/A,,,", "name \"#N/A\": This is a spreadsheet's error"),
        (
            "h@example.com,,\"Two",
            "accountId \"Two\\nLines\": Must not contain the control character U+000A (the row runs to line 14)",
        ),
        ("Lines\",,", ""),
        ("i@example.com,,,,\"stray", "a quoted cell has taken in the rows below it"),
        ("j@example.com,,,,screen of 5\"", ""),
        ("k@example.com,\u{1B}[2J,,,", "name \"\\u{1b}[2J\""),
        ("bob@example.com,Bob \"B\" Smith,2", ""),
    ];
    let app = TestApp::start().await;
    for end in ["\n", "\r\n", "\r"] {
        let output = import(&app, lines.map(|(line, _)| line).join(end), &[]).await;

        let good = if end == "\n" { "created" } else { "unchanged" };
        assert_eq!(output.stdout, summary(&[(good, 2), ("refused", 11)]), "{output:?}");
        let complaints = output.failure();
        assert_says(&complaints, "these columns are not read: \"notes\"");
        for (number, (_, reason)) in (1..).zip(lines).filter(|(_, (_, reason))| !reason.is_empty()) {
            assert_says(&complaints, &format!("line {number}: refused: {reason}"));
        }
    }
    let expected = ["ann@example.com,\"Müller, Ann\",1,true", "bob@example.com,\"Bob \"\"B\"\" Smith\",2,false"];
    assert_eq!(rows(&export(&app).await), expected);
}
