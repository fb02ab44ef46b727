//! The template agrees with the code.

use std::collections::BTreeSet;

use mailproof::functions::{CATCH_ALL, api_functions};
use mailproof_shared::aws;
use mailproof_shared::clock::Clock;
use mailproof_shared::keys::Keyring;
use mailproof_shared::records::{Job, MailJob, WebhookJob};
use mailproof_shared::settings::{AddedSettings, SettingError, Settings, Variables};
use mailproof_tests::*;

use super::template::{SENDER, Template, list, text};

fn settings(given: &[(&str, &str)]) -> Result<String, String> {
    let variables: Variables = Template::with(given).function("verify").variables.into_iter().collect();
    all_settings(&variables).map_err(|error| error.to_string())
}

fn all_settings(variables: &Variables) -> Result<String, SettingError> {
    Ok(format!("{:?} {:?}", Settings::read(variables)?, AddedSettings::read(variables)?))
}

#[test]
fn every_crate_in_functions_is_deployed() {
    let functions = Template::with(&[]).functions();
    let crates = repository("functions").read_dir().unwrap();
    let crates: BTreeSet<_> = crates.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    assert_eq!(functions.iter().map(|function| function.name.clone()).collect::<BTreeSet<_>>(), crates);
}

#[test]
fn the_gateway_routes_each_path_to_the_function_that_serves_it() {
    let functions = Template::with(&[]).functions();
    let mut served = BTreeSet::from([format!("ANY $default {CATCH_ALL}")]);
    for (name, routes) in api_functions() {
        served.extend(routes.iter().map(|route| format!("ANY {} {name}", route.path)));
    }
    let mut deployed = BTreeSet::new();
    for function in &functions {
        let route = |it: &Value| format!("{} {} {}", text(&it["Method"]), text(&it["Path"]), function.name);
        deployed.extend(function.triggers("HttpApi").into_iter().map(route));
    }
    assert_eq!(deployed.symmetric_difference(&served).collect::<Vec<_>>(), [""; 0]);
}

#[tokio::test]
async fn no_deployed_function_has_a_dev_route() {
    let app = TestApp::start().await;
    for (name, _) in api_functions() {
        for (method, path) in [
            ("GET", "/_dev/mail"),
            ("GET", "/_dev/inbox"),
            ("GET", "/_dev/preview"),
            ("POST", "/_dev/clock"),
            ("GET", "/"),
        ] {
            let event = gateway_event(method, path, "203.0.113.7", &json!({"advance_seconds": 1}));
            app.invoke_route(name, event).await.expect(404);
        }
    }
}

#[test]
fn no_deployed_function_has_a_development_secret_or_a_local_endpoint() {
    for function in Template::with(&[]).functions() {
        assert!(!function.variables.contains_key("MAILPROOF_SECRET"));
        assert_eq!(function.variables["MAILPROOF_LOCAL_ENDPOINT"], "");
    }
}

/// Loads only the keyring, which makes no AWS call for a secret in a variable, whether it accepts it or not.
#[tokio::test]
async fn a_secret_in_a_variable_is_refused_without_a_local_table() {
    let mut vars: Variables = Template::with(&[]).function("verify").variables.into_iter().collect();
    vars.set("AWS_REGION", "us-east-1");
    vars.set("MAILPROOF_SECRET_ARN", "");
    vars.set("MAILPROOF_SECRET", "a-development-secret-of-32-characters");
    for (endpoint, refused) in
        [("", true), ("https://dynamodb.us-east-1.amazonaws.com", true), ("http://127.0.0.1:9", false)]
    {
        vars.set("AWS_ENDPOINT_URL_DYNAMODB", endpoint);
        let loaded = Keyring::load(&vars, &aws::function_config(&vars).unwrap(), Clock::default()).await;
        assert_eq!(loaded.err().map(|error| error.name).as_deref(), refused.then_some("MAILPROOF_SECRET"));
    }
}

#[tokio::test]
async fn the_templates_table_matches_the_one_that_the_code_creates() {
    let (template, app) = (Template::with(&[]), TestApp::setup().proxied().start().await);
    let calls = app.proxy().take_calls();
    let request = |operation: &str| calls.iter().find(|call| call.operation == operation).unwrap().body.clone();
    let mut made = request("CreateTable");
    made.as_object_mut().unwrap().remove("TableName");
    made["StreamSpecification"].as_object_mut().unwrap().remove("StreamEnabled");
    made["TimeToLiveSpecification"] = request("UpdateTimeToLive")["TimeToLiveSpecification"].clone();
    made["PointInTimeRecoverySpecification"] = json!({"PointInTimeRecoveryEnabled": true});
    assert_eq!(template.properties("Table"), made);
}

