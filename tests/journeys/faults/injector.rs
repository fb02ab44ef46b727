//! The faults, and the rule that puts them on the proxy's calls.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use mailproof_shared::outbox::new_job;
use mailproof_shared::records::{MailJob, WebhookJob};
use mailproof_tests::*;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use tokio::time::sleep;

use super::TABLE_TIMEOUT;

/// How often Lambda polls a shard.
const POLL: Duration = Duration::from_millis(250);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    /// A cancelled transaction, or a plain write's `TransactionConflictException`.
    Conflict,
    /// The transaction happens, and the reply says that it is still under way.
    InProgress,
    Throttled,
    /// A cancelled transaction, or a batch's unprocessed items.
    ThrottledInside,
    ErrorBefore,
    ErrorAfter,
    DroppedReply,
    /// The call never arrives.
    StallBefore,
    /// The call takes effect, and its reply never comes.
    StallAfter,
    /// The write arrives after the caller has given up on it.
    LateWrite,
    /// The index gives its previous answer.
    StaleIndex,
    /// The batch comes twice over, with the previous one.
    RepeatedRecords,
    MissingRecords,
    SesRefusal,
    /// A mail has been sent, and nothing of its recording reaches the table.
    MailerKilled,
}

use Fault::*;

impl Fault {
    /// The faults that can happen to `call`.
    fn possible(call: &AwsCall) -> Vec<Self> {
        let table = |more: &[Self]| {
            let any_call = [Throttled, ErrorBefore, ErrorAfter, DroppedReply, StallBefore, StallAfter];
            [&any_call[..], more, recorded_mail(call).map(|_| MailerKilled).as_slice()].concat()
        };
        match call.operation.as_str() {
            "GetRecords" => vec![RepeatedRecords, MissingRecords],
            "SendEmail" => vec![SesRefusal, ErrorBefore, ErrorAfter, DroppedReply],
            "Query" if call.body.get("IndexName").is_some() => table(&[StaleIndex]),
            "GetItem" | "Query" => table(&[]),
            "BatchGetItem" => table(&[ThrottledInside]),
            "PutItem" | "UpdateItem" => table(&[Conflict, LateWrite]),
            "BatchWriteItem" => table(&[ThrottledInside, LateWrite]),
            "TransactWriteItems" => table(&[Conflict, InProgress, ThrottledInside, LateWrite]),
            _ => Vec::new(),
        }
    }

    /// Stalls are the rarest, as they are on AWS, and they cost the run seconds each.
    fn weight(self) -> u32 {
        if matches!(self, StallBefore | StallAfter | LateWrite) { 1 } else { 4 }
    }
}

/// The key of the job that `call` records as sent.
pub fn recorded_mail(call: &AwsCall) -> Option<String> {
    let in_transaction = call.body["TransactItems"].as_array().into_iter().flatten().map(|action| &action["Put"]);
    let mut items = in_transaction.chain([&call.body]).map(|put| &put["Item"]);
    let job = items.find(|item| item["kind"]["S"] == "mail" && item["delivery"]["M"]["status"]["S"] == "sent")?;
    Some(job["sk"].to_string())
}

pub fn server_error() -> AwsReply {
    AwsReply::error(500, "InternalServerError", "injected")
}

#[derive(Clone, Copy)]
pub enum Plan {
    /// Any fault, on this share of the calls.
    Share(f64),
    /// This fault, on the first attempt at every call that it can happen to.
    FirstAttempts(Fault),
}

#[derive(Default, Clone)]
pub struct Tally {
    pub calls: usize,
    pub faults: BTreeMap<Fault, usize>,
}

struct State {
    random: StdRng,
    tally: Tally,
    seen: HashSet<String>,
    /// What each shard of the index, and the stream, gave last.
    previous: HashMap<String, Vec<Value>>,
    late_writes: usize,
}

pub struct Injector {
    plan: Plan,
    /// False stands for an engine that ignores `ClientRequestToken`.
    honours_tokens: bool,
    state: Mutex<State>,
}

impl Injector {
    pub fn new(plan: Plan, seed: u64) -> Self {
        let (random, tally) = (StdRng::seed_from_u64(seed), Tally::default());
        let state = State { random, tally, seen: HashSet::new(), previous: HashMap::new(), late_writes: 0 };
        Self { plan, honours_tokens: true, state: Mutex::new(state) }
    }

    pub fn ignoring_tokens(self) -> Self {
        Self { honours_tokens: false, ..self }
    }

    pub fn install(self, proxy: &Proxy) -> Arc<Self> {
        let injector = Arc::new(self);
        let own = injector.clone();
        proxy.intercept(move |call, upstream| own.clone().answer(call, upstream));
        injector
    }

    pub fn tally(&self) -> Tally {
        self.state().tally.clone()
    }

