//! The code API has a 500 code for each step of a verification. Here DynamoDB fails at each in turn.

use mailproof_tests::*;

use super::steps::*;

#[derive(Clone, Copy)]
enum Step {
    /// A call with this operation, for a key that holds this text.
    Call(&'static str, &'static str),
    /// The transaction's write of a record of this kind.
    Put(&'static str),
}

fn fail(step: Step, call: &AwsCall) -> Option<AwsReply> {
    match step {
        _ if call.function != "verify" => None,
        Step::Call(operation, key) => (call.operation == operation && call.key().contains(key))
            .then(|| AwsReply::error(400, "AccessDeniedException", "injected")),
        Step::Put(kind) => {
            Some(AwsReply::cancelled(call, call.kinds().iter().position(|put| *put == kind)?, "ValidationError"))
        }
    }
}

#[tokio::test]
async fn each_failing_step_of_a_verification_has_its_own_error_code_and_no_effect() {
    // With a limit of one guess, a single guess that is not refunded fails the test.
    let setup = TestApp::setup().set("MAILPROOF_WRONG_CODES_PER_SIGNUP", 1);
    let app = setup.set("MAILPROOF_WRONG_CODES_PER_ADDRESS_DAY", 1).proxied().start().await;
    let team = Team::found(&app, ANN).await;
    let invited = Pending::with(&app, BO, team.invite(&app, BO).await).await;
    let founder = Pending::with(&app, "cy@example.com", json!({"organization": {"name": "Cy's"}})).await;
    let (get, update) = (|key| Step::Call("GetItem", key), |key| Step::Call("UpdateItem", key));
    let cases = [
        (&invited, get("LINK#"), "invitation", 201, "Get invitation encountered error."),
        (&invited, get("ORGANIZATION#"), "organization", 1201, "Get organization encountered DB error."),
        (&founder, Step::Put("organization"), "organization", 1000, "Create organization encountered DB error."),
        (&invited, Step::Put("sign_in"), "session", 201, "Failed to save auth token data."),
        (&founder, get("|SIGNUP"), "user", 401, "Get user email verification data encountered error."),
        (&founder, update("ACCOUNT#"), "user", 403, "Save user email verification data encountered error."),
        (&founder, update("ADDRESS#"), "user", 403, "Save user email verification data encountered error."),
        (&founder, Step::Put("account"), "user", 1000, "Create user encountered DB error."),
        (&invited, Step::Call("TransactWriteItems", ""), "user", 1000, "Create user encountered DB error."),
    ];

    for (pending, step, group, code, message) in cases {
        app.proxy().answer_instead(move |call| fail(step, call));
        let reply = without_effect(&app, pending.finish(&app)).await;
        assert_eq!((reply.status, reply.json), (500, json!({"group": group, "code": code, "message": message})));
    }

    app.proxy().stop_intercepting();
    invited.finish(&app).await.expect(201);
    founder.finish(&app).await.expect(201);
}

#[tokio::test]
async fn a_validation_that_could_not_be_saved_gives_no_proof_and_can_be_repeated() {
    let app = TestApp::setup().set("MAILPROOF_WRONG_CODES_PER_SIGNUP", 1).proxied().start().await;
    let onboarding = Onboarding::start(&app, "default", ANN).await;
    app.proxy().answer_instead(|call| fail(Step::Call("PutItem", "REGISTRATION#"), call));

    let failed = without_effect(&app, onboarding.finish(&app)).await.expect(500);

    assert_eq!(failed.json, json!({"code": "internal_error", "message": "Internal server error."}));
    app.proxy().stop_intercepting();
    onboarding.finish(&app).await.expect(200);
}
