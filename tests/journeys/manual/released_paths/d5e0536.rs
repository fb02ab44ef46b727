//! Every public Rust path of the release d5e0536, which has all of the first release's. This file is never edited.

use mailproof_shared as shared;
use mailproof_shared::clock::{Clock, Timestamp};
use mailproof_shared::engine::Engine;
use mailproof_shared::engine::apps::Apps;
use mailproof_shared::error::{Error, Refusal, Result};
use mailproof_shared::http::envelope::Dialect;
use mailproof_shared::http::twilio::{TwilioState, TwilioVerification};
use mailproof_shared::http::{
    Answer, Api, Call, Checks, Content, FieldError, HeaderMap, Incoming, Method, Reply, Route, Text,
};
use mailproof_shared::keys::{Keyring, Rejected, Signer};
use mailproof_shared::lambda::{Environment, Function};
use mailproof_shared::metrics::Metrics;
use mailproof_shared::operations::accounts::customers::NewCustomer;
use mailproof_shared::operations::delivery::outbox::Worker;
use mailproof_shared::operations::sessions::sign_in::Own;
use mailproof_shared::operations::sign_in::Tokens;
use mailproof_shared::operations::support::Advice;
use mailproof_shared::records::{
    Account, AdminClient, AdminRole, ApiKey, App, AppSecrets, Delivery, Ending, Event, Job, Key, Kind, Link, MailJob,
    MailPayload, ProofMethod, Queue, Receipt, Record, Registration, Role, Shares, SignIn, Status, Suppression,
    Validation, Verification, WebhookJob,
};
use mailproof_shared::render::{Message, Note, RenderError, RenderedMail, RenderedPage, VerificationPage};
use mailproof_shared::settings::{ApiName, SettingError, Settings, Variables};
use mailproof_shared::table::{Stored, Table};
use mailproof_shared::transaction::{Caller, Credentials, LinkTarget, Progress, Right};
use mailproof_shared::values::{
    AccountId, Address, Brand, ClientIp, Code, DomainLists, Epoch, EventKey, ImportedHash, Invalid, KeySecret,
    Language, Letter, LinkBase, Name, Origin, Password, PasswordHash, PasswordPolicy, Sealed, Sender, Token, TokenHash,
    Username, VerificationId,
};
use reqwest::RequestBuilder;
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::net::IpAddr;
use std::ops::{Add, RangeInclusive, Sub};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;
use url::Url;

use super::{any, output_of};

released! {
    use mailproof::{main};
    fn(main [] -> ExitCode);
}

