//! The commands with `--stack`. They share one test so that they can share one moto, which is slow to start.

use mailproof_tests::*;
use reqwest::StatusCode;
use sha2::{Digest, Sha256};

use super::deployed_doctor;
use super::moto::{Deployed, Moto};
use super::steps::*;
use crate::backup::drill::stack_in_use;
use crate::backup::steps::{PASSPHRASE, VARIABLE, run};

#[tokio::test]
#[ignore = "needs moto_server"]
async fn every_command_works_on_a_deployed_stack() {
    let moto = Moto::start().await;
    let stack = moto.deploy("shop", json!({})).await;

    an_admin_token_is_signed_with_the_stacks_secret(&stack).await;
    clients_are_added_listed_and_removed(&stack).await;
    apps_are_stored_and_follow_the_secret_through_a_rotation(&stack).await;
    customers_are_imported_and_exported(&stack).await;
    a_wrong_stack_or_region_is_named(&moto).await;
    Box::pin(a_stack_is_restored_from_a_file_or_from_another_stacks_table(&moto)).await;
    the_signing_key_is_rotated(&stack).await;
    deployed_doctor::each_fault_of_the_table_or_secret_is_found(&moto).await;
    deployed_doctor::a_new_accounts_lambda_limits_are_pointed_out(&moto).await;
    deployed_doctor::each_fault_of_ses_is_found(&moto).await;

    assert!(!moto.folder.path().join(".mailproof").exists());
}

async fn an_admin_token_is_signed_with_the_stacks_secret(stack: &Deployed<'_>) {
    let token = stack.run(&["admin-token"]).await.success();

    let app = TestApp::setup().set("MAILPROOF_SECRET", stack.secret().await).start().await;
    let request = app.request("POST", "/api/Customers/register").bearer_auth(token.trim_end());
    request.json(&json!({"email": "ann@example.com", "name": "Ann"})).reply().await.expect(201);
}

async fn clients_are_added_listed_and_removed(stack: &Deployed<'_>) {
    assert_says(&stack.run(&["client", "add", "crm"]).await.success(), "client_id=crm\nclient_secret=");
    assert_says(&stack.run(&["client", "add", "crm"]).await.failure(), "there already is a client crm");
    assert!(stack.run(&["client", "list"]).await.success().starts_with("crm\t"));
    assert_eq!(stack.items("admin_client").await.len(), 1);
    stack.run(&["client", "remove", "crm"]).await.success();
    assert!(stack.items("admin_client").await.is_empty());
}

async fn apps_are_stored_and_follow_the_secret_through_a_rotation(stack: &Deployed<'_>) {
    std::fs::write(stack.moto.folder.path().join("apps.toml"), "[[app]]\nid = \"shop\"\nname = \"Shop\"\n").unwrap();
    assert_says(&stack.run(&["apps", "apply", "apps.toml"]).await.success(), "stored shop");
    assert_says(&stack.run(&["apps", "list"]).await.success(), "shop\tShop\t");
    let (secret, sealed) = (stack.secret().await, stack.items("app").await[0]["sealed"].clone());

    stack.run(&["secret", "rotate"]).await.success();

    let rotated = stack.secret().await;
    assert_ne!(rotated, secret);
    assert_says(&stack.run(&["secret", "rotate"]).await.failure(), "rotate again after");
    assert_eq!(stack.secret().await, rotated);
    assert_says(&stack.run(&["secret", "reseal"]).await.success(), "resealed 1 ");
    assert_ne!(stack.items("app").await[0]["sealed"], sealed);
    // This rotation drops the first secret, so its values must have been sealed again by now.
    stack.run(&["secret", "rotate", "--force"]).await.success();
    assert_says(&stack.run(&["secret", "reseal"]).await.success(), "resealed 1 ");
}

async fn customers_are_imported_and_exported(stack: &Deployed<'_>) {
    let file = "email,name,accountId,emailVerified\nann@example.com,Ann,1,true\nbob@example.com,Bob,2,false\n";
    std::fs::write(stack.moto.folder.path().join("customers.csv"), file).unwrap();
    // moto does not isolate concurrent transactions.
    let import = ["import", "customers.csv", "--concurrency", "1"];

    assert_eq!(stack.run(&import).await.success(), summary(&[("created", 2)]));
    assert_eq!(stack.run(&import).await.success(), summary(&[("unchanged", 2)]));

    assert_eq!(rows(&stack.run(&["export"]).await.success()), rows(file));
    assert!(stack.items("mail").await.is_empty());
    let event = &stack.items("event").await[0];
    let millis = |name: &str| event[name]["N"].as_str().unwrap().parse::<u64>().unwrap();
    assert_eq!(millis("expires_at") - millis("at"), 7 * DAY * 1000, "the stack's AuditDays");
}