#[test]
fn each_warm_rate_covers_its_writes_and_lowers_nothing_that_a_new_table_has() {
    for rate in [250, 500, 1000] {
        let table = Template::with(&[("WarmRate", &rate.to_string())]).properties("Table");
        let units = |pointer: &str| table.pointer(pointer).unwrap().as_u64().unwrap();
        assert!((30 * rate..=40_000).contains(&units("/WarmThroughput/WriteUnitsPerSecond")));
        assert!(units("/WarmThroughput/ReadUnitsPerSecond") >= 12_000);
        assert!(units("/GlobalSecondaryIndexes/0/WarmThroughput/WriteUnitsPerSecond") >= (10 * rate).max(4000));
    }
}

#[test]
fn ses_validates_addresses_only_when_asked_to() {
    let options = |given| Template::with(given).properties("ConfigurationSet")["SuppressionOptions"].clone();
    assert_eq!(options(&[]), json!({"SuppressedReasons": ["BOUNCE"]}));
    let threshold = &options(&[("SesAutoValidation", "MEDIUM")])["ValidationOptions"]["ConditionThreshold"];
    assert_eq!(threshold["OverallConfidenceThreshold"]["ConfidenceVerdictThreshold"], "MEDIUM");
}

#[test]
fn the_mailer_is_given_every_kind_of_event_that_ses_publishes() {
    let template = Template::with(&[]);
    let published = template.properties("FeedbackDestination")["EventDestination"]["MatchingEventTypes"].clone();
    let matched = template.properties("FeedbackRule")["EventPattern"]["detail"]["eventType"].to_string();
    assert_eq!(published, json!(["bounce", "complaint", "delivery"]));
    assert_eq!(matched.to_lowercase(), published.to_string());
}

#[test]
fn the_table_and_the_secret_are_kept_when_the_stack_is_deleted() {
    let template = Template::with(&[]);
    for name in ["Table", "MasterSecret"] {
        let resource = &template.source["Resources"][name];
        assert_eq!([&resource["DeletionPolicy"], &resource["UpdateReplacePolicy"]], ["RetainExceptOnCreate", "Retain"]);
    }
}

#[test]
fn each_worker_gets_its_own_new_jobs_and_its_tick() {
    let template = Template::with(&[]);
    for (name, prefix) in [("mailer", MailJob::PREFIX), ("webhook", WebhookJob::PREFIX)] {
        let function = template.function(name);
        let [stream] = function.triggers("DynamoDB")[..] else { panic!("{name} has not one stream") };
        let filters = list(&stream["FilterCriteria"]["Filters"]);
        let patterns: Vec<Value> = filters.iter().map(|it| text(&it["Pattern"]).parse().unwrap()).collect();
        let new_jobs = json!({"eventName": ["INSERT"], "dynamodb": {"Keys": {"sk": {"S": [{"prefix": prefix}]}}}});
        assert_eq!(patterns, [new_jobs]);
        assert_eq!([&stream["Stream"], &stream["StartingPosition"]], ["Table.StreamArn", "TRIM_HORIZON"]);
        assert_eq!(function.triggers("Schedule"), [&json!({"Schedule": "rate(1 minute)"})]);
    }
    assert_eq!(template.function("cleanup").triggers("Schedule"), [&json!({"Schedule": "rate(1 hour)"})]);
}

#[test]
fn the_request_deadline_is_below_the_functions_timeout_which_is_below_the_gateways() {
    for (name, _) in api_functions() {
        let function = Template::with(&[]).function(name);
        let settings = Settings::read(&function.variables.into_iter().collect()).unwrap();
        let timeout = function.properties["Timeout"].as_u64().unwrap();
        assert!(settings.request_deadline().as_secs() < timeout && timeout < 30, "{name}");
    }
}

#[test]
fn every_variable_is_one_that_its_function_reads() {
    let shared = rust_source("shared/src");
    for function in Template::with(&[]).functions() {
        let own = rust_source(&format!("functions/{}", function.name));
        // The TLS library reads that one.
        for name in function.variables.keys().filter(|name| *name != "SSL_CERT_FILE") {
            // The code appends these two suffixes itself.
            let stem = name.trim_end_matches("_ARN").trim_end_matches("_FROM_EMAIL");
            let is_read = [&shared, &own].iter().any(|code| code.contains(&format!("\"{stem}\"")));
            assert!(is_read, "{} does not read {name}", function.name);
        }
    }
}

#[test]
fn turnstile_is_set_for_exactly_the_functions_that_check_it() {
    for function in Template::with(&[]).functions() {
        let own = rust_source(&format!("functions/{}", function.name));
        let has_turnstile = function.variables.contains_key("MAILPROOF_TURNSTILE_SECRET_ARN");
        assert_eq!(has_turnstile, own.contains("pass_turnstile"), "{}", function.name);
    }
}

