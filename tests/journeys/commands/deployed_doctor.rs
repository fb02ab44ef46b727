//! The doctor on a deployed stack, healthy and with each fault.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use axum::Router;
use axum::http::{HeaderMap, StatusCode, Uri};
use futures_util::{StreamExt, stream};
use mailproof_tests::*;
use tokio::task::JoinSet;

use super::moto::{Deployed, Moto, signature};
use super::steps::*;

pub async fn each_fault_of_the_table_or_secret_is_found(moto: &Moto) {
    let stack = moto.deploy("stored", json!({"EmailProvider": "smtp"})).await;
    let doctor = async |failed: &[&str], parts: &[&str]| assert_diagnosis(&stack.run(&["doctor"]).await, failed, parts);
    doctor(&[], &["skip  sender    mail goes through smtp"]).await;

    stack.set_ttl("expires", true).await;
    doctor(&["ttl"], &["on the attribute expires"]).await;
    stack.set_ttl("ttl", false).await;
    doctor(&["ttl"], &["TTL is off", "update-time-to-live --table-name stored-table"]).await;

    // The faults pile up from here, and none hides another. First come jobs that no worker takes,
    // and a signing key that another stack's secret sealed.
    for item in items_of_a_stack_whose_jobs_are_an_hour_old().await {
        stack.dynamodb("PutItem", json!({"Item": item})).await;
    }
    let parts = ["does not open the signing key", "the outbox is not moving"];
    doctor(&["ttl", "secret", "mail", "webhooks"], &parts).await;

    // moto takes no more writes after this.
    stack.dynamodb("UpdateTable", json!({"StreamSpecification": {"StreamEnabled": false}})).await;
    let all = ["ttl", "stream", "secret", "mail", "webhooks"];
    doctor(&all, &["update-table --table-name stored-table"]).await;

    moto.secrets("DeleteSecret", json!({"SecretId": stack.secret_arn})).await;
    doctor(&all, &["marked deleted", "restore-secret"]).await;
    stack.dynamodb("DeleteTable", json!({})).await;
    doctor(&[&all[..], &["brake"]].concat(), &["could not be checked", "dynamodb:DescribeTimeToLive"]).await;
}

pub async fn a_new_accounts_lambda_limits_are_pointed_out(moto: &Moto) {
    for (megabytes, limit, says) in [
        ("512", 10, ["note  memory    with 512 MB", "HashingMemory=1769", "note  lambda    the account runs only 10 "]),
        ("1769", 1000, ["ok    memory", "ok    lambda", "1000 invocations"]),
    ] {
        let stack =
            moto.deploy(&format!("m{megabytes}"), json!({"EmailProvider": "smtp", "HashingMemory": megabytes})).await;
        let settings = json!({"AccountLimit": {"UnreservedConcurrentExecutions": limit}});
        let lambda = Receiver::start(move |_| std::future::ready(settings.to_string())).await;
        let mut doctor = moto.command(&stack.name, &["doctor"]);
        assert_diagnosis(&Output::of(doctor.env("AWS_ENDPOINT_URL_LAMBDA", &lambda.url)).await, &[], &says);
        let asked = &lambda.received()[0];
        assert_eq!(asked.path, "/2016-08-19/account-settings");
        assert_says(asked.headers["authorization"].to_str().unwrap(), "/us-east-1/lambda/aws4_request");
    }
}

/// Real items, recorded from the writes to a local table.
async fn items_of_a_stack_whose_jobs_are_an_hour_old() -> Vec<Value> {
    let receiver = Receiver::accepting().await;
    let app = TestApp::setup().webhooks_to(&receiver).proxied().start().await;
    app.verified("ann", "ann@example.com").await;
    app.get("/.well-known/jwks.json").await.expect(200);
    let mut items = Vec::new();
    for call in app.proxy().take_calls().iter().filter(|call| !["mailer", "webhook"].contains(&&*call.function)) {
        let puts = call.body["TransactItems"].as_array().into_iter().flatten().map(|action| &action["Put"]);
        items.extend(puts.chain([&call.body]).filter_map(|put| put.get("Item").cloned()));
    }
    for created_at in items.iter_mut().filter_map(|item| item.pointer_mut("/delivery/M/created_at/N")) {
        *created_at = json!((created_at.as_str().unwrap().parse::<u64>().unwrap() - HOUR * 1000).to_string());
    }
    items
}

#[derive(Default)]
struct Case {
    /// Made in moto; each with whether it has DKIM, and fields that are laid over moto's answer. `*` is the stack's domain.
    identities: Vec<(&'static str, bool, Value)>,
    /// Laid over a healthy account.
    account: Value,
    is_denied: bool,
    failed: &'static [&'static str],
    says: &'static [&'static str],
}