/// Each of the four stacks has a master secret of its own.
async fn a_stack_is_restored_from_a_file_or_from_another_stacks_table(moto: &Moto) {
    let (old, mut held) = stack_in_use().await;
    run(&old, "backup", &moto.folder.path().join("local.age")).await.success();
    held.stop(old);
    let (first, second) = (moto.deploy("first", json!({})).await, moto.deploy("second", json!({})).await);
    let on_file = async |stack: &Deployed<'_>, arguments: &[&str]| {
        Output::of(moto.command(&stack.name, arguments).env(VARIABLE, PASSPHRASE)).await.success()
    };
    assert_says(&on_file(&first, &["restore", "local.age"]).await, "wait five minutes");

    let from_table = ["restore", "--from-table", &first.table(), "--from-secret", &first.secret_arn];
    assert_says(&second.run(&from_table[..3]).await.failure(), "--from-secret names another");
    second.run(&from_table).await.success();
    assert_says(&second.run(&from_table).await.failure(), "the stack is not empty");
    on_file(&second, &["backup", "deployed.age"]).await;

    let new = TestApp::start().await;
    run(&new, "restore", &moto.folder.path().join("deployed.age")).await.success();
    held.expect_all_to_work_at(&new).await;
}

async fn the_signing_key_is_rotated(stack: &Deployed<'_>) {
    for (options, says, keys) in [(&[][..], "is published", 2), (&[], "already", 2), (&["--now"], "has replaced", 1)] {
        assert_says(&stack.run(&[&["signing-key", "rotate"], options].concat()).await.success(), says);
        assert_eq!(stack.items("signing_key").await.len(), keys);
    }
}

async fn a_wrong_stack_or_region_is_named(moto: &Moto) {
    moto.deploy("other", json!({"TableName": null})).await;
    for (stack, arguments, message) in [
        ("missing", &["doctor"][..], "the stack missing could not be read in us-east-1"),
        ("shop", &["export", "--region", "eu-west-1"], "the stack shop could not be read in eu-west-1"),
        ("other", &["admin-token"], "has no output TableName"),
    ] {
        assert_says(&Output::of(&mut moto.command(stack, arguments)).await.failure(), message);
    }
}

#[tokio::test]
async fn the_credentials_of_aws_login_are_used() {
    let (folder, aws) = (tempfile::tempdir().unwrap(), Receiver::start(|_| async { StatusCode::FORBIDDEN }).await);
    let (session, config) = ("arn:aws:iam::123456789012:user/jo", folder.path().join("config"));
    std::fs::write(&config, format!("[default]\nlogin_session = {session}\n")).unwrap();
    let keys = json!({"accessKeyId": "from-login", "secretAccessKey": "test", "sessionToken": "test",
        "accountId": "123456789012", "expiresAt": "2200-01-01T00:00:00Z"});
    let cached = json!({"accessToken": keys, "tokenType": "aws_sigv4", "refreshToken": "test", "idToken": "test",
        "clientId": "test", "dpopKey": "test"});
    let file = format!("{}.json", hex::encode(Sha256::digest(session)));
    std::fs::write(folder.path().join(file), cached.to_string()).unwrap();

    let mut doctor = mailproof();
    doctor.args(["doctor", "--stack", "shop"]).env_remove("AWS_ACCESS_KEY_ID").env_remove("AWS_SECRET_ACCESS_KEY");
    doctor.env("HOME", folder.path()).env("AWS_CONFIG_FILE", config).env("AWS_LOGIN_CACHE_DIRECTORY", folder.path());
    let complaint = Output::of(doctor.env("AWS_ENDPOINT_URL", &aws.url)).await.failure();

    let signed = aws.received().pop().unwrap_or_else(|| panic!("{complaint}"));
    assert_says(signed.headers["authorization"].to_str().unwrap(), "Credential=from-login/");
}