#[test]
fn the_parameters_have_the_defaults_of_the_code_and_allow_only_what_it_accepts() {
    let bare = all_settings(&[("MAILPROOF_TABLE", "Table")].into_iter().collect()).unwrap();
    assert_eq!(settings(&[]), Ok(bare));

    let source = Template::with(&[]).source;
    let variables = source["Globals"]["Function"]["Environment"]["Variables"].as_object().unwrap();
    // The level is read with the logs, and is no part of the settings.
    for name in variables.values().filter_map(|value| value["!Ref"].as_str()).filter(|name| *name != "LogLevel") {
        let parameter = &source["Parameters"][name];
        let allowed = ["MinValue", "MaxValue", "AllowedValues"].into_iter().flat_map(|key| list(&parameter[key]));
        let allowed: Vec<String> = allowed.map(text).collect();
        let results: BTreeSet<_> = allowed.iter().map(|value| settings(&[(name, value.as_str())]).unwrap()).collect();
        assert_eq!(results.len(), allowed.len(), "{name} changes nothing");
    }
}

#[test]
fn every_parameter_is_validated_and_only_the_sender_is_required() {
    let source = Template::with(&[]).source;
    for (name, parameter) in source["Parameters"].as_object().unwrap() {
        assert_eq!(parameter.get("Default").is_none(), name == "SenderAddress", "{name}");
        assert!(parameter["Description"].is_string(), "{name}");
        assert!(
            ["AllowedPattern", "AllowedValues", "MaxValue"].iter().any(|key| parameter.get(key).is_some()),
            "{name}"
        );
    }
}

#[test]
fn every_parameter_and_output_is_in_the_manual() {
    let (source, manual) = (Template::with(&[]).source, read("docs/settings.md"));
    for name in ["Parameters", "Outputs"].iter().flat_map(|section| source[section].as_object().unwrap().keys()) {
        assert!(manual.contains(&format!("`{name}`")), "docs/settings.md lacks {name}");
    }
}

#[test]
fn the_outputs_are_what_the_commands_read_and_follow_the_custom_domain() {
    let template = Template::with(&[]);
    let variables = template.function("mailer").variables;
    for (output, value) in [
        ("TableName", variables["MAILPROOF_TABLE"].as_str()),
        ("SecretArn", variables["MAILPROOF_SECRET_ARN"].as_str()),
        ("AuditDays", variables["MAILPROOF_AUDIT_DAYS"].as_str()),
        ("EmailProvider", variables["EMAIL_PROVIDER"].as_str()),
        ("SenderAddress", SENDER),
        ("SesRegion", "us-east-1"),
        ("ApiUrl", "https://Api.execute-api.us-east-1.amazonaws.com"),
    ] {
        assert_eq!(template.output(output), value);
    }
    let custom = Template::with(&[("DomainName", "id.example.com"), ("CertificateArn", "certificate")]);
    assert_eq!(custom.output("ApiUrl"), "https://id.example.com");
    assert_eq!(custom.function("register").variables["MAILPROOF_PUBLIC_URL"], "https://id.example.com");
    assert_eq!(custom.names_of("AWS::ApiGatewayV2::ApiMapping").len(), 1);
}

#[test]
fn the_access_log_is_json_with_no_path_or_query() {
    let format: Value = text(&Template::with(&[]).properties("Api")["AccessLogSettings"]["Format"]).parse().unwrap();
    assert_eq!([&format["request_id"], &format["route"]], ["$context.requestId", "$context.routeKey"]);
    let format = format.to_string().to_lowercase();
    assert!(!format.contains("path") && !format.contains("query"), "{format}");
}

#[test]
fn two_stacks_share_no_name() {
    let template = Template::with(&[]);
    // The name under which a resource of this type is made, as opposed to one that it refers to.
    for (resource, it) in template.source["Resources"].as_object().unwrap() {
        let kind = text(&it["Type"]);
        for property in ["Name".to_owned(), format!("{}Name", kind.rsplit("::").next().unwrap())] {
            let name = it["Properties"][&property].to_string();
            let is_its_own = name == "null" || name.contains("${AWS::StackName}") || name == r#"{"!Ref":"DomainName"}"#;
            assert!(is_its_own, "{resource} has the fixed name {name}");
        }
    }
}

#[test]
fn every_alarm_notifies_and_has_a_runbook_entry() {
    let (template, runbook) = (Template::with(&[]), read("docs/operations.md"));
    let alarms = template.names_of("AWS::CloudWatch::Alarm");
    for wanted in ["StuckMailAlarm", "BounceRateAlarm", "ServerErrorsAlarm", "CleanupFailingAlarm"] {
        assert!(alarms.contains(&wanted), "{wanted}");
    }
    for alarm in alarms {
        assert_eq!(template.properties(alarm)["AlarmActions"], json!(["AlarmTopic"]));
        assert!(runbook.contains(&format!("### {}\n", alarm.trim_end_matches("Alarm"))), "{alarm}");
    }
}
