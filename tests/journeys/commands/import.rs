//! What an import does to accounts.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use mailproof_tests::*;

use super::steps::*;

fn numbered(count: usize) -> String {
    (0..count).fold("email\n".to_owned(), |file, n| format!("{file}user{n}@example.com\n"))
}

#[tokio::test]
async fn an_import_creates_each_account_once_without_mail_or_webhooks() {
    let receiver = Receiver::accepting().await;
    let app = TestApp::setup().webhooks_to(&receiver).start().await;
    let file = "email,emailVerified\nann@example.com,\nbob@example.com,false\n";

    let dry = app.expect_no_change(import(&app, file, &["--verified", "--dry-run"])).await;
    let real = import(&app, file, &["--verified"]).await;
    let again = app.expect_no_change(import(&app, file, &["--verified"])).await;

    assert_eq!(dry.success(), format!("dry run, nothing stored: {}", real.stdout));
    assert!(real.stderr.starts_with("0 of 2 rows\n") && real.stderr.ends_with("2 of 2 rows\n"), "{real:?}");
    assert_eq!((real.success(), again.success()), (summary(&[("created", 2)]), summary(&[("unchanged", 2)])));
    assert!(app.is_verified(ANN).await && !app.is_verified("bob@example.com").await);
    assert_eq!(app.events(&app.customer(ANN).await.string("/id")).await, ["import:success"]);
    assert!(app.all_mails().await.is_empty() && receiver.received().is_empty());
}

#[tokio::test]
async fn a_self_registered_account_is_reported_and_left_as_it_is() {
    let app = TestApp::start().await;
    app.unverified("stranger", ANN).await;
    app.verified("bob", "bob@example.com").await;

    let file = "email,name\nANN@example.com,Ann\nbob@example.com,Robert\n";
    let output = app.expect_no_change(import(&app, file, &["--verified"])).await;

    assert_says(&output.stderr, "line 2: skipped: ann@example.com has a self-registered account");
    assert_eq!(output.success(), summary(&[("self-registered", 2)]));
    app.login(ANN, PASSWORD).await.expect(403);
}

#[tokio::test]
async fn a_later_import_updates_an_account_without_erasing_data_or_overruling_an_admin() {
    let app = TestApp::start().await;
    import(&app, "email,name\nann@example.com,Ann\n", &[]).await.success();
    let id = app.customer(ANN).await.string("/id");
    let row = |values: &str| format!("email,name,accountId,emailVerified\n{ANN},{values}\n");

    for (values, outcome, stored) in [
        (",crm-1,true", "updated", "Ann,crm-1,true"),
        (",,false", "unchanged", "Ann,crm-1,true"),
        (&format!("Anna,{id},"), "updated", "Anna,crm-1,true"),
    ] {
        assert_eq!(import(&app, row(values), &[]).await.success(), summary(&[(outcome, 1)]));
        assert_eq!(export(&app).await, row(stored));
    }

    app.admin("PATCH", &format!("/api/Customers/{id}"), json!({"emailVerified": false})).await.expect(200);
    app.expect_no_change(import(&app, row(",,true"), &[])).await.success();
}

#[tokio::test]
async fn the_first_of_several_rows_with_the_same_address_wins() {
    let app = TestApp::start().await;
    let others = numbered(40).replace("email\n", "");
    let file = format!("email,name\n{ANN},First\nANN@example.com,Second\n{others}{ANN},First\n{ANN},Last\n");

    for first_rows in ["created", "unchanged"] {
        let output = import(&app, &file, &[]).await;

        assert_eq!(output.stdout, summary(&[(first_rows, 41), ("repeated", 1), ("refused", 2)]));
        assert_says(&output.stderr, "line 3: refused: ann@example.com is also on line 2 with other values");
        assert_says(&output.failure(), "line 44: skipped: it repeats line 2");
        assert_eq!(app.customer(ANN).await["name"], "First");
    }
}

#[tokio::test]
async fn a_concurrent_import_that_the_table_interrupts_is_finished_by_running_it_again() {
    let app = TestApp::setup().proxied().start().await;
    let [writes, under_way, most] = [0; 3].map(|count| Arc::new(AtomicUsize::new(count)));
    let counters = (writes, under_way, most.clone());
    app.proxy().intercept(move |call, upstream| {
        let (writes, under_way, most) = counters.clone();
        async move {
            if call.operation != "TransactWriteItems" {
                return upstream.send(&call.body).await;
            }
            if writes.fetch_add(1, SeqCst) >= 12 {
                return AwsReply::error(400, "AccessDeniedException", "not allowed any more");
            }
            most.fetch_max(under_way.fetch_add(1, SeqCst) + 1, SeqCst);
            eventually("four writes at once", || std::future::ready((most.load(SeqCst) >= 4).then_some(()))).await;
            let reply = upstream.send(&call.body).await;
            under_way.fetch_sub(1, SeqCst);
            reply
        }
    });

    let complaint = import(&app, numbered(30), &["--concurrency", "4"]).await.failure();

    assert_says(&complaint, "stopped at line");
    assert_says(&complaint, "not allowed any more");
    assert_eq!(most.load(SeqCst), 4);
    app.proxy().stop_intercepting();
    import(&app, numbered(30), &[]).await.success();
    assert_eq!((app.items("account").await.len(), app.items("event").await.len()), (30, 30));
}

/// The rows repeat fifty addresses, so that the reader does the work and the table hardly any.
#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_long_file_is_read_in_no_more_memory_than_a_short_one() {
    let app = TestApp::start().await;
    let mut peaks = Vec::new();
    for count in [1000, 30_000] {
        let (file, wide) = (app.folder.path().join("long.csv"), "x".repeat(100));
        let body: String = (0..count).map(|n| format!("user{}@example.com,{wide},{wide},{wide}\n", n % 50)).collect();
        std::fs::write(&file, format!("email,name,accountId,notes\n{body}")).unwrap();
        let mut command = mailproof();
        command.args(["import", "--dry-run", "--data"]).arg(app.data_dir()).arg(file);
        let process = Process::start(&mut command, &app.folder.path().join("import.log"));
        let mut peak = 0;
        // The VmHWM line disappears when the process ends.
        while let Some((_, rest)) =
            std::fs::read_to_string(format!("/proc/{}/status", process.id())).unwrap().split_once("VmHWM:")
        {
            peak = rest.split_whitespace().next().unwrap().parse::<u64>().unwrap();
            tokio::time::sleep(std::time::Duration::from_millis(5)).await;
        }
        assert!(process.log().ends_with(&summary(&[("created", 50), ("repeated", count - 50)])));
        peaks.push(peak);
    }
    assert!(peaks[0] > 0 && peaks[1] < peaks[0] + 4096, "peaks of {peaks:?} KiB; the longer file has 9,500 KiB");
}
