//! Restores from another table, which can be given any content.

use mailproof_shared::records::Key;
use mailproof_shared::values::random_hex;
use mailproof_tests::*;

use super::steps::*;
use crate::commands::steps::assert_says;
use crate::ownership::steps::*;

fn with_secret(secret: &str) -> Setup {
    TestApp::setup().set("MAILPROOF_SECRET", secret.repeat(32))
}

/// Makes a table of `items` beside the stack's own, and gives its name.
async fn table_of(app: &mut TestApp, items: &[Value]) -> String {
    let own = std::mem::replace(&mut app.table_name, format!("copy-{}", random_hex::<4>()));
    let keys = json!([{"AttributeName": "pk", "KeyType": "HASH"}, {"AttributeName": "sk", "KeyType": "RANGE"}]);
    let types = ["pk", "sk"].map(|name| json!({"AttributeName": name, "AttributeType": "S"}));
    let table = json!({"KeySchema": keys, "AttributeDefinitions": types, "BillingMode": "PAY_PER_REQUEST"});
    app.dynamodb("CreateTable", table).await.expect(200);
    for item in items {
        app.dynamodb("PutItem", json!({"Item": item})).await.expect(200);
    }
    std::mem::replace(&mut app.table_name, own)
}

#[tokio::test]
async fn a_restore_reconciles_accounts_and_claims_that_were_copied_at_different_times() {
    let old = with_secret("a").start().await;
    old.verified("ann", ANN).await;
    let gone = old.verified("gone", "gone@example.com").await;
    let first_bob = old.verified("bob", BOB).await;
    old.unverified("cat", "cat@example.com").await;
    let (link, early) = (old.last_mail("cat@example.com").await.token(), old.raw_dump().await);
    old.verify(&link, "cat@example.com").await.expect(200);
    move_account(&old, ANN, ELSEWHERE).await;
    for id in [&gone, &first_bob] {
        old.admin("DELETE", &format!("/api/Customers/{id}"), Value::Null).await.expect(204);
    }
    old.advance(DAY).await;
    let second_bob = old.verified("bob", BOB).await;
    let newcomer = old.verified("new", "new@example.com").await;
    let late = old.raw_dump().await;

    // The old accounts from before, the claims and the second Bob from after, and the newcomer not at all.
    let is = |item: &Value, kind: &str| item["kind"]["S"] == kind;
    let accounts = early.iter().filter(|item| is(item, "account") || is(item, "link"));
    let rest = late.iter().filter(|item| !is(item, "account") || item["id"]["S"] == second_bob);
    let mut torn: Vec<Value> = rest.chain(accounts).cloned().collect();
    torn.push(json!({"pk": {"S": format!("ACCOUNT#{gone}")}, "sk": {"S": "ERASURE"}, "kind": {"S": "erasure"},
        "v": {"N": "1"}, "account": {"S": gone}, "began_at": {"N": "1"}}));
    let mut new = with_secret("a").start().await;
    let table = table_of(&mut new, &torn).await;
    let restored = new.command(&["restore", "--from-table", &table]).await;
    assert_says(&restored.stderr, &format!("account {first_bob} has no address now"));
    assert_says(&restored.stderr, &format!("account {first_bob} has no username now"));
    restored.success();

    new.advance(2 * DAY).await;
    assert!(new.items("erasure").await.is_empty());
    for name in [ANN, "ann", "gone@example.com", "gone"] {
        new.login(name, PASSWORD).await.expect(200);
    }
    for name in [BOB, "bob"] {
        assert_eq!(new.login(name, PASSWORD).await.string("/user/id"), second_bob);
    }
    new.resend("cat@example.com").await.expect(200);
    new.press(new.last_mail("cat@example.com").await.link()).await.expect(200);
    assert_ne!(new.verified("new", "new@example.com").await, newcomer);
    new.verified("other", ELSEWHERE).await;
    new.admin("DELETE", &format!("/api/Customers/{first_bob}"), Value::Null).await.expect(204);
    new.login("bob", PASSWORD).await.expect(200);
}

#[tokio::test]
async fn a_record_of_an_unknown_kind_is_restored_and_sealed_with_the_new_secret() {
    let (old, new) = (TestApp::start().await, TestApp::start().await);
    let engine = async |app: &TestApp| app.stack.environment("operator").await.unwrap().engine;
    let key = Key::new("LATER", "-");
    let sealed = engine(&old).await.keys.seal(&key, &"a sécret").await.unwrap();
    let mut item = json!({"pk": {"S": "LATER"}, "sk": {"S": "-"}, "kind": {"S": "later"}, "v": {"N": "1"},
        "set": {"SS": ["a"]}, "bytes": {"B": "AAE="}, "big": {"N": "123456789012345678901234567890"},
        "nested": {"M": {"list": {"L": [{"NULL": true}, {"BOOL": false}]}}}, "sealed": {"S": sealed}});
    old.dynamodb("PutItem", json!({"Item": item})).await.expect(200);
    let file = old.folder.path().join("all.age");
    run(&old, "backup", &file).await.success();
    run(&new, "restore", &file).await.success();

    let restored = new.raw_dump().await.into_iter().find(|item| item["pk"]["S"] == "LATER").unwrap();
    item["sealed"] = restored["sealed"].clone();
    assert_eq!(restored, item);
    let sealed = serde_json::from_value(restored["sealed"]["S"].clone()).unwrap();
    assert_eq!(engine(&new).await.keys.open::<String>(&key, &sealed).await.unwrap(), "a sécret");
}

#[tokio::test]
async fn a_restore_refuses_an_unusable_table_unless_told_to_skip_what_it_cannot_decrypt() {
    let old = with_secret("a").start().await;
    old.verified("ann", ANN).await;
    let sign_in = SignIn::open(&old, ANN, PASSWORD).await;
    // Bob's password depends on a sealed value, as an imported Firebase password does.
    let bob = json!({"pk": {"S": format!("ACCOUNT#{}", old.verified("bob", BOB).await)}, "sk": {"S": "-"}});
    let values = json!({":it": {"S": "0123456789ab.AAAA"}});
    let seal = json!({"Key": bob, "UpdateExpression": "SET sealed = :it", "ExpressionAttributeValues": values});
    old.dynamodb("UpdateItem", seal).await.expect(200);
    let mut new = with_secret("b").start().await;
    let (lost, empty) = (table_of(&mut new, &old.raw_dump().await).await, table_of(&mut new, &[]).await);
    let foreign = table_of(&mut new, &[json!({"pk": {"S": "order"}, "sk": {"S": "1"}})]).await;
    for (arguments, complaint) in [
        (&[lost.as_str()][..], "SIGNING-KEY|-: it is sealed with key "),
        (&[&lost, "--from-secret", "arn:absent"], "the secret arn:absent does not exist"),
        (&[&empty], "it is empty"),
        (&[&foreign], "order|1 is not a Mailproof record"),
        (&["absent"], "ResourceNotFound"),
        (&[&new.table_name], "the stack's own table"),
    ] {
        let arguments = [&["restore", "--from-table"], arguments].concat();
        assert_says(&new.expect_no_change(new.command(&arguments)).await.failure(), complaint);
    }

    let own_keys = jwks(&new).await;
    new.command(&["restore", "--from-table", &lost, "--skip-unreadable"]).await.success();
    assert_eq!(jwks(&new).await, own_keys);
    new.me(&sign_in.renew(&new).await.access).await.expect(200);
    new.login(ANN, PASSWORD).await.expect(200);
    new.login(BOB, PASSWORD).await.expect(401);
    recover(&new, BOB).await;
}
