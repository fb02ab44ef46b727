//! What an export holds, and that it can be imported.

use mailproof_tests::*;

use super::steps::*;

#[tokio::test]
async fn an_export_escapes_spreadsheet_formulas_in_a_way_that_an_import_undoes() {
    let customers = [
        (["=sum@example.com", "=1+1", "@A1"], "'=sum@example.com,'=1+1,'@A1"),
        (["+plus@example.com", "-Dash-", "＝1"], "'+plus@example.com,'-Dash-,'＝1"),
        (["-minus@example.com", "Jo;=1+1; +2", "#N/A"], "'-minus@example.com,Jo;'=1+1;' +2,'#N/A"),
        (["'=own@example.com", "'t Hooft", "1E+5"], "''=own@example.com,'t Hooft,'1E+5"),
        (["jo@example.com", "Müller, \"Jo\"", "=\"007\""], "jo@example.com,\"Müller, \"\"Jo\"\"\",\"'=\"\"007\"\"\""),
    ];
    let (old, new) = (TestApp::start().await, TestApp::start().await);
    let mut expected = Vec::new();
    for ([email, name, id], row) in customers {
        let customer = json!({"email": email, "name": name, "accountId": id, "emailVerified": true});
        old.admin("POST", "/api/Customers/register", customer).await.expect(201);
        expected.push(format!("{row},true"));
    }
    let id = old.unverified("ann", "ann@example.com").await;
    let name = old.items("account").await.into_iter().find(|account| account["id"] == id).unwrap()["name"].clone();
    expected.push(format!("ann@example.com,{},{id},false", name.as_str().unwrap_or_default()));
    expected.sort();

    let file = old.expect_no_change(export(&old)).await;

    assert_eq!(rows(&file), expected);
    let back = old.expect_no_change(import(&old, &file, &["--verified"])).await.success();
    assert_eq!(back, summary(&[("unchanged", 5), ("self-registered", 1)]));
    let for_excel = old.command(&["export", "--bom"]).await.success();
    assert_eq!(for_excel, format!("\u{FEFF}{file}"));
    assert_eq!(import(&new, for_excel, &[]).await.success(), summary(&[("created", 6)]));
    assert_eq!(rows(&export(&new).await), expected);
    for ([email, name, id], _) in customers {
        let customer = new.customer(email).await.expect(200);
        assert_eq!([customer.string("/name"), customer.string("/accountId")], [name, id]);
    }
}

#[tokio::test]
async fn the_longest_name_that_a_sign_up_can_give_is_imported_again() {
    let (old, new) = (TestApp::start().await, TestApp::start().await);
    let (email, part) = ("ann@example.com", "ü".repeat(100));
    let person = json!({"email": email, "password": PASSWORD, "firstName": part, "lastName": part});
    let token = old.post("/api/v1/users", person).await.expect(201).string("/emailVerificationToken");
    old.send_code(&token, old.last_mail(email).await.code()).await.expect(201);

    assert_eq!(import(&new, export(&old).await, &[]).await.success(), summary(&[("created", 1)]));

    assert_eq!(new.customer(email).await.expect(200).string("/name"), format!("{part} {part}"));
}

#[tokio::test]
async fn an_export_reads_every_page_or_says_that_it_is_incomplete() {
    let app = TestApp::setup().proxied().start().await;
    import(&app, "email\na@example.com\nb@example.com\nc@example.com\n", &[]).await.success();
    let whole = export(&app).await;
    assert_eq!(rows(&whole).len(), 3);

    for later_pages_fail in [false, true] {
        app.proxy().intercept(move |mut call, upstream| async move {
            if call.operation == "Scan" {
                if later_pages_fail && call.body.get("ExclusiveStartKey").is_some() {
                    return AwsReply::error(400, "AccessDeniedException", "not allowed any more");
                }
                call.body["Limit"] = json!(1);
            }
            upstream.send(&call.body).await
        });
        let output = app.command(&["export"]).await;
        if later_pages_fail {
            assert_says(&output.failure(), "the export is incomplete");
        } else {
            assert_eq!(output.success(), whole);
        }
    }
}
