//! Each function's role allows the AWS calls that it makes, and no others.

use std::collections::BTreeSet;

use mailproof_mailer::Mailer;
use mailproof_shared::clock::Clock;
use mailproof_shared::lambda::Environment;
use mailproof_tests::*;

use super::template::{Function, SENDER, Template, list, text};
use super::tour::drive_everything;

const SES: &str = "arn:aws:ses:us-east-1:123456789012";

/// Each is `<action> on <resource>`.
type Permissions = BTreeSet<String>;

/// What IAM checks when it is given this call.
fn needed_for(call: &AwsCall) -> Vec<String> {
    let body = &call.body;
    match (call.service.as_str(), call.operation.as_str()) {
        ("dynamodb", "TransactWriteItems") => {
            let parts = list(&body["TransactItems"]).into_iter().flat_map(|part| part.as_object().unwrap().keys());
            parts.map(|part| format!("dynamodb:{part}Item on Table.Arn")).collect()
        }
        ("dynamodb", operation) => {
            let index = body["IndexName"].as_str().map(|name| format!("/index/{name}")).unwrap_or_default();
            vec![format!("dynamodb:{operation} on Table.Arn{index}")]
        }
        ("secretsmanager", operation) => {
            let secret = text(&body["SecretId"]).replace("mailproof-local", "MasterSecret");
            vec![format!("secretsmanager:{operation} on {secret}")]
        }
        ("ses", _) => {
            let action = if body["Content"].get("Raw").is_some() { "ses:SendRawEmail" } else { "ses:SendEmail" };
            let set = format!("configuration-set/{}", text(&body["ConfigurationSetName"]));
            let untracked = body.get("ConfigurationOverrides").map(|_| "ses:ApplyTrackingConfigurationOverrides on *");
            let sending = ["identity/*", &set].map(|resource| format!("{action} on {SES}:{resource}"));
            sending.into_iter().chain(untracked.map(str::to_owned)).collect()
        }
        _ => panic!("no IAM action is known for {call:?}"),
    }
}

/// What Lambda itself does with the function's role.
fn needed_by_lambda(function: &Function) -> Vec<String> {
    let logs = text(&function.properties["LoggingConfig"]["LogGroup"]);
    let mut needed = vec![format!("logs:CreateLogStream on {logs}.Arn"), format!("logs:PutLogEvents on {logs}.Arn")];
    for trigger in function.triggers("DynamoDB") {
        let (stream, failures) = (&trigger["Stream"], &trigger["DestinationConfig"]["OnFailure"]["Destination"]);
        let reads = ["DescribeStream", "GetRecords", "GetShardIterator"];
        needed.extend(reads.map(|action| format!("dynamodb:{action} on {}", text(stream))));
        needed.extend(["dynamodb:ListStreams on *".to_owned(), format!("sqs:SendMessage on {}", text(failures))]);
    }
    needed
}

fn statements(template: &Template, function: &Function) -> Vec<Value> {
    let role = template.properties(text(&function.properties["Role"]).trim_end_matches(".Arn"));
    let mut policies: Vec<Value> = list(&role["Policies"]).into_iter().cloned().collect();
    policies.extend(list(&role["ManagedPolicyArns"]).into_iter().map(|name| template.properties(&text(name))));
    // A policy from outside the template has no document here, and fails.
    policies.iter().flat_map(|policy| policy["PolicyDocument"]["Statement"].as_array().unwrap().clone()).collect()
}

fn granted(template: &Template, function: &Function) -> Permissions {
    let mut granted = Permissions::new();
    for statement in statements(template, function) {
        assert_eq!(statement["Effect"], "Allow");
        for action in statement.get("Action").map(list).unwrap() {
            let resources = statement.get("Resource").map(list).unwrap();
            granted.extend(resources.into_iter().map(|resource| format!("{} on {}", text(action), text(resource))));
        }
    }
    granted
}

