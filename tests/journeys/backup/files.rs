//! What can be wrong with a file, a passphrase or a stack, and a restore that is cut short.

use mailproof_tests::*;

use super::steps::*;
use crate::commands::steps::{assert_says, export, import, rows};

#[tokio::test]
async fn a_backup_that_cannot_be_made_says_why_and_leaves_no_file() {
    let app = TestApp::setup().proxied().start().await;
    let folder = tempfile::tempdir().unwrap();
    let (taken, file) = (folder.path().join("taken"), folder.path().join("new.age"));
    std::fs::write(&taken, "precious").unwrap();
    let backup = || on_file("backup", &file, &app.data_dir());

    assert_says(&run(&app, "backup", &taken).await.failure(), "exists already");
    assert_says(&run(&app, "backup", &folder.path().join("no/new.age")).await.failure(), "no file can be made in");
    assert_says(&Output::of(backup().env(VARIABLE, "short")).await.failure(), "at least 12 characters");
    assert_says(&Output::of(backup().env_remove(VARIABLE)).await.failure(), VARIABLE);
    let mistyped = Output::of(&mut on_file("backup", &file, &folder.path().join("dta"))).await;
    assert_says(&mistyped.failure(), "there is no local stack");
    let denied = AwsReply::error(400, "AccessDeniedException", "no scans");
    app.proxy().answer_instead(move |call| (call.operation == "Scan").then(|| denied.clone()));
    assert_says(&run(&app, "backup", &file).await.failure(), "no scans");

    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    assert_eq!(std::fs::read_to_string(taken).unwrap(), "precious");
}

#[tokio::test]
async fn an_interrupted_restore_can_be_finished_only_with_the_same_backup() {
    let old = TestApp::start().await;
    let customers: String = (0..60).map(|n| format!("c{n}@example.com\n")).collect();
    import(&old, format!("email\n{customers}"), &[]).await.success();
    let path = |name: &str| old.folder.path().join(name);
    let (file, later) = (path("first.age"), path("later.age"));
    run(&old, "backup", &file).await.success();
    old.verified("ann", ANN).await;
    run(&old, "backup", &later).await.success();

    let new = TestApp::setup().proxied().start().await;

    let is_stopped = |call: &AwsCall| call.operation == "BatchWriteItem" && call.body.to_string().contains("\"c7@");
    new.proxy().answer_instead(move |call| is_stopped(call).then(|| AwsReply::error(400, "ExpiredToken", "")));
    assert_says(&run(&new, "restore", &file).await.failure(), "run the same command again");
    assert_says(&new.command(&["doctor"]).await.stdout, "FAIL  restore");
    assert_says(&run(&new, "restore", &later).await.failure(), "holds a part of the backup ");

    // This time the table takes only three items of each batch, as a throttled table does.
    new.proxy().intercept(|mut call, upstream| async move {
        let Some(batch) = call.body["RequestItems"].as_object().filter(|_| call.operation == "BatchWriteItem") else {
            return upstream.send(&call.body).await;
        };
        let (table, writes) = batch.iter().next().unwrap();
        let (table, mut writes) = (table.clone(), writes.as_array().unwrap().clone());
        let left = writes.split_off(writes.len().min(3));
        call.body["RequestItems"][&table] = json!(writes);
        upstream.send(&call.body).await;
        AwsReply::Json(200, json!({"UnprocessedItems": {table: left}}))
    });
    std::fs::rename(&file, path("renamed.age")).unwrap();
    run(&new, "restore", &path("renamed.age")).await.success();
    let all = export(&old).await;
    let before_ann: Vec<&str> = rows(&all).into_iter().filter(|row| !row.starts_with(ANN)).collect();
    assert_eq!(rows(&export(&new).await), before_ann);
    new.command(&["doctor"]).await.success();
}

#[tokio::test]
async fn a_restore_into_a_stack_that_is_in_use_changes_nothing() {
    let old = TestApp::start().await;
    old.verified("ann", ANN).await;
    let file = old.folder.path().join("first.age");
    run(&old, "backup", &file).await.success();
    assert_says(&old.expect_no_change(run(&old, "restore", &file)).await.failure(), "the stack is not empty");
}

#[tokio::test]
async fn a_restore_from_a_bad_file_or_with_a_wrong_passphrase_changes_nothing() {
    let (old, new) = (TestApp::start().await, TestApp::start().await);
    import(&old, "email\nann@example.com\n", &[]).await.success();
    let path = |name: &str| old.folder.path().join(name);
    let file = path("first.age");
    run(&old, "backup", &file).await.success();
    let bytes = std::fs::read(&file).unwrap();
    std::fs::write(path("cut.age"), &bytes[..bytes.len() - 100]).unwrap();
    for (name, passphrase, complaint) in [
        ("first.age", "not the passphrase", "the passphrase is wrong"),
        ("cut.age", PASSPHRASE, "cut short or damaged"),
        ("customers.csv", PASSPHRASE, "not a file that `mailproof backup` wrote"),
        ("absent.age", PASSPHRASE, "absent.age"),
    ] {
        let mut restore = on_file("restore", &path(name), &new.data_dir());
        assert_says(&new.expect_no_change(Output::of(restore.env(VARIABLE, passphrase))).await.failure(), complaint);
    }
}
