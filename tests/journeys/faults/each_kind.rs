//! One fault at a time, on the first attempt at every call of a journey through each API.

use mailproof_tests::*;

use super::injector::{Fault, Injector, Plan};
use super::journeys::Journey;
use super::report::Report;
use super::round;

fn first_attempts(fault: Fault) -> Injector {
    Injector::new(Plan::FirstAttempts(fault), 1)
}

/// Beyond the round's own audit: nobody sees a 5xx, and no webhook goes twice.
async fn goes_unnoticed(injector: Injector) -> Report {
    let report = Box::pin(round::run(TestApp::setup().proxied(), injector, &Journey::one_of_each())).await;
    assert!(report.faults() > 0, "{report}");
    assert_eq!((report.finished, report.server_errors, report.duplicate_webhooks), (report.journeys, 0, 0), "{report}");
    report
}

async fn sends_each_mail_once(fault: Fault) {
    let report = goes_unnoticed(first_attempts(fault)).await;
    assert_eq!(report.duplicate_mails, 0, "{report}");
}

/// The copy is the same mail with the same secret, or the audit would have counted it as one too many.
async fn sends_each_mail_twice(injector: Injector) {
    let report = goes_unnoticed(injector).await;
    assert!(report.mails > 0 && report.duplicate_mails + 1 >= report.mails, "{report}");
}

#[tokio::test]
async fn conflicts_in_transactions_and_on_plain_writes_are_retried() {
    sends_each_mail_once(Fault::Conflict).await;
}

#[tokio::test]
async fn throttled_calls_are_retried() {
    sends_each_mail_once(Fault::Throttled).await;
}

#[tokio::test]
async fn throttling_inside_a_cancellation_or_a_batch_is_retried() {
    sends_each_mail_once(Fault::ThrottledInside).await;
}

#[tokio::test]
async fn a_500_before_the_write_is_retried() {
    sends_each_mail_once(Fault::ErrorBefore).await;
}

#[tokio::test]
async fn a_500_after_the_write_changes_nothing_twice() {
    let report = goes_unnoticed(first_attempts(Fault::ErrorAfter)).await;
    // SES has taken each mail, and its report of the delivery usually comes before the retry is due.
    assert!(report.duplicate_mails * 2 < report.mails, "{report}");
}

#[tokio::test]
async fn a_dropped_reply_changes_nothing_twice() {
    sends_each_mail_twice(first_attempts(Fault::DroppedReply)).await;
}

#[tokio::test]
async fn a_retried_write_is_applied_once_on_an_engine_that_ignores_idempotency_tokens() {
    sends_each_mail_twice(first_attempts(Fault::DroppedReply).ignoring_tokens()).await;
}

#[tokio::test]
async fn repeated_stream_records_send_nothing_twice() {
    sends_each_mail_once(Fault::RepeatedRecords).await;
}

#[tokio::test]
async fn the_scheduled_run_finds_jobs_that_the_stream_lost() {
    sends_each_mail_once(Fault::MissingRecords).await;
}

#[tokio::test]
async fn mail_that_ses_refuses_for_now_goes_out_later() {
    sends_each_mail_once(Fault::SesRefusal).await;
}