released! {
    use mailproof::functions::{CATCH_ALL, all_routes, api_functions};
    const(CATCH_ALL: &str);
    fn(all_routes [] -> _);
    fn(api_functions [] -> [(&'static str, Vec<Route>); 5]);
}

released! {
    use mailproof::local::{Backend, CapturedMail, Claim, ContainerHost, DEFAULT_DATA_DIR, DataDir, Endpoints, Inbox,
        Lock, Options, Served, Stack};
    fields(Backend { url: String, clock: Clock, inbox: Arc<Inbox> });
    async(Backend::start [DataDir, Lock, &Variables] -> Result<Backend, _>);
    struct(CapturedMail { to: String, from: String, subject: String, text: String, html: String });
    impl(CapturedMail: Debug + Clone + Eq + Serialize + DeserializeOwned);
    enum(Claim { Ours(Lock), Served(Served) });
    impl(ContainerHost: Copy);
    fn(ContainerHost::parse [&str] -> Result<ContainerHost, _>);
    const(DEFAULT_DATA_DIR: &str);
    impl(DataDir: Clone);
    fn(DataDir::open [&Path] -> Result<DataDir, _>);
    fn(DataDir::holds_a_stack [&Path] -> bool);
    fn(DataDir::path [&DataDir] -> &Path);
    async(DataDir::claim [&DataDir] -> Result<Claim, _>);
    fn(DataDir::last_served [&DataDir] -> Result<Option<Served>, _>);
    fn(DataDir::clock [&DataDir] -> Result<Clock, _>);
    struct(Endpoints { backend: String, dynamodb: Option<Url>, table: String });
    impl(Endpoints: Clone + Serialize + DeserializeOwned);
    fn(Endpoints::apply [&Endpoints, &mut Variables]);
    async(Endpoints::environment [&Endpoints, &str, &Variables, Clock] -> Result<Environment, _>);
    fn(Endpoints::new [&Backend, &Variables, Option<Url>] -> Endpoints);
    fn(Inbox::mails [&Inbox, Option<&str>] -> Vec<CapturedMail>);
    struct(Options { port: u16, apps: Option<PathBuf>, dynamodb_endpoint: Option<Url>, vars: Variables });
    impl(Options: Default);
    struct(Served { url: String, endpoints: Endpoints });
    impl(Served: Serialize + DeserializeOwned);
    fields(Stack { url: String, backend: Backend });
    async(Stack::admit_containers [&mut Stack, ContainerHost, &Path] -> Result<String, _>);
    async(Stack::start [&Path, Options] -> Result<Stack, _>);
    async(Stack::start_on [Backend, Options] -> Result<Stack, _>);
    async(Stack::environment [&Stack, &str] -> Result<Environment, _>);
}

released! {
    use mailproof_bypass::{routes};
    fn(routes [] -> Vec<Route>);
}

released! {
    use mailproof_cleanup::{Cleanup, is_dry_run};
    impl(Cleanup: Function);
    fn(Cleanup::new [Arc<Engine>] -> Cleanup);
    fn(is_dry_run [&Value] -> Result<bool>);
}

released! {
    use mailproof_mailer::{Mailer};
    impl(Mailer: Function + Worker);
    async(Mailer::start [Environment] -> Result<Mailer, SettingError>);
}

released! {
    use mailproof_register::{routes};
    fn(routes [] -> Vec<Route>);
}

released! {
    use mailproof_resend::{routes};
    fn(routes [] -> Vec<Route>);
}

released! {
    use mailproof_session::{routes, start};
    fn(routes [] -> Vec<Route>);
    async(start [Arc<Engine>] -> Api);
}

released! {
    use shared::{Engine, Error, Result};
}

released! {
    use shared::apps::{Apps};
}

released! {
    use shared::aws::{SecretsManager, credential, endpoint, function_config};
    impl(SecretsManager: Clone);
    fn(SecretsManager::new [&Variables, &_] -> SecretsManager);
    fn(SecretsManager::client [&SecretsManager] -> &_);
    async(SecretsManager::current [&SecretsManager, &str] -> Result<_>);
    async(SecretsManager::previous [&SecretsManager, &str] -> Result<Option<_>>);
    async(credential [&Variables, &_, &str] -> Result<Option<_>, SettingError>);
    fn(endpoint [&Variables, &_, &str] -> Option<String>);
    fn(function_config [&Variables] -> Result<_, SettingError>);
}

released! {
    use shared::clock::{Clock, DAY, HOUR, MINUTE, Timestamp, days};
    impl(Clock: Debug + Clone + Default);
    fn(Clock::now [&Clock] -> Timestamp);
    fn(Clock::offset [&Clock] -> Duration);
    fn(Clock::advance [&Clock, Duration]);
    const(DAY: Duration);
    const(HOUR: Duration);
    const(MINUTE: Duration);
    impl(Timestamp: Debug + Copy + Default + Ord + Serialize + DeserializeOwned + Add<Duration> + Sub<Duration>);
    fn(Timestamp::from_millis [u64] -> Timestamp);
    fn(Timestamp::millis [Timestamp] -> u64);
    fn(Timestamp::seconds [Timestamp] -> u64);
    fn(Timestamp::since [Timestamp, Timestamp] -> Duration);
    fn(Timestamp::start_of_day [Timestamp] -> Timestamp);
    fn(Timestamp::date [Timestamp] -> String);
    fn(Timestamp::rfc3339 [Timestamp] -> String);
    fn(days [u64] -> Duration);
}

released! {
    use shared::engine::{Engine};
    fields(Engine { settings: Settings, clock: Clock, table: Table, keys: Keyring, metrics: Metrics });
    async(Engine::apps [&Engine] -> Result<Arc<Apps>>);
    async(Engine::refresh_apps [&Engine]);
    async(Engine::shares [&Engine] -> Result<Shares>);
    async(Engine::read_apps [&Engine] -> Result<Arc<Apps>>);
    async(Engine::start [&Variables, &_, Clock] -> Result<Engine, SettingError>);
    async(Engine::start_warm [&Variables, &_, Clock] -> Result<Engine, SettingError>);
    async(Engine::signer [&Engine] -> Result<&Signer>);
    async(Engine::expire_signer [&Engine]);
    async(Engine::store_apps [&Engine, &[(App, AppSecrets)], bool] -> Result<Vec<String>>);
    async(Engine::write_figures [&Engine]);
}

released! {
    use shared::engine::apps::{Apps};
    fn(Apps::all [&Apps] -> _);
    fn(Apps::default_app [&Apps] -> &App);
    fn(Apps::find [&Apps, &str] -> Option<&App>);
    fn(Apps::or_default [&Apps, &str] -> &App);
    fn(Apps::parse [&Apps, &str] -> Result<&App, Invalid>);
    fn(Apps::link_base [&Apps, &App, Option<&LinkBase>, &str] -> Result<LinkBase, Invalid>);
    async(Apps::secrets [&Apps, &Engine, &str] -> Result<AppSecrets>);
}

released! {
    use shared::error::{Access, Error, Limit, Refusal, Result, with_causes};
    enum(Access { Read, Write });
    impl(Access: Debug + Copy + Eq);
    enum(Error { Refused(Refusal), Conflict, Table { access: Access, record: Option<Kind>, cause: String },
        Internal(String) });
    impl(Error: Debug + std::error::Error + Display);
    fn([P1: Display] Error::internal [&str, P1] -> Error);
    enum(Limit { RequestsPerIp, MailsPerAddress, DailyCap, WrongCodes, WrongPasswords, AddressChanges, Invitations,
        UnderWay });
    impl(Limit: Debug + Copy + Eq);
    enum(Refusal { Limit { limit: Limit, retry_after: Duration }, Suppressed, StartAgain { after: Duration } });
    impl(Refusal: Debug + Copy + Eq);
    fn(with_causes [&dyn std::error::Error] -> String);
}

released! {
    use shared::http::{Access, Answer, Api, Call, Checks, Content, Dialect, Digits, Encoding, FieldError, HeaderMap,
        Incoming, Loose, Method, Problem, Reply, Route, SchemaFn, Text, require};
    enum(Access { Public, Admin, SignUpToken, RegistrationToken, AccessToken, AccessTokenOrAdmin, ApiKey,
        TwilioCredentials, ConsoleSession });
    impl(Access: Debug + Copy + Eq);
    impl(Api: Function);
    fn(Api::new [Arc<Engine>, Vec<Route>] -> Api);
    fn(Api::pattern_for [&Api, &str] -> Option<&'static str>);
    async(Api::answer [&Api, Incoming] -> Reply);
    fields(Call { engine: Arc<Engine>, apps: Arc<Apps>, caller: Caller, request: Arc<Incoming> });
    fn(Call::parameter [&Call] -> &str);
    fn(Call::parameter_named [&Call, &str] -> &str);
    fn(Call::key_app [&Call] -> &App);
    fn(Call::idempotency_key [&Call] -> Option<String>);
    fn([T: DeserializeOwned] Call::json::<T> [&Call] -> Result<T, Problem>);
    fn([T: DeserializeOwned] Call::form::<T> [&Call] -> Result<T, Problem>);
    fn([T: DeserializeOwned] Call::query::<T> [&Call] -> Result<T, Problem>);
    fn(Call::bearer [&Call] -> &str);
    fn(Call::caller_in [&Call, Option<&App>] -> Caller);
    fn(Call::parse_new_address [&Call, &str] -> Result<Address, Invalid>);
    fn(Call::parse_new_password [&Call, &str] -> Result<Password, Invalid>);
    fn(Call::parse_link_base [&Call, Option<&App>, &str] -> Result<LinkBase, Invalid>);
    async(Call::pass_turnstile [&Call, &Option<Text>] -> Result<(), Problem>);
    fn(Call::page [&Call, u16, &shared::render::Page, Option<&Link>] -> Reply);
    fn(Call::invalid_link [&Call, Option<&Link>] -> Reply);
    fn(Call::page_for_app [&Call, u16, &shared::render::Page, &str, Option<Language>] -> Reply);
    fn(Call::continue_url [&Call, &Link] -> Option<String>);
    fn(Call::console_page [&Call, &str, u16, Value] -> Reply);
    fn(Call::twilio_service [&Call] -> Result<&App, Problem>);
    fn(Call::twilio_state [&Call, &Verification] -> TwilioState);
    fn(Call::twilio_verification [&Call, &Verification] -> Result<TwilioVerification, Problem>);
    fn(Call::verification_id [&Call] -> Option<VerificationId>);
    fn(Call::status_of [&Call, &Progress] -> Status);
    async(Call::verification_reply [&Call, u16, &Progress] -> Answer);
    async(Call::page_token [&Call] -> Result<Option<(String, VerificationId)>, Problem>);
    fn(Call::return_url [&Call, &Verification] -> Option<Url>);
    fn(Call::redirect_url [&Call, &Progress] -> Option<Url>);
    fn(Call::verification_page [&Call, u16, &VerificationPage, &Verification] -> Reply);
    fn(Call::ended_page [&Call, &Progress] -> Reply);
    fn(Call::onward [&Call, &Progress] -> Reply);
    fn(Call::check_page [&Call, u16, &str, &Progress, Option<Note>] -> Reply);
    async(Call::refused_on_page [&Call, &str, &VerificationId, Error] -> Answer);
    impl(Checks: Default);
    fn([T, P1: FnOnce(&str) -> Result<T, Invalid>] Checks::required::<T> [&mut Checks, &str, &Text, P1] -> Option<T>);
    fn([T, P1: FnOnce(&str) -> Result<T, Invalid>] Checks::optional::<T> [&mut Checks, &str, &Option<Text>, P1] ->
        Option<T>);
    fn([T, P1: FnOnce(&str) -> Result<T, Invalid>] Checks::text::<T> [&mut Checks, &str, &Text, P1] -> Option<T>);
    fn(Checks::opaque [&mut Checks, &str, &Text] -> Option<String>);
    fn(Checks::code [&mut Checks, &str, &Loose<Digits>] -> Option<Code>);
    fn([T, P1: FnOnce(&str) -> Result<T, Invalid>] Checks::digits::<T> [&mut Checks, &str, &Loose<Digits>, P1] ->
        Option<T>);
    fn([T: DeserializeOwned] Checks::typed::<T> [&mut Checks, &str, &Loose<T>, &str] -> Option<T>);
    fn(Checks::flag [&mut Checks, &str, Option<Loose<bool>>] -> bool);
    fn([T: DeserializeOwned] Checks::object::<T> [&mut Checks, &str, &Loose<T>] -> Option<T>);
    fn(Checks::app [&mut Checks, &Apps, &Option<Text>] -> Option<&App>);
    fn(Checks::language [&mut Checks, &str, &Option<Text>] -> Option<Language>);
    fn(Checks::refuse [&mut Checks, &str, Invalid]);
    fn([T] Checks::finish::<T> [Checks, Option<T>] -> Result<T, Problem>);
    enum(Content { Json(SchemaFn), Html, Nothing });
    impl(Content: Copy);
    enum(Digits {  });
    impl(Digits: JsonSchema);
    enum(Encoding { Json, Form });
    impl(Encoding: Debug + Copy + Eq);
    struct(FieldError { field: String, invalid: Invalid, original: Option<Value> });
    struct(Incoming { id: String, method: Method, path: String, query: String, headers: HeaderMap, body: Vec<u8>,
        source_ip: String, gateway_url: Option<Url> });
    fn(Incoming::console_session [&Incoming] -> Option<Token>);
    fn(Incoming::header [&Incoming, &str] -> Option<&str>);
    fn(Incoming::bearer [&Incoming] -> Option<&str>);
    fn(Incoming::basic [&Incoming] -> Option<(String, String)>);
    fn([T] Loose::<T>::of [Option<Value>] -> Loose<T>);
    fn([T] Loose::<T>::is_missing [&Loose<T>] -> bool);
    fn([T] Loose::<T>::as_str [&Loose<T>] -> &str);
    enum(Problem { NotFound, MethodNotAllowed(String), TooLarge(usize), NoBody, Unreadable(String),
        Fields(Vec<FieldError>), Unauthorized, Forbidden(&'static str), ChallengeFailed, Refused(Refusal), Failed(Error)
        });
    impl(Problem: From<Error>);
    struct(Reply { status: u16, headers: Vec<(&'static str, String)>, body: String });
    fn(Reply::empty [u16] -> Reply);
    fn([P1: Serialize] Reply::json [u16, &P1] -> Reply);
    fn(Reply::page [u16, RenderedPage] -> Reply);
    fn([P1: Into<String>] Reply::with [Reply, &'static str, P1] -> Reply);
    fields(Route { dialect: Dialect, method: Method, path: &'static str, summary: &'static str, access: Access, query:
        Option<SchemaFn>, body: Option<(Encoding, SchemaFn)>, success: (u16, Content), type_names: [Cow<'static, str>;
        2], refusals: &'static [u16], idempotent: bool, new_address: Option<&'static str>, body_limit: Option<usize>,
        right: Right });
    fn(Route::needs [Route, Access] -> Route);
    fn(Route::takes_right [Route, Right] -> Route);
    fn([T: JsonSchema] Route::query::<T> [Route] -> Route);
    fn([T: JsonSchema] Route::json::<T> [Route] -> Route);
    fn([T: JsonSchema] Route::form::<T> [Route] -> Route);
    fn([T: JsonSchema] Route::gives::<T> [Route, u16] -> Route);
    fn(Route::gives_page [Route] -> Route);
    fn(Route::refuses [Route, &'static [u16]] -> Route);
    fn(Route::open_with [Route, &'static [ApiName]] -> Route);
    fn(Route::only_if [Route, fn(&Settings) -> bool] -> Route);
    fn(Route::suggests_for [Route, &'static str] -> Route);
    fn(Route::takes_up_to [Route, usize] -> Route);
    fn(Route::takes_idempotency_key [Route] -> Route);
    fn(Route::depends_on_address [Route] -> Route);
    fn([F: Future<Output = Answer> + Send + 'static] Route::new::<F> [Method, &'static str, &'static str, fn(Call) -> F]
        -> Route);
    fn(require [&Caller, Right] -> Result<(), Problem>);
}

released! {
    use shared::http::console::{COOKIE, redirect, redirect_with};
    const(COOKIE: &str);
    fn(redirect [&Caller, &str] -> Reply);
    fn(redirect_with [&Caller, &str, Option<&Token>] -> Reply);
}

released! {
    use shared::http::envelope::{Dialect};
    enum(Dialect { Link, Code, Onboarding, Form, Admin, Page, Verification, Twilio, OAuth, Console });
    impl(Dialect: Debug + Copy + Eq);
    fn(Dialect::of [&str] -> Option<Dialect>);
    fn(Dialect::error_content [Dialect] -> Content);
    fn([F: Future<Output = Answer> + Send + 'static] Dialect::route::<F> [Dialect, Method, &'static str, &'static str,
        fn(Call) -> F] -> Route);
}

released! {
    use shared::http::envelope::admin::{AdminError, error};
    impl(AdminError: Serialize + JsonSchema);
    fn(error [u16, &'static str, &str] -> Reply);
}

released! {
    use shared::http::envelope::code::{CodeError, SignUpToken, address_taken, bad_invitation, bad_sign_up_token,
        code_sent, error, no_organization, refused_for};
    impl(CodeError: Serialize + JsonSchema);
    struct(SignUpToken { email_verification_token: String });
    impl(SignUpToken: Serialize + JsonSchema);
    fn(address_taken [] -> Reply);
    fn(bad_invitation [] -> Reply);
    fn(bad_sign_up_token [Rejected] -> Reply);
    fn(code_sent [shared::operations::accounts::sign_up::Outcome] -> Reply);
    fn(error [u16, &'static str, u16, &str] -> Reply);
    fn(no_organization [] -> Reply);
    fn(refused_for [Refusal, &[FieldError]] -> Reply);
}

released! {
    use shared::http::envelope::form::{FormError, OrError};
    impl(FormError: Serialize + JsonSchema);
    fn([P1: Into<String>] FormError::new [&Incoming, u16, &'static str, P1] -> FormError);
    fn(FormError::missing [&Incoming, &[&str]] -> FormError);
    fn(FormError::invalid_input [&Incoming, &str, Message] -> FormError);
    fn(FormError::saying [FormError, &Incoming, Message] -> FormError);
    fn(FormError::because [FormError, String] -> FormError);
    fn(FormError::reply [&FormError] -> Reply);
    enum([T] OrError<T> { Ok(T), Error(FormError) });
}

released! {
    use shared::http::envelope::link::{LinkError, Success, User, address_taken, error, user_not_found};
    impl(LinkError: Serialize + JsonSchema);
    impl(Success: Serialize + JsonSchema);
    fn(Success::new [&'static str] -> Success);
    impl(User: Serialize + JsonSchema + From<&'static Account>);
    fn(User::new [AccountId, Option<&Username>, Option<&Name>, Option<&Address>, bool] -> User);
    fn(address_taken [] -> Reply);
    fn(error [u16, &'static str, &str] -> Reply);
    fn(user_not_found [] -> Reply);
}

released! {
    use shared::http::envelope::oauth::{error};
    fn(error [u16, &'static str, &str] -> Reply);
}

released! {
    use shared::http::envelope::onboarding::{Data, OnboardingError, error, explained};
    struct([T] Data<T> { data: T });
    impl(OnboardingError: Serialize + JsonSchema);
    fn(error [u16, &'static str] -> Reply);
    fn(explained [u16, &'static str, &str] -> Reply);
}

released! {
    use shared::http::envelope::twilio::{error, needs_opt_in, too_many_checks, too_many_sends};
    fn(error [u16, u32, &str] -> Reply);
    fn(needs_opt_in [] -> Reply);
    fn(too_many_checks [Duration] -> Reply);
    fn(too_many_sends [Duration] -> Reply);
}

released! {
    use shared::http::envelope::verification::{error, not_found, not_pending, wrong_code};
    fn(error [u16, &'static str, &str] -> Reply);
    fn(not_found [] -> Reply);
    fn(not_pending [Status] -> Reply);
    fn(wrong_code [u32] -> Reply);
}

released! {
    use shared::http::gateway::{answer};
    async(answer [&Api, Value] -> Result<Value>);
}

released! {
    use shared::http::twilio::{Payment, TwilioState, TwilioVerification};
    impl(Payment: DeserializeOwned + JsonSchema);
    fn(Payment::refuse [&Payment, &mut Checks]);
    fields(TwilioState { status: &'static str });
    impl(TwilioState: Serialize + JsonSchema);
    impl(TwilioVerification: Serialize + JsonSchema);
}

released! {
    use shared::http::verifications::{PageToken, VerificationReply};
    struct(PageToken { token: Text });
    impl(PageToken: DeserializeOwned + JsonSchema);
    impl(VerificationReply: Serialize + JsonSchema);
}

released! {
    use shared::keys::{ACCESS_AUDIENCE, Claims, Keyring, MAX_SECRET_AGE, MIN_SECRET_LENGTH, PublicKey, Purpose,
        Rejected, SIGNED_LIFETIME, Sealed, Signer};
    const(ACCESS_AUDIENCE: &str);
    fields(Claims { sub: String });
    impl(Claims: Serialize + DeserializeOwned);
    async(Keyring::issue [&Keyring, Purpose, &str] -> Result<String>);
    async(Keyring::check [&Keyring, Purpose, &str] -> Result<Result<Claims, Rejected>>);
    async(Keyring::load [&Variables, &_, Clock] -> Result<Keyring, SettingError>);
    async([P1: Serialize] Keyring::seal [&Keyring, &Key, &P1] -> Result<Sealed>);
    async([T: DeserializeOwned] Keyring::open::<T> [&Keyring, &Key, &Sealed] -> Result<T>);
    const(MAX_SECRET_AGE: Duration);
    const(MIN_SECRET_LENGTH: usize);
    impl(PublicKey: Debug + Clone + Serialize + JsonSchema);
    enum(Purpose { Admin, SignUp, Registration, Auth });
    impl(Purpose: Debug + Copy + Eq);
    fn(Purpose::lifetime [Purpose] -> Duration);
    enum(Rejected { Invalid, Expired });
    impl(Rejected: Debug + Copy + Eq);
    const(SIGNED_LIFETIME: Duration);
    fields(Signer { public: PublicKey });
    fn(Signer::published [&Signer] -> _);
}

released! {
    use shared::lambda::{Environment, Function, run, serve};
    struct(Environment { engine: Arc<Engine>, vars: Variables, config: _ });
    async(Environment::new [Variables, _, Clock] -> Result<Environment, SettingError>);
    async([S: Function] S::invoke [&S, Value, tokio::time::Instant] -> Result<Value>);
    fn([F: Function, P1: AsyncFnOnce(Environment) -> Result<F, SettingError>] run::<F> [P1] -> ExitCode);
    fn(serve [Vec<Route>] -> ExitCode);
}

released! {
    use shared::logs::{mask_addresses, start};
    fn(mask_addresses [&str] -> String);
    fn(start [&Variables, fn() -> std::io::Stdout] -> Result<(), SettingError>);
}

released! {
    use shared::metrics::{Metric, Metrics, NAMESPACE};
    enum(Metric { Started, Sent, Verified, TimeToVerify, OutboxAge, MailFailures, Bounces, Complaints, Refusals,
        WebhookFailures, Purged, CapUsed, WebhookAge });
    impl(Metric: Debug + Copy + Eq);
    fn(Metrics::count [&Metrics, Metric]);
    fn(Metrics::add [&Metrics, Metric, u64]);
    fn(Metrics::time [&Metrics, Metric, Duration]);
    const(NAMESPACE: &str);
}

released! {
    use shared::operations::{Caller, LinkTarget};
}

released! {
    use shared::operations::accounts::change_address::{Outcome, Request, change_address};
    enum(Outcome { LinkSent, BadCredentials, AddressTaken, Unchanged, Canceled });
    struct(Request { credentials: Credentials, new_email: Address, target: LinkTarget });
    async(change_address [&Engine, &Caller, &Request] -> Result<Outcome>);
}

released! {
    use shared::operations::accounts::check_code::{Authorized, Outcome, authorize, check_code};
    enum(Outcome { Created { account: AccountId, auth_token: String }, WrongCode, ExpiredCode, BadToken(Rejected),
        AddressTaken, OrganizationGone, BadInvitation });
    async(authorize [&Engine, &str] -> Result<Result<Authorized, Rejected>>);
    async(check_code [&Engine, &Caller, Authorized, &Code] -> Result<Outcome>);
}

released! {
    use shared::operations::accounts::clear_limits::{clear_address, clear_ip};
    async(clear_address [&Engine, &Caller, &Address] -> Result<()>);
    async(clear_ip [&Engine, &Caller, ClientIp] -> Result<()>);
}

released! {
    use shared::operations::accounts::customers::{Customer, Events, NewCustomer, Outcome, create, events, find_by_email,
        find_by_id, set_address, set_verified, set_verified_because};
    struct(Customer { account: Account, last_mail: Option<Delivery>, suppression: Option<Suppression> });
    struct(Events { events: Vec<Event>, next: Option<String> });
    struct(NewCustomer { email: Address, name: Option<Name>, external_id: Option<Name>, verified: bool,
        auto_provisioned: bool });
    enum(Outcome { Done(Box<Account>), NotFound, AddressTaken, NoAddress, AlreadyVerified });
    async(create [&Engine, &Caller, &str, &NewCustomer] -> Result<Outcome>);
    async(events [&Engine, AccountId, i32, Option<&str>] -> Result<Option<Events>>);
    async(find_by_email [&Engine, &Address] -> Result<Option<Customer>>);
    async(find_by_id [&Engine, AccountId] -> Result<Option<Customer>>);
    async(set_address [&Engine, &Caller, AccountId, &Address] -> Result<Outcome>);
    async(set_verified [&Engine, &Caller, AccountId, bool] -> Result<Outcome>);
    async(set_verified_because [&Engine, &Caller, AccountId, bool, Option<&str>] -> Result<Outcome>);
}

released! {
    use shared::operations::accounts::disown::{Disownable, Outcome, disown, find_disownable, find_disowned, settled};
    fn(Disownable::link [&Disownable] -> &Link);
    enum(Outcome { Released, AlreadyVerified, Invalid });
    async(disown [&Engine, &Caller, &Disownable] -> Result<Outcome>);
    async(find_disownable [&Engine, &str] -> Result<Option<Disownable>>);
    async(find_disowned [&Engine, &str] -> Result<Option<Receipt>>);
    async(settled [&Engine, &Disownable] -> Result<Option<Outcome>>);
}

released! {
    use shared::operations::accounts::erase::{delete_account, purge, would_purge};
    async(delete_account [&Engine, &Caller, AccountId] -> Result<bool>);
    async(purge [&Engine, AccountId, Timestamp] -> Result<bool>);
    async(would_purge [&Engine, AccountId, Timestamp] -> Result<bool>);
}

released! {
    use shared::operations::accounts::import::{Clash, Login, Outcome, PasswordOutcome, Report, UsernameOutcome,
        export_password, import_customer, import_with_login};
    enum(Clash { OtherId, OtherAddress });
    impl(Clash: Debug + Copy + Eq);
    struct(Login { username: Option<&Username>, hash: Option<&ImportedHash>, id_is_unique: bool });
    impl(Login: Default + Copy);
    enum(Outcome { Created, Updated, Unchanged, SelfRegistered });
    impl(Outcome: Debug + Copy + Eq);
    enum(PasswordOutcome { Set, HasOne, Unverified, Outdated });
    impl(PasswordOutcome: Debug + Copy + Eq);
    struct(Report { outcome: Outcome, username: Option<UsernameOutcome>, password: Option<PasswordOutcome>, clash:
        Option<Clash> });
    enum(UsernameOutcome { Set, Same, HasAnother, Taken });
    impl(UsernameOutcome: Debug + Copy + Eq);
    async(export_password [&Engine, &Account] -> Result<Option<PasswordHash>>);
    async(import_customer [&Engine, &Caller, &NewCustomer, bool] -> Result<Outcome>);
    async(import_with_login [&Engine, &Caller, &NewCustomer, Login, bool] -> Result<Report>);
}

released! {
    use shared::operations::accounts::link_state::{LinkState, state_of};
    enum(LinkState { Ready, Contested, AlreadyVerified, Expired, AddressTaken, Invalid });
    impl(LinkState: Debug + Copy + Eq);
    async(state_of [&Engine, &Link] -> Result<LinkState>);
}

released! {
    use shared::operations::accounts::redeem_link::{Outcome, Redeemed, redeem, redeem_for_address, redeem_for_any,
        redeem_link};
    enum(Outcome { Verified(AccountId), AlreadyVerified(AccountId), Expired, Invalid, AddressTaken });
    impl(Outcome: Debug + Copy + Eq);
    struct(Redeemed { outcome: Outcome, needs_reset: bool });
    impl(Redeemed: From<Outcome>);
    async(redeem [&Engine, &Caller, &Link, Option<&str>] -> Result<Option<Redeemed>>);
    async(redeem_for_address [&Engine, &Caller, &str, &Address] -> Result<Option<Outcome>>);
    async(redeem_for_any [&Engine, &Caller, &str, &[Address]] -> Result<Option<Redeemed>>);
    async(redeem_link [&Engine, &Caller, &Link] -> Result<Outcome>);
}

released! {
    use shared::operations::accounts::register::{Outcome, Request, register};
    enum(Outcome { Registered(AccountId), UsernameTaken, AddressTaken });
    struct(Request { username: Username, email: Address, password: Password, name: Name, app: &str, language:
        Option<Language>, target: LinkTarget });
    async(register [&Engine, &Caller, &Request] -> Result<Outcome>);
}

released! {
    use shared::operations::accounts::resend::{Outcome, Request, resend};
    enum(Outcome { Sent, UnknownAddress, AlreadyVerified });
    struct(Request { email: Address, app: Option<&str>, language: Option<Language>, target: LinkTarget });
    fn(Request::hosted [Address] -> Request);
    async(resend [&Engine, &Caller, &Request] -> Result<Outcome>);
}

released! {
    use shared::operations::accounts::sign_up::{Organization, Outcome, Request, resend_code, start_sign_up};
    enum(Organization { New(Name), InvitationKey(String) });
    enum(Outcome { CodeSent(String), AddressTaken, BadInvitation, BadToken(Rejected) });
    struct(Request { email: Address, password: Password, name: Option<Name>, organization: Option<Organization>, app:
        &str, language: Option<Language> });
    async(resend_code [&Engine, &Caller, &str] -> Result<Outcome>);
    async(start_sign_up [&Engine, &Caller, &Request] -> Result<Outcome>);
}

released! {
    use shared::operations::accounts::trial::{Trial};
    fields(Trial { email: Address });
    fn(Trial::new [&str] -> Result<Trial>);
    async(Trial::issue_link [&mut Trial, &Engine] -> Result<&Token>);
    async(Trial::remove [&Trial, &Engine] -> Result<()>);
}

released! {
    use shared::operations::accounts::undo_change::{Outcome, State, state_of, undo_change, would_undo};
    enum(Outcome { Restored, Invalid, AddressTaken });
    enum(State { Undoable { evicts: bool }, Undone { has_password: bool }, Invalid });
    impl(State: Debug + Copy + Eq);
    async(state_of [&Engine, &Link] -> Result<State>);
    async(undo_change [&Engine, &Caller, &Link] -> Result<Outcome>);
    async(would_undo [&Engine, &Link] -> Result<bool>);
}

released! {
    use shared::operations::admin_clients::{ClientName, add_client, add_client_as, grant_admin_token, list_clients,
        remove_client};
}

released! {
    use shared::operations::bounce::{Feedback, detail_of, find_suppression, lift_suppression, record_feedback};
}

released! {
    use shared::operations::change_address::{Outcome, Request, change_address};
}

released! {
    use shared::operations::check_code::{Authorized, Outcome, authorize, check_code};
}

released! {
    use shared::operations::customers::{Customer, Events, NewCustomer, Outcome, create, events, find_by_email,
        find_by_id, set_address, set_verified, set_verified_because};
}

released! {
    use shared::operations::delivery::bounce::{Feedback, detail_of, record_feedback};
    enum(Feedback { HardBounce, SoftBounce, Complaint });
    impl(Feedback: Debug + Copy + Eq);
    fn(detail_of [&[&Value]] -> String);
    async(record_feedback [&Engine, &Address, Feedback, &str, Option<&Key>] -> Result<()>);
}

released! {
    use shared::operations::delivery::failed_webhooks::{Failures, list_failures, replay};
    struct(Failures { jobs: Vec<WebhookJob>, next: Option<String> });
    async(list_failures [&Engine, i32, Option<&str>] -> Result<Failures>);
    async(replay [&Engine, &str] -> Result<bool>);
}

released! {
    use shared::operations::delivery::held::{free_held_mail};
    async(free_held_mail [&Engine, tokio::time::Instant] -> Result<()>);
}

released! {
    use shared::operations::delivery::needless::{drop_mail, why_needless};
    async(drop_mail [&Engine, Stored<MailJob>, &str] -> Result<()>);
    async(why_needless [&Engine, &MailJob] -> Result<Option<&'static str>>);
}

released! {
    use shared::operations::delivery::outbox::{Outbox, Worker, new_job, report_unrecorded, work};
    fields(Outbox { engine: Arc<Engine> });
    fn(Outbox::new [Arc<Engine>] -> Outbox);
    fn([S: Worker] S::outbox [&S] -> &Outbox);
    fn([S: Worker] S::batch_size [&S] -> usize);
    fn([S: Worker] S::queues [&S] -> &[Queue]);
    fn([S: Worker] S::triage [&S, &mut Vec<Key>]);
    async([S: Worker] S::deliver [&S, Vec<Stored<S::Job>>] -> Result<()>);
    fn([T: Job] new_job::<T> [&Value] -> Option<Key>);
    fn(report_unrecorded [Result<()>]);
    async([W: Worker] work::<W> [&W, &Value, tokio::time::Instant] -> Result<usize>);
}

released! {
    use shared::operations::delivery::record_mail::{count_start, finish_mail};
    fn(count_start [&Engine, &MailJob]);
    async(finish_mail [&Engine, Stored<MailJob>, Option<&MailPayload>, Option<String>] -> Result<()>);
}

released! {
    use shared::operations::delivery::suppressions::{find_suppression, lift_suppression};
    async(find_suppression [&Engine, &Address] -> Result<Option<Suppression>>);
    async(lift_suppression [&Engine, &Caller, &Address] -> Result<()>);
}

released! {
    use shared::operations::disown::{Disownable, Outcome, disown, find_disownable, find_disowned, settled};
}

released! {
    use shared::operations::erase::{delete_account, finish_erasure, purge, would_purge};
}

released! {
    use shared::operations::failed_webhooks::{Failures, list_failures, replay};
}

released! {
    use shared::operations::import::{Clash, Login, Outcome, PasswordOutcome, Report, UsernameOutcome, export_password,
        import_customer, import_with_login};
}

released! {
    use shared::operations::login::{Credentials, Identifier, Outcome, login};
}

released! {
    use shared::operations::operator::admin_clients::{ClientName, add_client, add_client_as, grant_admin_token,
        list_clients, remove_client};
    impl(ClientName: Debug + Clone);
    fn(ClientName::parse [&str] -> Result<ClientName, Invalid>);
    fn(ClientName::as_str [&ClientName] -> &str);
    async(add_client [&Engine, &ClientName] -> Result<Option<Token>>);
    async(add_client_as [&Engine, &ClientName, AdminRole] -> Result<Option<Token>>);
    async(grant_admin_token [&Engine, &str, &str] -> Result<Option<String>>);
    async(list_clients [&Engine] -> Result<Vec<AdminClient>>);
    async(remove_client [&Engine, &ClientName] -> Result<bool>);
}

released! {
    use shared::operations::operator::api_keys::{add_key, list_keys, remove_key};
    async(add_key [&Engine, &str, &App] -> Result<Option<KeySecret>>);
    async(list_keys [&Engine] -> Result<Vec<Stored<ApiKey>>>);
    async(remove_key [&Engine, &str] -> Result<bool>);
}

released! {
    use shared::operations::operator::backup::{Entry, Found, read_all};
    impl(Entry: Serialize + DeserializeOwned);
    fn(Entry::check [&Entry] -> Result<()>);
    enum(Found { Whole(Entry), Unreadable { key: Key, reason: String, rest: Option<Entry> } });
    async([E: From<Error>, P1: AsyncFnMut(Found) -> Result<(), E>] read_all::<E> [&Engine, P1] -> Result<(), E>);
}

released! {
    use shared::operations::operator::reseal::{Report, reseal};
    struct(Report { resealed: u64, unreadable: Vec<(Key, String)> });
    impl(Report: Debug + Default);
    async(reseal [&Engine] -> Result<Report>);
}

released! {
    use shared::operations::operator::restore::{Obstacle, Report, Restore, unfinished_restore};
    enum(Obstacle { NotEmpty(Key), OtherRestore(String) });
    struct(Report { records: u64, stopped_mails: u64, stopped_webhooks: u64, losses: Vec<String> });
    impl(Report: Default);
    async(Restore::begin [&Engine, &str] -> Result<Result<Restore, Obstacle>>);
    async(Restore::add [&mut Restore, shared::operations::operator::backup::Entry] -> Result<()>);
    async(Restore::finish [Restore] -> Result<Report>);
    async(unfinished_restore [&Table] -> Result<Option<String>>);
}

released! {
    use shared::operations::operator::rotate_signing_key::{Rotation, rotate_signing_key};
    struct(Rotation { id: String, signs_from: Timestamp, old_keys_until: Timestamp, was_under_way: bool });
    async(rotate_signing_key [&Engine, bool] -> Result<Rotation>);
}

released! {
    use shared::operations::organizations::{MAX_INVITEES, Manager, Outcome, delete_organization, find_invitation,
        invite, organization_of, refused_invitees};
    const(MAX_INVITEES: usize);
    enum(Manager { Admin, Account(Box<Account>) });
    enum(Outcome { Done, NotFound, NotOwner });
    async(delete_organization [&Engine, &Caller, &Manager, &str] -> Result<Outcome>);
    async(invite [&Engine, &Caller, &Manager, &str, &[Address]] -> Result<Outcome>);
    async(organization_of [&Engine, &Account] -> Result<Option<(shared::records::Organization, Role)>>);
    async(refused_invitees [&Engine, &Caller, &[Address]] -> Result<Vec<(Address, Refusal)>>);
}

released! {
    use shared::operations::organizations::join::{Outcome, join};
    enum(Outcome { Joined, BadInvitation, OrganizationGone, Belongs(Role) });
    async(join [&Engine, &Caller, AccountId, &str, bool] -> Result<Outcome>);
}

released! {
    use shared::operations::record_mail::{count_start, finish_mail};
}

released! {
    use shared::operations::redeem_link::{Outcome, Redeemed, find_link, redeem, redeem_for_address, redeem_for_any,
        redeem_link};
}

released! {
    use shared::operations::register::{Outcome, Request, register};
}

released! {
    use shared::operations::reseal::{Report, reseal};
}

released! {
    use shared::operations::resend::{Outcome, Request, resend};
}

released! {
    use shared::operations::reset_password::{Prospect, find_reset_link, forgot_password, reset_keeping, reset_password,
        would_reset};
}

released! {
    use shared::operations::sessions::change_password::{change_password};
    async(change_password [&Engine, &Caller, &Own, &Password, &Password] -> Result<bool>);
}

released! {
    use shared::operations::sessions::code_login::{SignedIn, login_with_code, send_login_code};
    async(login_with_code [&Engine, &Caller, &str, &Code, bool] -> Result<SignedIn>);
    async(send_login_code [&Engine, &Caller, &Address, Option<Language>] -> Result<Token>);
}

released! {
    use shared::operations::sessions::login::{Outcome, login};
    enum(Outcome { SignedIn(Box<Account>, Tokens), BadCredentials, NotVerified, NoAddress });
    async(login [&Engine, &Caller, &Credentials] -> Result<Outcome>);
}

released! {
    use shared::operations::sessions::own_sign_ins::{end_sign_in, list_sign_ins};
    async(end_sign_in [&Engine, &Caller, &Own, &str] -> Result<bool>);
    async(list_sign_ins [&Engine, &Own] -> Result<Vec<(SignIn, bool)>>);
}

released! {
    use shared::operations::sessions::reset_password::{Prospect, find_reset_link, forgot_password, reset_keeping,
        reset_password, would_reset};
    enum(Prospect { SameAccount, NewAccount });
    impl(Prospect: Debug + Copy + Eq);
    async(find_reset_link [&Engine, &str] -> Result<Option<Link>>);
    async(forgot_password [&Engine, &Caller, &Address, Option<Language>] -> Result<()>);
    async(reset_keeping [&Engine, &Caller, &Link, &Password, bool] -> Result<Option<AccountId>>);
    async(reset_password [&Engine, &Caller, &Link, &Password] -> Result<Option<AccountId>>);
    async(would_reset [&Engine, &Link] -> Result<Option<Prospect>>);
}

released! {
    use shared::operations::sessions::sign_in::{Own, authenticate, exchange_auth_token, find_sign_in, logout, refresh};
    async(authenticate [&Engine, &str] -> Result<Option<Account>>);
    async(exchange_auth_token [&Engine, &Caller, &str] -> Result<Option<Tokens>>);
    async(find_sign_in [&Engine, &str] -> Result<Option<Own>>);
    async(logout [&Engine, &Caller, &str] -> Result<bool>);
    async(refresh [&Engine, &Caller, &str] -> Result<Option<Tokens>>);
}

released! {
    use shared::operations::sign_in::{FULL_SCOPE, LIMITED_SCOPE, Own, Tokens, authenticate, exchange_auth_token,
        find_sign_in, logout, refresh};
    const(FULL_SCOPE: &str);
    const(LIMITED_SCOPE: &str);
    struct(Tokens { access: String, refresh: String });
}

released! {
    use shared::operations::sign_up::{Organization, Outcome, Request, resend_code, start_sign_up};
}

released! {
    use shared::operations::support::{Advice, Entry, Remedy, has_passwords};
    struct(Advice { cause: &'static str, remedy: Option<Remedy>, limit: Option<&'static str>, address: Option<String>,
        verification: Option<String> });
    impl(Advice: Serialize + JsonSchema);
    struct(Entry { at: String, kind: &'static str, r#type: Option<String>, status: Option<String>,
        reason: Option<String>,
        actor: Option<String>, ip: Option<String>, app: Option<String>, id: Option<String>, reference: Option<String>,
        count: Option<u64> });
    impl(Entry: Default + Serialize + JsonSchema);
    enum(Remedy { Resend, ResendVerification, SendReset, Verify, Unverify, CorrectAddress, LiftSuppression, ClearLimits,
        Erase, EraseVerification, Replay });
    impl(Remedy: Debug + Copy + Eq + Serialize + DeserializeOwned + JsonSchema);
    fn(has_passwords [&Engine] -> bool);
}

released! {
    use shared::operations::support::find::{verification_id};
    fn(verification_id [&str] -> Option<VerificationId>);
}

released! {
    use shared::operations::support::overview::{MOST_DAYS, Stats, stats};
    const(MOST_DAYS: u64);
    impl(Stats: Serialize + JsonSchema);
    async(stats [&Engine, u64, Option<&str>] -> Result<Stats>);
}

released! {
    use shared::operations::support::staff::{end_session, open_session};
    async(end_session [&Engine, &Token] -> Result<()>);
    async(open_session [&Engine, &Caller, &str, &str] -> Result<Option<Token>>);
}

released! {
    use shared::operations::support::story::{AccountSummary, Story, look_up};
    fields(AccountSummary { id: String });
    impl(AccountSummary: Serialize + JsonSchema + From<Account>);
    struct(Story { email: Option<String>, advice: Advice, account: Option<AccountSummary>, other_accounts: Vec<String>,
        suppressed: bool, limits: Vec<_>, timeline: Vec<shared::operations::support::Entry> });
    impl(Story: Serialize + JsonSchema);
    async(look_up [&Engine, &str] -> Result<Story>);
}

released! {
    use shared::operations::undo_change::{Outcome, State, state_of, undo_change, would_undo};
}

released! {
    use shared::operations::validation::{Authorized, Outcome, Sending, authorize, find_registration, send_code,
        start_registration, validate};
}

released! {
    use shared::operations::verifications::check::{Checking, Outcome, Verdict, check_code};
    struct(Checking { id: &VerificationId, as_twilio: Option<Option<&Address>> });
    enum(Verdict { Verified, WrongCode { attempts_left: u32 }, ExpiredCode, Locked, NotPending, HasNoCode });
    impl(Verdict: Debug + Copy + Eq);
    async(check_code [&Engine, &Caller, &Checking, &Code] -> Result<Outcome>);
}

released! {
    use shared::operations::verifications::end::{delete, end};
    async(delete [&Engine, &VerificationId] -> Result<()>);
    async(end [&Engine, &Caller, Progress, Ending] -> Result<Option<Progress>>);
}

released! {
    use shared::operations::verifications::resend::{Asker, resend};
    enum(Asker { Server(Option<&str>), Page });
    impl(Asker: Copy);
    async(resend [&Engine, &Caller, &VerificationId, Asker] -> Result<Option<(Progress, bool)>>);
}

released! {
    use shared::operations::verifications::start::{Outcome, Request, start};
    enum(Outcome { Started(Box<Progress>), OtherRequest });
    struct(Request { app: &str, email: Address, reference: Option<String>, method: ProofMethod, return_url: Option<Url>,
        language: Option<Language>, name: Option<Name>, lifetime: Duration });
    impl(Request: Serialize);
    async(start [&Engine, &Caller, &Request, Option<&str>] -> Result<Outcome>);
}

released! {
    use shared::operations::verifications::tokens::{Mailed, page_url, simulated_link};
    enum(Mailed { Verify, NotMe });
    impl(Mailed: Debug + Copy + Eq);
    async(Mailed::find [Mailed, &Engine, &str] -> Result<Option<Progress>>);
    async(page_url [&Engine, &Caller, &VerificationId] -> Result<String>);
    async(simulated_link [&Engine, &LinkBase, &VerificationId] -> Result<Option<String>>);
}

released! {
    use shared::operations::verifications::twilio::{Outcome, Start, is_live, latest_for, start_or_repeat};
    enum(Outcome { Sent(Box<Verification>), TooManySends(Duration), TooManyChecks(Duration) });
    struct(Start { app: &str, email: Address, language: Option<Language>, custom_code: Option<Code> });
    fn(is_live [&Engine, &Verification] -> bool);
    async(latest_for [&Engine, &str, &Address] -> Result<Option<VerificationId>>);
    async(start_or_repeat [&Engine, &Caller, &Start] -> Result<Outcome>);
}

released! {
    use shared::operations::verifications::validation::{Authorized, Outcome, Sending, authorize, find_registration,
        send_code, start_registration, validate};
    enum(Outcome { Validated { proof: String, demo: bool }, NotFound, WrongCode, ExpiredCode });
    enum(Sending { Sent(Validation), Unauthorized, OtherAddress, AlreadyValidated });
    async(authorize [&Engine, &str] -> Result<Option<Authorized>>);
    async(find_registration [&Engine, &Authorized] -> Result<Option<Stored<Registration>>>);
    async(send_code [&Engine, &Caller, &Authorized, &Address] -> Result<Sending>);
    async(start_registration [&Engine, &Caller, &App, Address, Option<Language>] -> Result<(Registration, String)>);
    async(validate [&Engine, &Caller, &Authorized, &str, &Address, &Code] -> Result<Outcome>);
}

released! {
    use shared::outbox::{Outbox, Worker, new_job, report_unrecorded, work};
}

released! {
    use shared::reconnect::{send, with_reconnect};
    async([P1: Fn() -> RequestBuilder] send [P1] -> _);
    async([T, E, F: Future<Output = Result<T, E>>, P1: FnMut() -> F, P2: Fn(&E) -> bool] with_reconnect::<T, E, F> [P1,
        P2] -> Result<T, E>);
}

released! {
    use shared::records::{Account, Action, AddressRecord, AdminClient, AdminRole, ApiKey, App, AppRecord, AppSecrets,
        Booking, Budget, Delivery, Ending, Erasure, Event, FORMAT_VERSION, Flow, Holder, IssuedCode, Job, JobStatus,
        Joining, Key, Kind, LastUse, Link, LinkPurpose, MailClass, MailJob, MailPayload, Mailing, Membership,
        Organization, PendingAddress, PreviousToken, ProofMethod, Queue, Quota, Receipt, Record, Recovery, Registration,
        Role, Shares, SignIn, SignUp, SigningKey, Source, Status, Suppression, SuppressionCause, Undo, UsernameClaim,
        Validation, Verification, VerifiedBy, WebhookJob};
    struct(Account { id: AccountId, email: Option<Address>, username: Option<Username>, name: Option<Name>, password:
        Option<PasswordHash>, source: Source, external_id: Option<Name>, auto_provisioned: bool, app: String, language:
        Option<Language>, created_at: Timestamp, verified_at: Option<Timestamp>, ever_verified: bool, ever_signed_in:
        bool, link_epoch: Epoch, password_epoch: Epoch, pending: Option<PendingAddress>, undos: Vec<Undo>, membership:
        Option<Membership>, placed_by_support: bool, recovery: Option<Recovery>, link_base: Option<Url>, sealed:
        Option<Sealed>, sign_in_epoch: Option<Epoch> });
    impl(Account: Clone + Serialize + DeserializeOwned + Record);
    fn(Account::partition [AccountId] -> String);
    fn(Account::key [AccountId] -> Key);
    fn(Account::external_or_own_id [&Account] -> String);
    fn(Account::is_verified [&Account] -> bool);
    fn(Account::is_unused [&Account] -> bool);
    enum(Action { Register, Resend, Verify, Unverify, Import, Mail, Login, Refresh, Logout, RequestEmailChange,
        ChangeEmail, UndoEmailChange, ForgotPassword, ResetPassword, ReleaseEmail, Invite, DeleteOrganization,
        LiftSuppression, CancelEmailChange, ClearLimits, JoinOrganization, ChangePassword });
    impl(Action: Debug + Copy + Eq + Serialize + DeserializeOwned + JsonSchema);
    fields(AddressRecord { holder: Option<Holder>, suppression: Option<Suppression> });
    impl(AddressRecord: Serialize + DeserializeOwned + Record);
    fn(AddressRecord::key [&Address] -> Key);
    fn(AddressRecord::account [&AddressRecord] -> Option<AccountId>);
    struct(AdminClient { name: String, secret: TokenHash, created_at: Timestamp, role: AdminRole });
    impl(AdminClient: Serialize + DeserializeOwned + Record);
    const(AdminClient::PARTITION: &str);
    fn(AdminClient::key [&str] -> Key);
    enum(AdminRole { Viewer, Support, Admin });
    impl(AdminRole: Debug + Copy + Default + Eq + Serialize + DeserializeOwned);
    fn(AdminRole::parse [&str] -> Result<AdminRole, Invalid>);
    fn(AdminRole::name [AdminRole] -> &'static str);
    struct(ApiKey { name: String, app: String, secret: TokenHash, created_at: Timestamp });
    impl(ApiKey: Clone + Serialize + DeserializeOwned + Record);
    const(ApiKey::PREFIX: &str);
    fn(ApiKey::key [&TokenHash] -> Key);
    struct(App { id: String, brand: Brand, sender: Option<Sender>, link_origins: Vec<Origin>, verify_email_url:
        Option<Url>, invitation_url: Option<Url>, continue_url: Option<Url>, login_client: bool, default_flow_name:
        Option<String>, default_flow_version: Option<String>, flows: Vec<Flow>, demo_addresses: Vec<Address>, webhooks:
        Vec<Url>, twilio_custom_codes: bool, webhook_events: BTreeMap<String, Vec<String>>, reply_to: Option<Sender> });
    impl(App: Debug + Clone + PartialEq + Serialize + DeserializeOwned);
    const(App::DEFAULT_ID: &str);
    fn(App::new [&str] -> App);
    struct(AppRecord { app: App, sealed: Sealed });
    impl(AppRecord: Serialize + DeserializeOwned + Record);
    const(AppRecord::PARTITION: &str);
    const(AppRecord::PREFIX: &str);
    fn(AppRecord::key [&str] -> Key);
    struct(AppSecrets { demo_code: Option<String>, webhook_secrets: BTreeMap<String, String> });
    impl(AppSecrets: Default + Serialize + DeserializeOwned);
    impl(Booking: Debug + Copy + Default + Serialize);
    enum(Budget { Verification, Reset, HiddenResend, Login });
    impl(Budget: Debug + Copy + Eq);
    struct(Delivery { status: JobStatus, reason: Option<String>, attempts: u32, created_at: Timestamp, not_before:
        Timestamp, give_up_at: Timestamp, finished_at: Option<Timestamp> });
    impl(Delivery: Debug + Clone + Serialize + DeserializeOwned);
    fn(Delivery::hold [&mut Delivery, Timestamp, String]);
    fn(Delivery::back_off [&mut Delivery, Timestamp, Duration, Duration, String]);
    fn(Delivery::finish [&mut Delivery, JobStatus, Option<String>, Timestamp]);
    enum(Ending { Verified(VerifiedBy), Canceled });
    impl(Ending: Debug + Copy + Eq + Serialize + DeserializeOwned);
    struct(Erasure { account: AccountId, began_at: Timestamp, latecomer: Option<String> });
    impl(Erasure: Serialize + DeserializeOwned + Record);
    const(Erasure::PREFIX: &str);
    fn(Erasure::key [AccountId] -> Key);
    struct(Event { account: AccountId, id: String, action: Action, at: Timestamp, failure: Option<String>, ip:
        Option<String>, user_agent: Option<String>, actor: Option<String>, expires_at: Timestamp, note: Option<String>
        });
    impl(Event: Debug + Clone + Serialize + DeserializeOwned + Record);
    const(Event::PREFIX: &str);
    const(FORMAT_VERSION: u32);
    struct(Flow { name: String, version: String, locales: Vec<String>, forms: BTreeMap<String, String> });
    impl(Flow: Debug + Clone + PartialEq + Serialize + DeserializeOwned);
    fn(Flow::standard [] -> Flow);
    fn(Flow::offers [&Flow, &str] -> bool);
    struct(Holder { account: AccountId, link_epoch: Epoch, verified: bool, name: Option<Name>, app: String, language:
        Option<Language>, link_base: Option<Url> });
    impl(Holder: Debug + Clone + Serialize + DeserializeOwned);
    struct(IssuedCode { key: String, mac: String, issued_at: Timestamp, expires_at: Timestamp });
    impl(IssuedCode: Debug + Clone + Serialize + DeserializeOwned);
    const([S: Job] S::QUEUE: Queue);
    const([S: Job] S::PREFIX: &'static str);
    enum(JobStatus { Queued, Sent, Failed, Bounced, Complained });
    impl(JobStatus: Debug + Copy + Eq + Serialize + DeserializeOwned + JsonSchema);
    enum(Joining { NewOrganization { name: Name }, Invited { invitation: TokenHash, organization: String } });
    impl(Joining: Debug + Clone + Serialize + DeserializeOwned);
    struct(Key { pk: String, sk: String });
    impl(Key: Debug + Clone + Eq + Hash + Serialize + DeserializeOwned + Display);
    fn([P1: Into<String>, P2: Into<String>] Key::new [P1, P2] -> Key);
    fn(Key::account [&Key] -> Option<AccountId>);
    enum(Kind { Account, Address, AdminClient, App, Counter, Erasure, Event, Link, Mail, Organization, Quota,
        Registration, SignIn, SignUp, SigningKey, Username, Webhook, ApiKey, Pointer, Verification, Receipt, Inbox,
        Alias, ConsoleSession, LoginChallenge, Restore, Stats });
    impl(Kind: Debug + Copy + Eq + Serialize + DeserializeOwned);
    struct(LastUse { at: Timestamp, ip: Option<String>, user_agent: Option<String> });
    impl(LastUse: Serialize + DeserializeOwned);
    struct(Link { hash: TokenHash, email: Address, app: String, language: Option<Language>, purpose: LinkPurpose,
        issued_at: Timestamp, expires_at: Timestamp, disown: Option<TokenHash>, inviter: Option<(AccountId, Epoch)> });
    impl(Link: Serialize + DeserializeOwned + Record);
    fn(Link::key [&TokenHash] -> Key);
    fn(Link::has_expired [&Link, Timestamp] -> bool);
    enum(LinkPurpose { Verify { account: AccountId, account_app: String, link_epoch: Epoch, disown: TokenHash },
        ChangeAddress { account: AccountId, link_epoch: Epoch }, ResetPassword { account: AccountId, link_epoch: Epoch,
        password_epoch: Epoch }, UndoChange { account: AccountId, undo: Epoch }, Invitation { organization: String } });
    impl(LinkPurpose: Debug + Clone + Serialize + DeserializeOwned);
    enum(MailClass { Recovery, Keyed, Public, Bulk });
    impl(MailClass: Debug + Copy + Ord);
    fn(MailClass::of_key [&Key] -> MailClass);
    struct(MailJob { key: Key, letter: String, app: String, link: Option<TokenHash>, booked_day: Option<Timestamp>,
        delivery: Delivery, sealed: Option<Sealed> });
    impl(MailJob: Serialize + DeserializeOwned + Job + Record);
    const(MailJob::TAG_NAME: &str);
    const(MailJob::QUEUES: &[Queue]);
    fn(MailJob::tag [&MailJob] -> String);
    fn(MailJob::key_in_tag [&str] -> Option<Key>);
    fn(MailJob::queued_at [&Key] -> Option<Timestamp>);
    fn(MailJob::class [&MailJob] -> MailClass);
    fn(MailJob::keepable [&MailJob, &str] -> String);
    struct(MailPayload { to: Address, language: Language, letter: Letter });
    impl(MailPayload: Clone + Serialize + DeserializeOwned);
    struct(Mailing { at: Timestamp, link: Option<TokenHash>, not_me: TokenHash, request: Option<TokenHash> });
    impl(Mailing: Clone + Serialize + DeserializeOwned);
    struct(Membership { organization: String, role: Role });
    impl(Membership: Debug + Clone + Serialize + DeserializeOwned);
    struct(Organization { id: String, name: Name, app: String, language: Option<Language>, created_at: Timestamp });
    impl(Organization: Clone + Serialize + DeserializeOwned + Record);
    fn(Organization::key [&str] -> Key);
    struct(PendingAddress { email: Address, epoch: Epoch });
    impl(PendingAddress: Debug + Clone + Serialize + DeserializeOwned);
    struct(PreviousToken { hash: TokenHash, until: Timestamp, successor: Sealed });
    impl(PreviousToken: Serialize + DeserializeOwned);
    enum(ProofMethod { Both, Link, Code });
    impl(ProofMethod: Debug + Copy + Default + Eq + Serialize + DeserializeOwned + JsonSchema);
    enum(Queue { UrgentMail, Mail, BulkMail, Webhook, FailedWebhook, Purge, Erasure });
    impl(Queue: Debug + Copy + Eq);
    fields(Quota { held_under: Option<Shares> });
    impl(Quota: Default + Serialize + DeserializeOwned + Record);
    const(Quota::HELD: &str);
    const(Quota::CAP_REACHED: &str);
    fn(Quota::key [] -> Key);
    fn(Quota::open_day [&Quota, MailClass, Shares, Timestamp] -> Timestamp);
    fn(Quota::count [&mut Quota, MailClass, i32, Timestamp, Timestamp]);
    fn(Quota::percent_used [&Quota, Shares, Timestamp] -> u64);
    fn(Quota::take_slot [&mut Quota, u32, Timestamp, Duration] -> Option<Timestamp>);
    fn(Quota::first_open_day [&Quota, u32, Timestamp] -> Timestamp);
    fn(Quota::book [&mut Quota, Timestamp, Timestamp]);
    fields(Receipt { expires_at: Timestamp, app: Option<String>, language: Option<Language> });
    impl(Receipt: Serialize + DeserializeOwned + Record);
    const([S: Record] S::KIND: Kind);
    fn([S: Record] S::item_key [&S] -> Key);
    fn([S: Record] S::reclaim_at [&S] -> Option<Timestamp>);
    fn([S: Record] S::due [&S] -> Option<(Queue, Timestamp)>);
    fn([S: Record] S::is_empty [&S] -> bool);
    struct(Recovery { link: TokenHash, at: Timestamp, password_epoch: Epoch });
    impl(Recovery: Debug + Clone + Serialize + DeserializeOwned);
    struct(Registration { id: String, app: String, email: Address, language: Option<Language>, validation:
        Option<Validation>, expires_at: Timestamp });
    impl(Registration: Clone + Serialize + DeserializeOwned + Record);
    fn(Registration::key [&str] -> Key);
    fn(Registration::is_completed [&Registration] -> bool);
    enum(Role { Owner, Member });
    impl(Role: Debug + Copy + Eq + Serialize + DeserializeOwned + JsonSchema);
    struct(Shares { cap: u32, kept_for_recovery: u32, kept_for_keys: u32, most_bulk: u32 });
    impl(Shares: Debug + Copy + Eq + Serialize + DeserializeOwned);
    struct(SignIn { account: AccountId, id: TokenHash, password_epoch: Epoch, refresh: Option<TokenHash>, expires_at:
        Timestamp, previous: Option<PreviousToken>, began_at: Option<Timestamp>, last_use: Option<LastUse> });
    impl(SignIn: Serialize + DeserializeOwned + Record);
    const(SignIn::PREFIX: &str);
    fn(SignIn::key [AccountId, &TokenHash] -> Key);
    struct(SignUp { id: AccountId, email: Address, name: Option<Name>, password: PasswordHash, joining: Option<Joining>,
        app: String, language: Option<Language>, codes: Vec<IssuedCode>, expires_at: Timestamp, is_decoy: bool });
    impl(SignUp: Serialize + DeserializeOwned + Record);
    fn(SignUp::key [AccountId] -> Key);
    struct(SigningKey { id: String, modulus: String, exponent: String, sealed: Sealed, signs_from: Option<Timestamp>,
        published_until: Option<Timestamp> });
    impl(SigningKey: Serialize + DeserializeOwned + Record);
    const(SigningKey::PARTITION: &str);
    fn(SigningKey::key [] -> Key);
    enum(Source { SelfRegistered, Admin, Import });
    impl(Source: Debug + Copy + Eq + Serialize + DeserializeOwned);
    enum(Status { Pending, Verified, Canceled, Expired, Failed });
    impl(Status: Debug + Copy + Eq + Serialize + JsonSchema);
    struct(Suppression { cause: SuppressionCause, detail: String, at: Timestamp });
    impl(Suppression: Debug + Clone + Serialize + DeserializeOwned);
    enum(SuppressionCause { Bounce, Complaint });
    impl(SuppressionCause: Debug + Copy + Eq + Serialize + DeserializeOwned + JsonSchema);
    struct(Undo { id: Epoch, expires_at: Timestamp, address: Option<String> });
    impl(Undo: Debug + Clone + Serialize + DeserializeOwned);
    struct(UsernameClaim { username: Username, account: AccountId });
    impl(UsernameClaim: Serialize + DeserializeOwned + Record);
    fn(UsernameClaim::key [&Username] -> Key);
    struct(Validation { id: String, codes: Vec<IssuedCode>, demo: bool, validated_at: Option<Timestamp> });
    impl(Validation: Clone + Serialize + DeserializeOwned);
    struct(Verification { id: VerificationId, app: String, email: Address, reference: Option<String>, method:
        ProofMethod, return_url: Option<Url>, language: Option<Language>, name: Option<Name>, client_ip: Option<String>,
        created_at: Timestamp, expires_at: Timestamp, ended: Option<(Ending, Timestamp)>, locked_at: Option<Timestamp>,
        codes: Vec<IssuedCode>, mails: Vec<Mailing>, resend_at: Timestamp, pointer: Option<TokenHash>, sealed:
        Option<Sealed>, custom_code: bool });
    impl(Verification: Clone + Serialize + DeserializeOwned + Record);
    const(Verification::LONGEST_LIFE: Duration);
    fn(Verification::key [&VerificationId] -> Key);
    fn(Verification::status [&Verification, Timestamp] -> Status);
    enum(VerifiedBy { Link, Code, Caller });
    impl(VerifiedBy: Debug + Copy + Eq + Serialize + DeserializeOwned + JsonSchema);
    struct(WebhookJob { id: String, event_id: String, event_type: String, app: String, url: Url, delivery: Delivery,
        sealed: Sealed });
    impl(WebhookJob: Serialize + DeserializeOwned + Job + Record);
    const(WebhookJob::RETRIED_FOR: Duration);
    const(WebhookJob::EVENT_TYPES: [&str; 12]);
    fn(WebhookJob::key [&str] -> Key);
}

released! {
    use shared::render::{Brand, Language, Letter, Message, Note, Occasion, Page, PageProblem, PasswordRule, RenderError,
        RenderedMail, RenderedPage, TemplateError, VerificationPage, can_be_linked_to, can_be_logo, check_template,
        console_page, is_color};
    enum(Message { UnknownAddress, AlreadyVerified, InvalidAddress, Undeliverable, TooManyRequests });
    impl(Message: Debug + Copy + Eq);
    fn(Message::text [Message, Language] -> String);
    enum(Note { Resent, NotACode, WrongCode { attempts_left: u32 }, ExpiredCode, TooManyRequests { retry_after_seconds:
        u64 } });
    impl(Note: Copy);
    enum(Occasion { Reset, NewAccount, Undone, Contested });
    impl(Occasion: Debug + Copy + Eq);
    enum(Page { Confirm { token: String, email: String }, Verified { continue_url: Option<String> }, Expired { token:
        String, app: String }, Resent, Disown { token: String, email: String }, Disowned, DisownTooLate { app: String },
        ForgotPassword { email: String, app: String, bad_address: bool }, ResetSent, ResetPassword { token: String,
        email: String, rule: PasswordRule, refused: bool }, PasswordChanged { continue_url: Option<String> },
        ResetLinkInvalid { app: String }, Undo { token: String, email: String }, Undone { email: String, app: String },
        Invitation { key: String, organization: String, continue_url: Option<String> }, Problem(PageProblem),
        ResetSentToTypo { suggestion: String, app: String }, AlreadyVerified { continue_url: Option<String> },
        VerifiedWithoutPassword { email: String, app: String }, UndoAndEvict { token: String, email: String },
        ChoosePassword { occasion: Occasion, token: String, email: String, rule: PasswordRule, refused: bool } });
    fn(Page::render [&Page, &Brand, Language] -> Result<RenderedPage, RenderError>);
    enum(PageProblem { InvalidLink, AddressTaken, Undeliverable, TooManyRequests { retry_after_seconds: u64 },
        BadRequest, NotFound, Unavailable });
    impl(PageProblem: Debug + Copy);
    enum(PasswordRule { Classes, Length, Of(PasswordPolicy) });
    impl(PasswordRule: Debug + Copy);
    impl(RenderError: Debug + std::error::Error + Display);
    struct(RenderedMail { subject: String, text: String, html: String });
    struct(RenderedPage { html: String, content_security_policy: String });
    struct(TemplateError { line: Option<usize>, message: String });
    impl(TemplateError: Debug + Clone + Eq + std::error::Error + Display);
    enum(VerificationPage { CheckEmail { token: &str, undelivered: bool, resend_seconds: u64, note: Option<Note> },
        Confirm { token: &str }, TooLate, Ended(Status) });
    fn(VerificationPage::render [&VerificationPage, &Verification, Option<&Url>, &Brand, Language] ->
        Result<RenderedPage, RenderError>);
    fn(can_be_linked_to [&Url] -> bool);
    fn(can_be_logo [&Url] -> bool);
    fn(check_template [&str, &str] -> Result<(), TemplateError>);
    fn(console_page [&str, &Value, Language] -> Result<RenderedPage, RenderError>);
    fn(is_color [&str] -> bool);
}

released! {
    use shared::settings::{ApiName, CodeLogin, Described, Limits, LoginPolicy, SettingError, Settings, Variables};
    enum(ApiName { Verifications, Twilio, Link, Code, Onboarding, Form, Admin });
    impl(ApiName: Debug + Copy + Eq);
    const(ApiName::ALL: &[ApiName]);
    const(ApiName::WITH_PASSWORDS: &[ApiName]);
    enum(CodeLogin { Off, Existing, Open });
    impl(CodeLogin: Debug + Copy + Eq);
    struct(Described { default: String, values: String });
    impl(Described: Debug + Clone + Default);
    struct(Limits { ip_window: Duration, sign_ups_per_ip: u32, taken_names_per_ip: u32, resends_per_ip: u32,
        resets_per_ip: u32, mails_per_address_hour: usize, mails_per_address_day: usize, mails_per_inbox_hour: usize,
        mails_per_inbox_day: usize, mail_cooldown: Duration, wrong_codes_per_sign_up: u32, wrong_codes_per_address_day:
        u32, wrong_passwords_per_account_ip: u32, wrong_passwords_per_account_day: u32, wrong_passwords_per_ip_day: u32,
        invitations_per_day: u32, invitations_per_ip_day: u32, audit_failures_per_day: u32, body_bytes: usize,
        send_rate: u32, daily_cap: u32, recovery_reserve_percent: u32, key_reserve_percent: u32, bulk_share_percent: u32
        });
    impl(Limits: Debug + Clone);
    enum(LoginPolicy { Block, Restrict, Allow });
    impl(LoginPolicy: Debug + Copy + Eq);
    struct(SettingError { name: String, reason: String });
    impl(SettingError: Debug + std::error::Error + Display);
    fn([P1: Display] SettingError::new [&str, P1] -> SettingError);
    struct(Settings { table: String, table_timeout: Duration, local: bool, apis: Vec<ApiName>, public_url: Option<Url>,
        link_origins: Vec<Origin>, login_policy: LoginPolicy, code_login: CodeLogin, hide_accounts: bool, hide_floor:
        Duration, password_policy: PasswordPolicy, domains: DomainLists, link_lifetime: Duration, code_lifetime:
        Duration, sign_in_lifetime: Duration, refresh_grace: Duration, purge_after: Option<Duration>, audit_retention:
        Duration, sendgrid_events: Option<EventKey>, limits: Limits });
    impl(Settings: Debug + Clone);
    fn(Settings::read [&Variables] -> Result<Settings, SettingError>);
    fn(Settings::describe [] -> Result<BTreeMap<String, Described>, SettingError>);
    fn(Settings::request_deadline [&Settings] -> Duration);
    impl(Variables: Clone + Default);
    fn(Variables::from_env [] -> Variables);
    fn(Variables::with_bundled [Variables] -> Result<Variables, SettingError>);
    fn(Variables::get [&Variables, &str] -> Option<&str>);
    fn([P1: Into<String>] Variables::set [&mut Variables, &str, P1]);
    fn([P1: Into<String>] Variables::set_default [&mut Variables, &str, P1]);
    fn(Variables::required [&Variables, &str] -> Result<&str, SettingError>);
    fn([T, E: Display, P1: FnOnce(&str) -> Result<T, E>] Variables::parsed::<T, E> [&Variables, &str, P1] ->
        Result<Option<T>, SettingError>);
    fn([T, E: Display, P1: Fn(&str) -> Result<T, E>] Variables::list::<T, E> [&Variables, &str, P1] -> Result<Vec<T>,
        SettingError>);
    fn([T: FromStr + PartialOrd + Display] Variables::number::<T> [&Variables, &str, T, RangeInclusive<T>] -> Result<T,
        SettingError>);
    fn([T: Copy] Variables::choice::<T> [&Variables, &str, &[(&str, T)]] -> Result<Option<T>, SettingError>);
    fn(Variables::flag [&Variables, &str] -> Result<bool, SettingError>);
    fn(Variables::service_url [&Variables, &str, &str] -> Result<Url, SettingError>);
}

released! {
    use shared::table::{Change, Counted, Counter, Due, DueCursor, Order, Page, Stored, Table, until_settled};
    impl(Change: Default);
    fn(Change::new [] -> Change);
    fn([T: Record] Change::with::<T> [Change, &Stored<T>] -> Change);
    fn([T: Record] Change::create::<T> [&mut Change, T]);
    fn([T: Record] Change::put::<T> [&mut Change, &Stored<T>]);
    fn([T: Record] Change::delete::<T> [&mut Change, &Stored<T>]);
    fn([T: Record] Change::require::<T> [&mut Change, &Stored<T>]);
    struct(Counter { key: Key, allowed: u32, window: Duration });
    impl(Counter: Clone);
    struct(Due { key: Key, at: Timestamp });
    impl(Due: Debug + Clone);
    fn(DueCursor::new [Queue, Timestamp] -> DueCursor);
    fn(DueCursor::is_finished [&DueCursor] -> bool);
    enum(Order { OldestFirst, NewestFirst });
    impl(Order: Debug + Copy + Eq);
    struct([T] Page<T> { records: Vec<Stored<T>>, next: Option<Key> });
    fn([T] Stored::<T>::new [T] -> Stored<T>);
    fn([T] Stored::<T>::into_inner [Stored<T>] -> T);
    impl(Table: Clone);
    async(Table::commit [&Table, Change] -> Result<()>);
    async(Table::next_due [&Table, &mut DueCursor, i32] -> Result<Vec<Due>>);
    async([T: Record] Table::get::<T> [&Table, Key] -> Result<Option<Stored<T>>>);
    async([T: DeserializeOwned] Table::page::<T> [&Table, &str, &str, Order, i32, Option<&Key>] -> Result<Page<T>>);
    async([T: DeserializeOwned] Table::partition::<T> [&Table, &str] -> Result<Vec<Stored<T>>>);
    async([T: Record] Table::scan::<T> [&Table, Option<&Key>] -> Result<Page<T>>);
    const(Table::TTL_ATTRIBUTE: &str);
    fn(Table::name [&Table] -> &str);
    async(Table::create_if_absent [&Table] -> Result<Option<String>>);
    async(Table::ttl_attribute [&Table] -> Result<Option<String>>);
    async(Table::has_stream [&Table] -> Result<bool>);
    fn(Table::new [&Settings, &Variables, &_] -> Table);
    async([T, F: Future<Output = Result<T>>, P1: FnMut() -> F] until_settled::<T, F> [P1] -> Result<T>);
}

released! {
    use shared::transaction::{Caller, Credentials, FULL_SCOPE, Identifier, LIMITED_SCOPE, LinkTarget, Progress, Right,
        Tokens, VerificationView, find_invitation, find_link, find_verification, finish_erasure};
    struct(Caller { ip: Option<ClientIp>, user_agent: Option<String>, language: Option<Language>, admin: Option<String>,
        rights: &'static [Right], app: Option<String>, service: Option<LinkBase> });
    impl(Caller: Debug + Clone + Default);
    fn(Caller::may [&Caller, Right] -> bool);
    fn(Caller::as_admin [&Caller, &str, AdminRole] -> Caller);
    fn(Caller::on_behalf_of [&Caller, Option<ClientIp>] -> Caller);
    fn(Caller::service [&Caller] -> Result<&LinkBase>);
    fn(Caller::is_kept_in_the_dark [&Caller, &Engine] -> bool);
    struct(Credentials { identifier: Identifier, password: Password });
    enum(Identifier { Email(Address), Username(Username) });
    enum(LinkTarget { Page(Option<LinkBase>), VerificationCode(Option<LinkBase>) });
    impl(LinkTarget: Debug + Clone);
    struct(Progress { verification: Stored<Verification>, mail: Option<Delivery> });
    impl(Progress: Clone);
    fn(Progress::is_undelivered [&Progress] -> bool);
    fn(Progress::view [&Progress, Timestamp] -> VerificationView);
    enum(Right { SkipIpLimits, SkipTurnstile, SeeHiddenAccounts, ActAsAdmin, Change, Erase });
    impl(Right: Debug + Copy + Eq);
    impl(VerificationView: Serialize + JsonSchema);
    async(find_invitation [&Engine, &str] -> Result<Option<(Link, shared::records::Organization)>>);
    async(find_link [&Engine, &str] -> Result<Option<Link>>);
    async(find_verification [&Engine, &VerificationId] -> Result<Option<Progress>>);
    async(finish_erasure [&Engine, AccountId] -> Result<bool>);
}

released! {
    use shared::values::{AccountId, Address, Brand, ClientIp, Code, DomainLists, Epoch, EventKey, ImportedHash, Invalid,
        KeySecret, Language, Letter, LinkBase, Name, Origin, Password, PasswordHash, PasswordPolicy, Sealed, Sender,
        Token, TokenHash, Username, VerificationId, check_webhook_url, is_identifier, is_loopback, is_loopback_host,
        may_call, parse_domain, parse_web_url, random_hex, sortable_id, twilio_sid};
    impl(AccountId: Debug + Copy + Eq + Hash + Serialize + DeserializeOwned + Display + TryFrom<String>);
    fn(AccountId::generate [] -> AccountId);
    fn(AccountId::parse [&str] -> Option<AccountId>);
    impl(Address: Clone + Ord + Hash + Serialize + DeserializeOwned + Debug);
    fn(Address::parse [&str] -> Result<Address, Invalid>);
    fn(Address::parse_without_spaces [&str] -> Result<Address, Invalid>);
    fn(Address::parse_from_query [&str] -> Result<Address, Invalid>);
    fn(Address::readings [&str] -> Result<Vec<Address>, Invalid>);
    fn(Address::as_str [&Address] -> &str);
    fn(Address::domain [&Address] -> &str);
    fn(Address::is_simulated [&Address] -> bool);
    fn(Address::digest [&Address] -> String);
    fn(Address::plain_spelling [&Address] -> String);
    fn(Address::is_under [&Address, &str] -> bool);
    fn(Address::suggestion [&Address] -> Option<Address>);
    fn(Address::suggest [&str] -> Option<Address>);
    struct(Brand { name: Option<String>, logo_url: Option<Url>, color: Option<String>, footer: Option<String>,
        templates: BTreeMap<String, String> });
    impl(Brand: Debug + Clone + Default + PartialEq + Serialize);
    fn(Brand::theme [&Brand] -> Result<String, RenderError>);
    impl(ClientIp: Debug + Copy + Default + Eq + Display);
    fn(ClientIp::parse [&str] -> ClientIp);
    fn(ClientIp::parse_given [&str] -> Result<ClientIp, Invalid>);
    fn(ClientIp::address [ClientIp] -> Option<IpAddr>);
    fn(ClientIp::network [ClientIp] -> String);
    impl(Code: Debug + Clone);
    fn(Code::generate [] -> Code);
    fn(Code::parse [&str] -> Result<Code, Invalid>);
    fn(Code::parse_long [&str] -> Result<Code, Invalid>);
    fn(Code::parse_any [&str] -> Result<Code, Invalid>);
    fn(Code::expose [&Code] -> &str);
    struct(DomainLists { allowed: Vec<String>, blocked: Vec<String> });
    impl(DomainLists: Debug + Clone + Default);
    fn(DomainLists::admit [&DomainLists, Address] -> Result<Address, Invalid>);
    impl(Epoch: Debug + Clone + Eq + Serialize + DeserializeOwned);
    fn(Epoch::generate [] -> Epoch);
    fn(Epoch::as_str [&Epoch] -> &str);
    impl(EventKey: Debug + Clone);
    fn(EventKey::parse [&str] -> Result<EventKey, Invalid>);
    fn(EventKey::has_signed [&EventKey, &str, &[u8], &str] -> bool);
    impl(ImportedHash: Clone + Serialize + DeserializeOwned);
    fn(ImportedHash::parse [&str] -> Result<ImportedHash, Invalid>);
    fn(ImportedHash::firebase_prefix [&str, &str, &str, &str] -> Result<String, Invalid>);
    struct(Invalid { rule: &'static str, reason: String, argument: Option<usize> });
    impl(Invalid: Debug + Clone + Eq + std::error::Error + Display);
    fn([P1: Into<String>] Invalid::new [&'static str, P1] -> Invalid);
    fn(Invalid::against [Invalid, usize] -> Invalid);
    impl(KeySecret: Debug);
    fn(KeySecret::expose [&KeySecret] -> String);
    fn(KeySecret::expose_auth_token [&KeySecret] -> &str);
    enum(Language { English, German, French, Spanish, Portuguese, Japanese, Arabic });
    impl(Language: Debug + Copy + Eq + Default + Serialize + DeserializeOwned);
    const(Language::ALL: [Language; 7]);
    fn(Language::tag [Language] -> &'static str);
    fn(Language::from_tag [&str] -> Option<Language>);
    fn(Language::from_accept_language [&str] -> Option<Language>);
    enum(Letter { VerifyLink { name: Option<String>, link: String, disown_link: Option<String>, lifetime_seconds: u64 },
        VerifyCode { name: Option<String>, code: String, lifetime_seconds: u64 }, Verification { name: Option<String>,
        link: Option<(String, u64)>, code: Option<(String, u64)>, not_me: String }, ResetPassword { name:
        Option<String>, link: String, lifetime_seconds: u64 }, AddressChanged { name: Option<String>, new_address:
        String, undo_link: String, lifetime_seconds: u64 }, ChangeUndone { name: Option<String> }, Invitation {
        organization: String, link: String, lifetime_seconds: u64 }, AccountExists { forgot_password_link: String },
        LoginCode { code: String, lifetime_seconds: u64 }, PasswordChanged { forgot_password_link: String } });
    impl(Letter: Clone + Serialize + DeserializeOwned);
    fn(Letter::render [&Letter, &Brand, Language] -> Result<RenderedMail, RenderError>);
    fn(Letter::sent [Letter, Duration] -> Letter);
    fn(Letter::kind [&Letter] -> &'static str);
    impl(LinkBase: Debug + Clone);
    fn(LinkBase::trusted [Url] -> LinkBase);
    fn(LinkBase::link [&LinkBase, &str, &[(&str, &str)]] -> String);
    fn(LinkBase::as_str [&LinkBase] -> &str);
    fn(LinkBase::origin [&LinkBase] -> Origin);
    impl(Name: Debug + Clone + Eq + Serialize + DeserializeOwned + From<&'static Username>);
    fn(Name::parse [&str] -> Result<Name, Invalid>);
    fn(Name::parse_joined [&str] -> Result<Name, Invalid>);
    fn(Name::joined [Option<Name>, Option<Name>] -> Option<Name>);
    fn(Name::as_str [&Name] -> &str);
    impl(Origin: Debug + Clone + Eq + Serialize + DeserializeOwned);
    fn(Origin::parse [&str] -> Result<Origin, Invalid>);
    fn(Origin::of [&Url] -> Origin);
    fn(Origin::as_str [&Origin] -> &str);
    impl(Password: Debug + Clone);
    fn(Password::offered [&str] -> Password);
    fn(Password::prepare_to_hash []);
    async(Password::hash [&Password] -> Result<PasswordHash>);
    async(Password::matches [&Password, Option<&PasswordHash>] -> Result<bool>);
    impl(PasswordHash: Clone + Eq + Serialize + DeserializeOwned);
    fn(PasswordHash::expose [&PasswordHash] -> &str);
    struct(PasswordPolicy { classes: bool, max_length: usize });
    impl(PasswordPolicy: Debug + Copy);
    fn(PasswordPolicy::parse [&PasswordPolicy, &str] -> Result<Password, Invalid>);
    impl(Sealed: Debug + Clone + Eq + Serialize + DeserializeOwned);
    fn(Sealed::key_id [&Sealed] -> &str);
    struct(Sender { name: Option<Name>, address: String });
    impl(Sender: Debug + Clone + Eq + Serialize + DeserializeOwned);
    fn(Sender::parse [&str] -> Result<Sender, Invalid>);
    impl(Token: Debug + Clone);
    const(Token::LENGTH: usize);
    fn(Token::generate [] -> Token);
    fn(Token::parse [&str] -> Option<Token>);
    fn(Token::hash [&Token] -> TokenHash);
    fn(Token::expose [&Token] -> &str);
    impl(TokenHash: Debug + Clone + Serialize + DeserializeOwned + PartialEq);
    fn(TokenHash::as_str [&TokenHash] -> &str);
    impl(Username: Debug + Clone + Eq + Serialize + DeserializeOwned);
    fn(Username::parse [&str] -> Result<Username, Invalid>);
    fn(Username::as_str [&Username] -> &str);
    fn(Username::folded [&Username] -> String);
    impl(VerificationId: Debug + Clone + Eq + Serialize + DeserializeOwned + Display);
    fn(VerificationId::parse [&str, &str] -> Option<VerificationId>);
    fn(VerificationId::parse_sid [&str, &str] -> Option<VerificationId>);
    fn(VerificationId::digits [&VerificationId] -> &str);
    fn(check_webhook_url [&Url, bool] -> Result<(), Invalid>);
    fn(is_identifier [&str] -> bool);
    fn(is_loopback [&Url] -> bool);
    fn(is_loopback_host [&str] -> bool);
    fn(may_call [IpAddr, bool] -> bool);
    fn(parse_domain [&str] -> Result<String, Invalid>);
    fn(parse_web_url [&str] -> Result<Url, Invalid>);
    fn([const BYTES: usize] random_hex::<BYTES> [] -> String);
    fn(sortable_id [Timestamp] -> String);
    fn(twilio_sid [&str, &str] -> String);
}

released! {
    use mailproof_verify::{routes};
    fn(routes [] -> Vec<Route>);
}

released! {
    use mailproof_webhook::{SigningSecret, Webhooks};
    fn(SigningSecret::parse [&str] -> Result<SigningSecret, Invalid>);
    impl(Webhooks: Function + Worker);
    fn(Webhooks::new [Arc<Engine>] -> Webhooks);
    async(Webhooks::settle [&Webhooks, tokio::time::Instant]);
}