pub async fn each_fault_of_ses_is_found(moto: &Moto) {
    let verified = || json!({"VerifiedForSendingStatus": true});
    let with_dkim = |is_verified: bool, status: &str, is_signing: bool| {
        let dkim = json!({"Status": status, "SigningEnabled": is_signing, "SigningAttributesOrigin": "AWS_SES",
            "Tokens": ["t1"], "SigningHostedZone": "dkim.amazonses.com"});
        vec![("mail.*", true, json!({"VerifiedForSendingStatus": is_verified, "DkimAttributes": dkim}))]
    };
    let sender = |identities, failed, says| Case { identities, failed, says, ..Case::default() };
    let account = |account, failed, says| Case { account, ..sender(vec![("mail.*", true, verified())], failed, says) };
    let cases = [
        sender(vec![("*", true, verified())], &[], &["is verified by the identity case0.example"]),
        sender(vec![("hello@mail.*", false, verified()), ("*", true, verified())], &[], &["signed for case1.example"]),
        sender(
            with_dkim(false, "PENDING", true),
            &["sender", "dkim"],
            &["t1._domainkey.mail.case2.example CNAME t1.dkim."],
        ),
        sender(vec![], &["sender", "dkim"], &["create-email-identity --region eu-west-1"]),
        sender(vec![("hello@mail.*", false, json!({}))], &["sender", "dkim"], &["follow the link"]),
        sender(vec![("hello@mail.*", false, verified())], &["dkim"], &["DKIM is not set up"]),
        sender(with_dkim(true, "SUCCESS", false), &["dkim"], &["--signing-enabled"]),
        account(json!({"ProductionAccessEnabled": false}), &["sandbox"], &["--production-access-enabled"]),
        account(json!({"SendingEnabled": false}), &["sending"], &["--sending-enabled"]),
        account(json!({"EnforcementStatus": "PROBATION"}), &["sending"], &["Support Center"]),
        account(json!({"SendQuota": {"Max24HourSend": 200, "SentLast24Hours": 200}}), &["sending"], &["200 mails"]),
        Case {
            is_denied: true,
            ..sender(vec![], &["sender", "dkim", "sandbox", "sending"], &["allow ses:GetAccount"])
        },
    ];
    let mut stacks = Vec::new();
    for (number, case) in cases.into_iter().enumerate() {
        stacks.push((moto.deploy(&format!("case{number}"), json!({})).await, Arc::new(case)));
    }
    // Each spends most of its time waiting between calls to SES.
    stream::iter(&stacks).for_each_concurrent(3, |(stack, case)| examine(stack, case.clone())).await;
}

async fn examine(stack: &Deployed<'_>, case: Arc<Case>) {
    let domain = format!("{}.example", stack.name);
    for (name, has_dkim, _) in &case.identities {
        let mut identity = json!({"EmailIdentity": name.replace('*', &domain)});
        if *has_dkim {
            identity["DkimSigningAttributes"] = json!({"NextSigningKeyLength": "RSA_2048_BIT"});
        }
        let request = stack.moto.client.request("POST", "/v2/email/identities");
        request.header("authorization", signature("ses", "eu-west-1")).json(&identity).reply().await.expect(200);
    }
    let times = Arc::new(Mutex::new(Vec::new()));
    let own = (stack.moto.client.url.clone(), domain, case.clone(), times.clone());
    let ses = Router::new().fallback(move |uri: Uri, headers: HeaderMap| {
        let (moto, domain, case, times) = own.clone();
        times.lock().unwrap().push(Instant::now());
        async move { answer_as_ses(&moto, &domain, &case, uri.path(), &headers).await }
    });
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let mut command = stack.moto.command(&stack.name, &["doctor"]);
    command.env("AWS_ENDPOINT_URL_SESV2", format!("http://{}", listener.local_addr().unwrap()));
    let mut server = JoinSet::new();
    server.spawn(async { axum::serve(listener, ses).await.unwrap() });

    assert_diagnosis(&Output::of(&mut command).await, case.failed, case.says);

    let times = times.lock().unwrap();
    assert!(times.len() > 1 && times.windows(2).all(|pair| pair[1] - pair[0] >= Duration::from_secs(1)), "{times:?}");
}

/// moto has no GetAccount, which is answered here. It has no way to verify an identity or to leave
/// DKIM pending either, so those fields are laid over its answer to GetEmailIdentity.
async fn answer_as_ses(
    moto: &str,
    domain: &str,
    case: &Case,
    path: &str,
    headers: &HeaderMap,
) -> (StatusCode, HeaderMap, String) {
    let mut error_type = HeaderMap::new();
    let (status, mut body, laid_over) = if case.is_denied {
        (403, json!({"__type": "AccessDeniedException", "message": "not authorized"}), None)
    } else if path == "/v2/email/account" {
        let healthy = json!({"ProductionAccessEnabled": true, "SendingEnabled": true, "EnforcementStatus": "HEALTHY",
            "SendQuota": {"Max24HourSend": -1, "SentLast24Hours": 10}});
        (200, healthy, case.account.as_object())
    } else {
        let reply =
            Client::new(moto).request("GET", path).header("authorization", &headers["authorization"]).reply().await;
        if let Some(kind) = reply.headers.get("x-amzn-errortype") {
            error_type.insert("x-amzn-errortype", kind.clone());
        }
        let asked = path.rsplit('/').next().unwrap().replace("%40", "@").replace(domain, "*");
        let identity = case.identities.iter().find(|(name, ..)| *name == asked);
        (reply.status, reply.json, identity.and_then(|(.., fields)| fields.as_object()))
    };
    // moto writes this time as text, which the SDK refuses; SES writes a number.
    if let Some(time) = body.pointer_mut("/DkimAttributes/LastKeyGenerationTimestamp") {
        *time = json!(1_767_225_600);
    }
    body.as_object_mut().unwrap().extend(laid_over.cloned().unwrap_or_default());
    (StatusCode::from_u16(status).unwrap(), error_type, body.to_string())
}