    pub fn has_late_writes(&self) -> bool {
        self.state().late_writes > 0
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    fn choose(&self, call: &AwsCall) -> Option<Fault> {
        let (possible, mut state) = (Fault::possible(call), self.state());
        state.tally.calls += usize::from(!possible.is_empty());
        let fault = match self.plan {
            Plan::Share(share) if state.random.random_bool(share) => {
                *possible.choose_weighted(&mut state.random, |fault| fault.weight()).ok()?
            }
            Plan::FirstAttempts(fault) if possible.contains(&fault) => {
                let attempt = recorded_mail(call).unwrap_or_else(|| call.body.to_string());
                state.seen.insert(attempt).then_some(fault)?
            }
            _ => return None,
        };
        *state.tally.faults.entry(fault).or_default() += 1;
        Some(fault)
    }

    async fn answer(self: Arc<Self>, mut call: AwsCall, upstream: Upstream) -> AwsReply {
        if call.operation == "GetRecords" {
            return self.read_stream(&call, &upstream).await;
        }
        if !self.honours_tokens {
            call.body.as_object_mut().unwrap().remove("ClientRequestToken");
        }
        let fault = self.choose(&call);
        if let Some(refusal) = fault.and_then(|fault| self.refusal(fault, &call)) {
            return refusal;
        }
        if fault == Some(StallBefore) {
            return stall().await;
        }
        if fault == Some(LateWrite) {
            self.state().late_writes += 1;
            stall().await;
        }
        let mut reply = upstream.send(&call.body).await;
        if let (Some(shard), AwsReply::Json(200, page)) =
            (call.body.pointer("/ExpressionAttributeValues/:shard"), &mut reply)
        {
            let previous = self.swap_previous(shard.to_string(), page["Items"].as_array().unwrap());
            if fault == Some(StaleIndex) {
                *page = json!({"Items": previous});
            }
        }
        match fault {
            Some(InProgress) => AwsReply::error(400, "TransactionInProgressException", "injected"),
            Some(ErrorAfter) => server_error(),
            Some(DroppedReply) => AwsReply::Dropped,
            Some(StallAfter) => stall().await,
            Some(LateWrite) => {
                self.state().late_writes -= 1;
                reply
            }
            _ => reply,
        }
    }

    /// The reply for a fault that keeps the call from the engine.
    fn refusal(&self, fault: Fault, call: &AwsCall) -> Option<AwsReply> {
        let random = &mut self.state().random;
        let mut error = |errors: &[(u16, &str)]| {
            let (status, kind) = errors.choose(random).unwrap();
            AwsReply::error(*status, kind, "injected")
        };
        Some(match (fault, call.operation.as_str()) {
            (Conflict | ThrottledInside, "TransactWriteItems") => {
                let throttled = ["ThrottlingError", "ProvisionedThroughputExceeded"].choose(random).unwrap();
                let code = if fault == Conflict { "TransactionConflict" } else { throttled };
                AwsReply::cancelled(call, random.random_range(0..call.kinds().len()), code)
            }
            (Conflict, _) => error(&[(400, "TransactionConflictException")]),
            (ThrottledInside, "BatchGetItem") => {
                AwsReply::Json(200, json!({"Responses": {}, "UnprocessedKeys": call.body["RequestItems"]}))
            }
            (ThrottledInside, _) => AwsReply::Json(200, json!({"UnprocessedItems": call.body["RequestItems"]})),
            (Throttled, _) => error(&[
                (400, "ThrottlingException"),
                (400, "ProvisionedThroughputExceededException"),
                (400, "RequestLimitExceeded"),
            ]),
            (ErrorBefore, _) => error(&[(500, "InternalServerError"), (503, "ServiceUnavailable")]),
            (SesRefusal, _) => error(&[
                (429, "TooManyRequestsException"),
                (400, "LimitExceededException"),
                (400, "SendingPausedException"),
            ]),
            // An error that is not retried leaves the table as the mailer's death would: the job leased, and no result.
            (MailerKilled, _) => error(&[(400, "MailerKilled")]),
            _ => return None,
        })
    }

    /// Polls and filters as Lambda does. A poll that finds no job is not counted as a call.
    async fn read_stream(&self, call: &AwsCall, upstream: &Upstream) -> AwsReply {
        sleep(POLL).await;
        let mut reply = upstream.send(&call.body).await;
        if let AwsReply::Json(200, batch) = &mut reply {
            let records = batch["Records"].as_array_mut().unwrap();
            records.retain(|record| new_job::<MailJob>(record).or(new_job::<WebhookJob>(record)).is_some());
            if !records.is_empty() {
                let previous = self.swap_previous("stream".to_owned(), records);
                match self.choose(call) {
                    Some(RepeatedRecords) => *records = [&records[..], &previous, &records[..]].concat(),
                    Some(MissingRecords) => records.clear(),
                    _ => {}
                }
            }
        }
        reply
    }

    fn swap_previous(&self, source: String, latest: &[Value]) -> Vec<Value> {
        self.state().previous.insert(source, latest.to_vec()).unwrap_or_default()
    }
}

/// Takes longer than the caller's time-out for one attempt.
async fn stall() -> AwsReply {
    sleep(TABLE_TIMEOUT.mul_f32(1.5)).await;
    AwsReply::Dropped
}