/// The calls that a function makes as it starts with the template's provider and credentials.
async fn start_up(app: &TestApp, function: &Function) -> Vec<AwsCall> {
    let Environment { mut vars, config, .. } = app.stack.environment(&function.name).await.unwrap();
    let is_local =
        |name: &str| name.starts_with("MAILPROOF_") && !name.contains("TURNSTILE") && !name.contains("PROXY");
    function.variables.iter().filter(|(name, _)| !is_local(name)).for_each(|(name, value)| vars.set(name, value));
    if vars.get("MAILPROOF_PROXY_SECRET_ARN").is_some() {
        vars.set("MAILPROOF_PROXY_IP_HEADER", "CF-Connecting-IP");
    }
    let environment = Environment::new(vars, config, Clock::default()).await.unwrap();
    if function.name == "mailer" {
        Mailer::start(environment).await.unwrap();
    }
    app.proxy().take_calls().into_iter().filter(|call| call.service == "secretsmanager").collect()
}

#[tokio::test]
async fn each_role_allows_exactly_the_calls_that_its_function_makes() {
    let set = &Template::with(&[]).function("mailer").variables["MAILPROOF_SES_CONFIGURATION_SET"];
    let toured = Box::pin(drive_everything(TestApp::setup().set("MAILPROOF_SES_CONFIGURATION_SET", set))).await;
    let app = TestApp::setup().proxied().start().await;
    app.proxy().answer_instead(|call| {
        let is_a_credential = text(&call.body["SecretId"]).starts_with("arn:");
        is_a_credential.then(|| AwsReply::Json(200, json!({"SecretString": "a-credential"})))
    });

    let smtp = [("EmailProvider", "smtp"), ("SmtpHost", "localhost")];
    let mut faults = BTreeSet::new();
    for parameters in [
        vec![],
        vec![("TurnstileSecretArn", "arn:turnstile"), ("ProxySecretArn", "arn:proxy")],
        vec![("EmailProvider", "sendgrid"), ("SendGridApiKeyArn", "arn:sendgrid")],
        smtp.to_vec(),
        [&smtp[..], &[("SmtpUsername", "mailproof"), ("SmtpPasswordArn", "arn:smtp")]].concat(),
    ] {
        let template = Template::with(&parameters);
        let uses_ses = template.output("EmailProvider") == "aws_ses";
        for function in template.functions() {
            let (name, started) = (&function.name, Box::pin(start_up(&app, &function)).await);
            let calls = toured.iter().chain(&started).filter(|call| call.function == *name);
            let calls = calls.filter(|call| uses_ses || call.service != "ses");
            let needed: Permissions = calls.flat_map(needed_for).chain(needed_by_lambda(&function)).collect();
            let granted = granted(&template, &function);
            faults.extend(needed.difference(&granted).map(|it| format!("{name} lacks {it}")));
            faults.extend(granted.difference(&needed).map(|it| format!("{name} never uses {it}")));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_mailer_may_send_only_from_the_senders_that_the_parameters_name() {
    let named = format!("*<{SENDER}>");
    for (others, allowed) in [
        ("", json!([SENDER, named])),
        (
            "hi@shop.example,*@blog.example",
            json!([SENDER, named, "hi@shop.example", "*@blog.example", "*<hi@shop.example>", "*<*@blog.example>"]),
        ),
    ] {
        let template = Template::with(&[("OtherSenders", others)]);
        let statements = statements(&template, &template.function("mailer"));
        let identities = statements.iter().filter(|it| it["Resource"] == format!("{SES}:identity/*"));
        let conditions: Vec<&Value> = identities.map(|statement| &statement["Condition"]).collect();
        assert_eq!(conditions, [&json!({"StringLike": {"ses:FromAddress": allowed}})]);
    }
}

#[test]
fn ses_in_another_region_needs_no_ses_resources_in_the_stacks_region() {
    let template = Template::with(&[("SesRegion", "eu-west-1")]);
    let mailer = template.function("mailer");
    let sending: Vec<_> = granted(&template, &mailer).into_iter().filter(|it| it.starts_with("ses:Send")).collect();
    assert_eq!(sending, ["ses:SendEmail on arn:aws:ses:eu-west-1:123456789012:identity/*"]);
    assert_eq!(
        ["AWS_SES_REGION", "MAILPROOF_SES_CONFIGURATION_SET"].map(|name| &mailer.variables[name]),
        ["eu-west-1", ""]
    );
    assert_eq!(
        (template.output("SesRegion"), template.names_of("AWS::SES::ConfigurationSet").len()),
        (json!("eu-west-1"), 0)
    );
}
