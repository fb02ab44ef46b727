//! `serve --containers`. .ci/sam-local tries it with real containers.

use mailproof::local::ContainerHost;
use mailproof_tests::*;

use super::template::{Template, text};

#[tokio::test]
async fn the_env_vars_file_connects_sam_local_to_the_table_without_holding_a_secret() {
    let folder = tempfile::tempdir().unwrap();
    let secret = "a-development-secret-of-32-characters";
    let arguments = ["--port", "0", "--containers", "127.0.0.1", "--env-vars", "env.json"];
    let app = Served::start(mailproof().args(arguments).env("MAILPROOF_SECRET", secret), folder.path()).await;

    let file = std::fs::read_to_string(folder.path().join("env.json")).unwrap();
    assert!(!file.contains(secret));
    let variables = &file.parse::<Value>().unwrap()["Parameters"];
    let declared = Template::with(&[]).function("mailer").variables;
    for (name, value) in variables.as_object().unwrap() {
        assert!(declared.contains_key(name) && value.is_string(), "sam local would not set {name}");
    }
    assert_eq!(variables["MAILPROOF_PUBLIC_URL"], app.url);

    let endpoint = text(&variables["MAILPROOF_LOCAL_ENDPOINT"]);
    let backend =
        Client::new(&format!("http://127.0.0.1:{}", endpoint.strip_prefix("http://host.docker.internal:").unwrap()));
    let request = || backend.request("POST", "/").header("x-amz-target", "DynamoDB_20120810.ListTables").body("{}");
    let tables = request().header("authorization", "signed").reply().await.expect(200);
    assert_eq!(tables["TableNames"], json!([variables["MAILPROOF_TABLE"]]));
    request().reply().await.expect(403);
}

#[test]
fn the_backend_may_be_opened_only_at_one_private_address() {
    for address in ["172.18.0.1", "10.0.0.1", "192.168.65.1", "127.0.0.1"] {
        assert!(ContainerHost::parse(address).is_ok(), "{address}");
    }
    for address in ["0.0.0.0", "::", "203.0.113.7", "172.32.0.1", "localhost", ""] {
        assert!(ContainerHost::parse(address).is_err(), "{address}");
    }
}

#[tokio::test]
async fn the_containers_and_env_vars_flags_require_each_other() {
    let folder = tempfile::tempdir().unwrap();
    for (given, missing) in [("--containers=127.0.0.1", "--env-vars"), ("--env-vars=env.json", "--containers")] {
        let said = Output::of(mailproof().current_dir(&folder).args(["serve", "--port=0", given])).await.failure();
        assert!(said.contains(missing), "{said}");
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}
