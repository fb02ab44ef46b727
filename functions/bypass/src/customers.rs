use std::collections::BTreeMap;

use mailproof_shared::http::envelope::admin;
use mailproof_shared::http::{Answer, Call, Checks, Dialect, Loose, Method, Reply, Route, Text, codes};
use mailproof_shared::operations::accounts::customers::{self, NewCustomer, Outcome};
use mailproof_shared::operations::accounts::erase::delete_account;
use mailproof_shared::operations::organizations::organization_of;
use mailproof_shared::records::{Account, JobStatus, Role};
use mailproof_shared::values::{Address, Invalid, Name};
use schemars::JsonSchema;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use crate::suppressions::SuppressionView;
use crate::{AddressField, UNKNOWN_CUSTOMER, customer_id, parse_reason};
use mailproof_shared::transaction::Right;

pub fn routes() -> Vec<Route> {
    const REGISTER: &str = "/api/Customers/register";
    let api = Dialect::Admin;
    const ONE: &str = "/api/Customers/{id}";
    vec![
        api.route(Method::POST, REGISTER, "Create a customer with no password and no mail", create_customer)
            .json::<CustomerToCreate>()
            .suggests_for("email")
            .gives::<CreatedCustomer>(201)
            .refuses(&[409]),
        api.route(Method::GET, "/api/Customers", "Find a customer by address", find_customer)
            .query::<AddressField>()
            .gives::<CustomerDetail>(200),
        api.route(Method::GET, ONE, "Read a customer", get_customer).gives::<CustomerDetail>(200),
        api.route(Method::PATCH, ONE, "Verify a customer, or take verification back", patch_customer)
            .json::<CustomerPatch>()
            .gives::<CustomerView>(200)
            .refuses(&[409]),
        api.route(Method::DELETE, ONE, "Erase a customer", delete_customer).takes_right(Right::Erase),
        api.route(Method::PUT, "/api/Customers/{id}/email", "Give an unverified customer another address", put_address)
            .json::<AddressField>()
            .suggests_for("email")
            .gives::<CustomerView>(200)
            .refuses(&[409]),
    ]
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct CustomerView {
    id: String,
    /// Your own id for the customer; `id` by default.
    account_id: String,
    auto_provisioned: bool,
    name: String,
    created_at: String,
    /// Null once the address has gone back to its owner.
    email: Option<String>,
    email_verified: bool,
}

impl From<&Account> for CustomerView {
    fn from(account: &Account) -> Self {
        Self {
            id: account.id.to_string(),
            account_id: account.external_or_own_id(),
            auto_provisioned: account.auto_provisioned,
            name: account.name.clone().map(Into::into).unwrap_or_default(),
            created_at: account.created_at.rfc3339(),
            email: account.email.as_ref().map(|email| email.as_str().to_owned()),
            email_verified: account.is_verified(),
        }
    }
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct CustomerDetail {
    #[serde(flatten)]
    customer: CustomerView,
    username: Option<String>,
    email_verified_at: Option<String>,
    /// The newest mail of the last 30 days.
    last_mail: Option<LastMail>,
    suppression: Option<SuppressionView>,
    #[serde(skip_serializing_if = "Option::is_none")]
    organization: Option<CustomersOrganization>,
}

#[derive(Serialize, JsonSchema)]
struct CustomersOrganization {
    id: String,
    name: String,
    role: Role,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct CreatedCustomer {
    #[serde(flatten)]
    customer: CustomerView,
    /// Fields of the request that were not used, such as `password`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    ignored_fields: Vec<String>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct LastMail {
    status: JobStatus,
    /// Why it failed, or why it is still queued.
    reason: Option<String>,
    /// When it was queued.
    at: String,
    /// When the recipient's server took it, if the provider has reported that.
    delivered_at: Option<String>,
}

async fn detail(call: &Call, customer: Option<customers::Customer>) -> Answer {
    let customer = customer.ok_or(UNKNOWN_CUSTOMER)?;
    let delivered_at = customer.read_delivered_at(&call.engine).await?;
    let customers::Customer { account, last_mail, suppression } = customer;
    let organization = organization_of(&call.engine, &account).await?;
    let detail = CustomerDetail {
        organization: organization.map(|(it, role)| CustomersOrganization { id: it.id, name: it.name.into(), role }),
        customer: (&account).into(),
        username: account.username.map(|username| username.as_str().to_owned()),
        email_verified_at: account.verified_at.map(|at| at.rfc3339()),
        last_mail: last_mail.map(|mail| LastMail {
            status: mail.status,
            reason: mail.reason,
            at: mail.created_at.rfc3339(),
            delivered_at: delivered_at.map(|at| at.rfc3339()),
        }),
        suppression: suppression.map(Into::into),
    };
    Ok(Reply::json(200, &detail))
}

fn reply(outcome: Outcome) -> Answer {
    Ok(match outcome {
        Outcome::Done(account) => Reply::json(200, &CustomerView::from(&*account)),
        Outcome::NotFound => return Err(UNKNOWN_CUSTOMER),
        Outcome::AddressTaken => admin::reply(codes::EMAIL_TAKEN, "Email already registered"),
        Outcome::NoAddress => {
            admin::reply(codes::EMAIL_REQUIRED_CONFLICT, "The customer has no address to verify; give them one first")
        }
        Outcome::AlreadyVerified => {
            admin::reply(codes::ALREADY_VERIFIED_CONFLICT, "The customer's address is verified; take that back first")
        }
    })
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct CustomerToCreate {
    #[schemars(example = &"jo@example.com")]
    email: Text,
    #[schemars(example = &"Jo Example")]
    name: Text,
    account_id: Option<Text>,
    email_verified: Option<Loose<bool>>,
    auto_provisioned: Option<Loose<bool>>,
    app: Option<Text>,
    #[serde(flatten)]
    #[schemars(skip)]
    others: BTreeMap<String, IgnoredAny>,
}

async fn create_customer(call: Call) -> Answer {
    let body: CustomerToCreate = call.json()?;
    let mut checks = Checks::default();
    let email = checks.required("email", &body.email, Address::parse);
    let name = checks.required("name", &body.name, Name::parse);
    let external_id = checks.optional("accountId", &body.account_id, Name::parse);
    let verified = checks.flag("emailVerified", body.email_verified);
    let auto_provisioned = checks.flag("autoProvisioned", body.auto_provisioned);
    let app = checks.app(&call.apps, &body.app).unwrap_or(call.apps.default_app());
    let customer = NewCustomer { email: checks.finish(email)?, name, external_id, verified, auto_provisioned };
    match customers::create(&call.engine, &call.caller, &app.id, &customer).await? {
        Outcome::Done(account) => {
            let ignored_fields = body.others.into_keys().collect();
            Ok(Reply::json(201, &CreatedCustomer { customer: (&*account).into(), ignored_fields }))
        }
        refused => reply(refused),
    }
}

async fn find_customer(call: Call) -> Answer {
    let email = call.query::<AddressField>()?.parse(Address::parse_from_query)?;
    detail(&call, customers::find_by_email(&call.engine, &email).await?).await
}

async fn get_customer(call: Call) -> Answer {
    detail(&call, customers::find_by_id(&call.engine, customer_id(&call)?).await?).await
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(deny_unknown_fields)]
struct CustomerPatch {
    email_verified: Loose<bool>,
    /// Up to 500 characters, for the audit event.
    reason: Option<Text>,
    #[serde(flatten)]
    #[schemars(skip)]
    others: BTreeMap<String, IgnoredAny>,
}

async fn patch_customer(call: Call) -> Answer {
    let id = customer_id(&call)?;
    let body: CustomerPatch = call.json()?;
    let mut checks = Checks::default();
    body.others
        .keys()
        .for_each(|name| checks.refuse(name, Invalid::new("unknown", "Only emailVerified can be changed")));
    let verified = checks.typed("emailVerified", &body.email_verified, "true or false");
    let reason = checks.optional("reason", &body.reason, parse_reason);
    let verified = checks.finish(verified)?;
    reply(customers::set_verified_because(&call.engine, &call.caller, id, verified, reason.as_deref()).await?)
}

async fn put_address(call: Call) -> Answer {
    let id = customer_id(&call)?;
    let email = call.json::<AddressField>()?.parse(Address::parse)?;
    reply(customers::set_address(&call.engine, &call.caller, id, &email).await?)
}

async fn delete_customer(call: Call) -> Answer {
    let deleted = delete_account(&call.engine, &call.caller, customer_id(&call)?).await?;
    if deleted { Ok(Reply::empty(204)) } else { Err(UNKNOWN_CUSTOMER) }
}
