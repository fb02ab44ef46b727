//! The template fits a new AWS account, and a deployer never has to edit it.

use std::collections::BTreeSet;

use mailproof_tests::*;

use super::template::{Template, list, text};

#[test]
fn no_function_asks_for_more_than_512_megabytes_until_the_hashing_ones_are_raised() {
    let above_512 = |given| {
        let functions = Template::with(given).functions().into_iter();
        let large = functions.filter(|it| text(&it.properties["MemorySize"]).parse::<u32>().unwrap() > 512);
        large.map(|it| it.name).collect::<Vec<_>>()
    };
    assert_eq!(above_512(&[]), [""; 0]);
    assert_eq!(above_512(&[("HashingMemory", "1769")]), ["register", "session"]);
}

#[test]
fn the_dashboard_can_be_left_out() {
    for (wanted, count) in [("true", 1), ("false", 0)] {
        assert_eq!(Template::with(&[("CreateDashboard", wanted)]).names_of("AWS::CloudWatch::Dashboard").len(), count);
    }
}

#[test]
fn every_function_is_given_the_path_of_lambdas_root_certificates() {
    for function in Template::with(&[]).functions() {
        assert_eq!(function.variables["SSL_CERT_FILE"], "/etc/pki/tls/certs/ca-bundle.crt");
    }
}

#[test]
fn the_readmes_deploy_command_gives_the_sender_and_nothing_else() {
    let readme = read("README.md");
    let overrides = readme.lines().find_map(|line| line.split_once("sam deploy --parameter-overrides ")).unwrap().1;
    assert_eq!(overrides, "SenderAddress=no-reply@example.com");
    for setting in ["stack_name", "capabilities", "resolve_s3"] {
        assert!(read("samconfig.toml").contains(setting), "{setting}");
    }
}

#[test]
fn every_setting_has_its_own_parameter_or_is_allowed_in_the_settings_parameter() {
    let template = Template::with(&[]);
    let pattern = text(&template.source["Parameters"]["Settings"]["AllowedPattern"]);
    let bundled: BTreeSet<&str> = pattern.split(['(', '|', ')']).filter(|word| word.contains('_')).collect();
    let wired: BTreeSet<String> = template.functions().into_iter().flat_map(|it| it.variables.into_keys()).collect();
    // Credentials in plain text, a command's passphrase, a file that no function has, and a URL for tests.
    let local_only =
        ["_SECRET", "_SECRET_PREVIOUS", "_PASSWORD", "_PASSPHRASE", "_API_KEY", "_CA_FILE", "_TURNSTILE_URL"];

    let manual = read("docs/settings.md");
    let rows = manual.lines().filter_map(|line| line.strip_prefix("| ")?.split('|').next());
    let settings: BTreeSet<&str> =
        rows.flat_map(|cell| cell.split('`').skip(1).step_by(2)).filter(|name| name.contains('_')).collect();
    let (local, deployed): (BTreeSet<&str>, BTreeSet<&str>) =
        settings.into_iter().partition(|name| local_only.iter().any(|ending| name.ends_with(ending)));
    assert_eq!(
        deployed.iter().filter(|it| !bundled.contains(*it) && !wired.contains(**it)).collect::<Vec<_>>(),
        [&""; 0]
    );
    assert!(bundled.is_subset(&deployed) && bundled.is_disjoint(&local), "{bundled:?}");
}

#[tokio::test]
async fn settings_given_in_one_variable_take_effect() {
    let folder = tempfile::tempdir().unwrap();
    let bundle = "MAILPROOF_RESETS_PER_IP=1; MAILPROOF_MAX_BODY_BYTES=1024";
    let app = Served::start(mailproof().args(["--port", "0"]).env("MAILPROOF_SETTINGS", bundle), folder.path()).await;
    for (email, status) in [("a".repeat(2000), 413), ("a".to_owned(), 200), ("b".to_owned(), 429)] {
        app.post("/api/v1/auth/forgot-password", json!({"email": format!("{email}@example.com")})).await.expect(status);
    }
}

#[tokio::test]
async fn a_bundled_setting_without_a_value_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let complaint = Output::of(mailproof().env("MAILPROOF_SETTINGS", "MAILPROOF_LOG").current_dir(&folder)).await;
    assert!(complaint.failure().contains("MAILPROOF_SETTINGS: \"MAILPROOF_LOG\" is not accepted: must be NAME=value"));
}

#[tokio::test]
#[ignore = "needs cfn-lint"]
async fn the_template_and_the_manual_list_the_regions_without_ses_configuration_sets() {
    let script = "from cfnlint.helpers import REGIONS; from cfnlint.schema import PROVIDER_SCHEMA_MANAGER as schemas; \
                  print(*(r for r in REGIONS if 'AWS::SES::ConfigurationSet' not in schemas.get_resource_types(r)))";
    let lacking = Output::of(isolated("python3").args(["-c", script])).await.success();

    let source = Template::with(&[]).source;
    let listed = list(&source["Rules"]["SesCanReportBack"]["RuleCondition"]["!And"][1]["!Contains"][0]);
    assert_eq!(listed, lacking.split_whitespace().collect::<Vec<_>>());
    assert!(lacking.split_whitespace().all(|region| read("docs/deploying.md").contains(region)));
}

#[tokio::test]
#[ignore = "needs python3"]
async fn the_manuals_check_behind_the_jwt_authorizer_lets_only_a_verified_address_through() {
    let blocks = code_blocks("docs/accounts.md", "python");
    let check = blocks.into_iter().find(|block| block.contains("authorizer")).unwrap();
    for (claim, expected) in [("true", "True"), ("false", "False")] {
        let event = json!({"requestContext": {"authorizer": {"jwt": {"claims": {"email_verified": claim}}}}});
        let script = format!("event = {event}\n{check}print(verified)");
        assert_eq!(Output::of(isolated("python3").args(["-c", &script])).await.success().trim(), expected);
    }
}
