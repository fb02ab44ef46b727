//! Metrics, as log lines in CloudWatch's embedded format.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde_json::json;

use crate::settings::Variables;

pub const NAMESPACE: &str = "Mailproof";

/// Each variant's name is the metric's name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Metric {
    Started,
    Sent,
    Verified,
    TimeToVerify,
    OutboxAge,
    MailFailures,
    Bounces,
    Complaints,
    Refusals,
    WebhookFailures,
    Purged,
    CapUsed,
    WebhookAge,
}

/// Silent unless `MAILPROOF_STACK` names the one dimension, `Stack`.
pub struct Metrics {
    stack: Option<String>,
    /// For the console: what has been counted since the table was last told, by day and app.
    pub(crate) unwritten: Mutex<BTreeMap<(String, String), BTreeMap<String, u64>>>,
}

impl Metrics {
    pub(crate) fn new(vars: &Variables) -> Self {
        Self { stack: vars.get("MAILPROOF_STACK").map(str::to_owned), unwritten: Mutex::default() }
    }

    pub fn count(&self, metric: Metric) {
        self.add(metric, 1);
    }

    /// CloudWatch charges for a metric only in the hours that it has data, so zero is not sent.
    pub fn add(&self, metric: Metric, count: u64) {
        if count > 0 {
            self.emit(&format!("{metric:?}"), "Count", count, None);
        }
    }

    pub fn time(&self, metric: Metric, duration: Duration) {
        self.emit(&format!("{metric:?}"), "Seconds", duration.as_secs(), None);
    }

    /// A provider or a receiver has refused a mail for something that the operator must mend.
    #[doc(hidden)]
    pub fn count_set_up_fault(&self) {
        self.emit("SetUpFaults", "Count", 1, None);
    }

    /// Says that the brake is slowing `source`, under a dimension of its own so that the alarm can name it.
    pub(crate) fn report_braked(&self, source: &str) {
        self.emit("Braked", "Count", 1, Some(source));
    }

    fn emit(&self, name: &str, unit: &str, value: u64, source: Option<&str>) {
        let Some(stack) = &self.stack else { return };
        // CloudWatch files the value under this time, so it is the system's and not the service's.
        let timestamp = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_millis();
        let dimensions: Vec<_> = ["Stack"].into_iter().chain(source.map(|_| "Source")).collect();
        let directive =
            json!({"Namespace": NAMESPACE, "Dimensions": [dimensions], "Metrics": [{"Name": name, "Unit": unit}]});
        let mut line =
            json!({"_aws": {"Timestamp": timestamp, "CloudWatchMetrics": [directive]}, "Stack": stack, name: value});
        source.inspect(|source| line["Source"] = json!(source));
        println!("{line}");
    }
}
