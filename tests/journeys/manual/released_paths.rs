//! The first release's public paths, in each module that has moved or lost an item since. They must go on compiling.
#![allow(unused_imports)]

use mailproof_shared::http::{Api, Dialect, Method, Reply, Route};
use mailproof_shared::lambda::Function;
use mailproof_tests::*;

const _: () = {
    {
        use mailproof_shared::operations::admin_clients::{
            ClientName, add_client, grant_admin_token, list_clients, remove_client,
        };
    }
    {
        use mailproof_shared::operations::bounce::{Feedback, find_suppression, lift_suppression, record_feedback};
    }
    {
        use mailproof_shared::operations::change_address::{Outcome, Request, change_address};
    }
    {
        use mailproof_shared::operations::check_code::{Authorized, Outcome, authorize, check_code};
    }
    {
        use mailproof_shared::operations::customers::{
            Customer, Events, NewCustomer, Outcome, create, events, find_by_email, find_by_id, set_address,
            set_verified,
        };
    }
    {
        use mailproof_shared::operations::disown::{Disownable, Outcome, disown, find_disownable};
    }
    {
        use mailproof_shared::operations::erase::{delete_account, finish_erasure, purge, would_purge};
    }
    {
        use mailproof_shared::operations::failed_webhooks::{Failures, list_failures, replay};
    }
    {
        use mailproof_shared::operations::import::{Outcome, import_customer};
    }
    {
        use mailproof_shared::operations::login::{Credentials, Identifier, Outcome, login};
    }
    {
        use mailproof_shared::operations::organizations::{
            MAX_INVITEES, Manager, Outcome, delete_organization, find_invitation, invite, organization_of,
        };
    }
    {
        use mailproof_shared::operations::record_mail::finish_mail;
    }
    {
        use mailproof_shared::operations::redeem_link::{Outcome, find_link, redeem_for_address, redeem_link};
    }
    {
        use mailproof_shared::operations::register::{Outcome, Request, register};
    }
    {
        use mailproof_shared::operations::reseal::{Report, reseal};
    }
    {
        use mailproof_shared::operations::resend::{Outcome, Request, resend};
    }
    {
        use mailproof_shared::operations::reset_password::{find_reset_link, forgot_password, reset_password};
    }
    {
        use mailproof_shared::operations::sign_in::{
            FULL_SCOPE, LIMITED_SCOPE, Tokens, authenticate, exchange_auth_token, logout, refresh,
        };
    }
    {
        use mailproof_shared::operations::sign_up::{Organization, Outcome, Request, resend_code, start_sign_up};
    }
    {
        use mailproof_shared::operations::undo_change::{Outcome, undo_change, would_undo};
    }
    {
        use mailproof_shared::operations::validation::{
            Authorized, Outcome, Sending, authorize, find_registration, send_code, start_registration, validate,
        };
    }
    {
        use mailproof_shared::operations::{Caller, LinkTarget};
    }
    {
        use mailproof_shared::outbox::{Outbox, Worker, new_job, report_unrecorded, work};
    }
    {
        use mailproof_shared::apps::Apps;
    }
    {
        use mailproof_shared::engine::Engine;
    }
    {
        use mailproof_shared::render::{
            Brand, Language, Letter, Message, Page, PageProblem, PasswordRule, RenderError, RenderedMail, RenderedPage,
            TemplateError, can_be_linked_to, can_be_logo, check_template, is_color,
        };
    }
    {
        use mailproof_shared::keys::{
            ACCESS_AUDIENCE, Claims, Keyring, MAX_SECRET_AGE, MIN_SECRET_LENGTH, PublicKey, Purpose, Rejected,
            SIGNED_LIFETIME, Sealed, Signer,
        };
    }
    {
        use mailproof_shared::records::{
            Account, Action, AddressRecord, AdminClient, App, AppRecord, AppSecrets, Booking, Budget, Delivery,
            Erasure, Event, FORMAT_VERSION, Flow, Holder, IssuedCode, Job, JobStatus, Joining, Key, Kind, Link,
            LinkPurpose, MailJob, MailPayload, Membership, Organization, PendingAddress, Queue, Quota, Record,
            Registration, Role, SignIn, SignUp, SigningKey, Source, Suppression, SuppressionCause, Undo, UsernameClaim,
            Validation, WebhookJob,
        };
    }
    {
        use mailproof_shared::http::{
            Access, Answer, Api, Call, Checks, Content, Dialect, Digits, Encoding, FieldError, HeaderMap, Incoming,
            Loose, Method, Problem, Reply, Route, SchemaFn, Text,
        };
    }
    {
        use mailproof_shared::http::envelope::Dialect;
    }
    {
        use mailproof_shared::records::Quota;
        let _ = (Quota::first_open_day, Quota::book);
    }
    {
        use mailproof_shared::table::{
            Change, Counted, Counter, Due, DueCursor, Order, Page, Stored, Table, until_settled,
        };
    }
};

#[tokio::test]
async fn a_route_has_the_envelope_that_it_declares_or_else_that_of_its_neighbours_and_any_number_of_parameters() {
    let echo = |call: mailproof_shared::http::Call| async move {
        Ok(Reply::json(200, &[call.parameter(), call.parameter_named("b")]))
    };
    let routes = vec![
        Route::new(Method::GET, "/v2/{a}/{b}", "", echo),
        Dialect::Admin.route(Method::GET, "/anywhere", "", echo),
    ];
    let app = TestApp::start().await;
    let api = Api::new(app.stack.environment("verify").await.unwrap().engine, routes);
    let ask = async |method, path| {
        let result = api.invoke(gateway_event(method, path, "203.0.113.7", &json!({})), tokio::time::Instant::now());
        mailproof_tests::Reply::from_lambda(&result.await.unwrap())
    };
    assert_eq!(ask("GET", "/v2/one/t%20wo").await.json, json!(["one", "t wo"]));
    assert_eq!(ask("PUT", "/v2/one/two").await["code"], "method_not_allowed");
    assert_eq!(ask("PUT", "/anywhere").await["error"]["statusCode"], 405);
}
