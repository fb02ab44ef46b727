//! Importing JSON and workbooks, both valid and damaged.

use mailproof_tests::*;

use super::steps::*;

#[tokio::test]
async fn a_workbook_is_read_from_the_sheet_that_has_the_header_with_its_own_row_numbers() {
    for name in ["customers.xlsx", "customers.ods"] {
        let app = TestApp::start().await;
        let output = app.command(&["import", &fixture(name)]).await;

        assert_reports(&output, &["2 created", "line 7: refused: accountId", "A spreadsheet has rounded"]);
        let (ann, bob) = (app.customer(ANN).await, app.customer(BOB).await);
        assert_eq!([&ann["name"], &ann["accountId"], &bob["accountId"]], ["Ann Müller", "1007", "007"]);
        app.login(ANN, OLD_PASSWORD).await.expect(200);
    }
}

#[tokio::test]
async fn json_is_read_in_any_layout_and_encoding() {
    let (app, file) = (TestApp::start().await, text_of("cognito.json"));
    bring(&app, &file, &["--from", "cognito"]).await.success();
    let users = serde_json::from_str::<Value>(&file).unwrap()["Users"].as_array().unwrap().clone();
    let pages = [json!({"Users": users[..1], "PaginationToken": "next"}), json!({"Users": users[1..]})];
    let layouts: [(Vec<u8>, &str); 4] = [
        (json!(users).to_string().into(), "user 3: left out"),
        (users.iter().map(|user| format!("{user}\r\n\r\n")).collect::<String>().into(), "line 5: left out"),
        (format!("\u{FEFF}{}\n{}", pages[0], pages[1]).into(), "user 3: left out"),
        (format!("\u{FEFF}{file}").encode_utf16().flat_map(u16::to_le_bytes).collect(), "line 4: left out"),
    ];
    for (layout, place) in layouts {
        assert_reports(&bring(&app, layout, &["--from", "cognito"]).await, &["2 unchanged", place]);
    }
}

#[tokio::test]
async fn an_unusable_file_is_refused_with_its_cause_and_without_showing_a_hash() {
    let app = TestApp::start().await;
    let [cognito, auth0, supabase, firebase] =
        ["cognito.json", "auth0.jsonl", "supabase.csv", "firebase.csv"].map(text_of);
    let config = text_of("firebase-hash-config.txt");
    let costly = saved(&app, "costly", config.replace("mem_cost: 14", "mem_cost: 24"));
    let keyless = saved(&app, "keyless", config.replace("signer", ""));
    let workbook = std::fs::read(fixture("two-sheets.xlsx")).unwrap();
    let cases: Vec<(Vec<u8>, Vec<&str>, &str)> = vec![
        (cognito.replace("\n]}", "], \"PaginationToken\": \"x\"}").into(), vec!["--from", "cognito"], "are missing"),
        (cognito.replace("\n]}\n", "").into(), vec!["--from", "cognito"], "the JSON is cut short at line 4"),
        (cognito.into(), vec!["--from", "clerk"], "looks like an export of Cognito, not of Clerk"),
        (format!("{auth0}{{nope}}").into(), vec!["--from", "auth0"], "not valid JSON: key must be a string at line 4"),
        (format!("{auth0}\"{OLD_HASH}\"").into(), vec!["--from", "auth0"], "line 4 has something other than a user"),
        (format!("{auth0}{}", json!({"a": "x".repeat(1 << 20)})).into(), vec!["--from", "auth0"], "over 1 MiB"),
        (format!("// users\n{auth0}").into(), vec!["--from", "auth0"], "not valid JSON: expected value at line 1"),
        (auth0.into(), vec!["--from", "auth0", "--verified"], "--verified is for plain files"),
        (json!([{"email": ANN}]).to_string().into(), vec![], "the file is JSON; say whose export"),
        (supabase.replace("email_confirmed_at", "x").into(), vec!["--from", "supabase"], "no email_confirmed_at"),
        (firebase.clone().into(), vec!["--from", "firebase"], "as --hash-config FILE"),
        (firebase.clone().into(), vec!["--from", "firebase", "--hash-config", &costly], "It costs too much"),
        (firebase.clone().into(), vec!["--from", "firebase", "--hash-config", &keyless], "no base64_signer_key"),
        (firebase.into(), vec!["--from", "csv"], "no header with an email column"),
        (workbook[..workbook.len() / 2].into(), vec![], "not a workbook (.xlsx, .ods) that can be read"),
        (workbook, vec![], "the sheets \"Customers\" and \"Leads\" both have an email column"),
    ];
    for (file, options, cause) in cases {
        let output = app.expect_no_change(bring(&app, file, &options)).await;
        assert_reports(&output, &["nothing was imported", cause]);
        assert!(!["EGdrhbKU", "lSrfV15c", "jxspr8Ki"].iter().any(|part| output.stderr.contains(part)), "{output:?}");
    }
}

#[tokio::test]
async fn from_csv_reads_only_the_plain_columns_of_a_file_that_looks_like_an_export() {
    let app = TestApp::start().await;
    let output = bring(&app, text_of("supabase.csv"), &["--from", "csv"]).await;

    assert_reports(&output, &["4 created", "these columns are not read: \"id\", \"encrypted_password\""]);
    app.login(ANN, OLD_PASSWORD).await.expect(401);
}
