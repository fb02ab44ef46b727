//! Gives an outbox job to one worker at a time, and marks a mail as delivered whoever has it.

use aws_sdk_dynamodb::types::ReturnValue;

use super::Table;
use super::item::{Stored, attribute, decode, number, text};
use super::update::Updated;
use crate::Result;
use crate::clock::Timestamp;
use crate::records::{Job, JobStatus, Key, Kind};
use crate::values::random_hex;

impl Table {
    /// Takes the job if it is queued, due, and not under a lease taken after `void_before`.
    /// Writing the job back ends the lease, and fails if somebody else has taken it since.
    pub(crate) async fn lease<T: Job>(
        &self,
        key: &Key,
        now: Timestamp,
        void_before: Timestamp,
    ) -> Result<Option<Stored<T>>> {
        let request = self
            .update(key)
            .update_expression("SET leased_at = :now, rev = :me")
            // The stream repeats records and the index lags, so a job is offered many times, even after it
            // is finished or deleted; one taker wins. `rev = :me` is our own attempt whose reply was lost.
            .condition_expression(
                "delivery.#status = :queued AND delivery.not_before <= :now \
                 AND (attribute_not_exists(leased_at) OR leased_at < :void OR rev = :me)",
            )
            .expression_attribute_names("#status", "status")
            .expression_attribute_values(":queued", attribute(JobStatus::Queued)?)
            .expression_attribute_values(":now", number(now.millis()))
            .expression_attribute_values(":void", number(void_before.millis()))
            .expression_attribute_values(":me", text(random_hex::<12>()));
        match self.send(T::KIND, &request).await? {
            Updated::Yes(item) => decode(item).map(Some),
            Updated::No(_) => Ok(None),
        }
    }

    /// The new revision keeps a mailer that has the job from writing over the mark.
    pub(crate) async fn mark_delivered(&self, job: &Key, at: Timestamp) -> Result<()> {
        let request = self
            .update(job)
            .return_values(ReturnValue::None)
            .update_expression("SET delivered_at = :at, rev = :new")
            // A report must not bring an erased job back, and its repeat must change nothing.
            .condition_expression("attribute_exists(pk) AND attribute_not_exists(delivered_at)")
            .expression_attribute_values(":at", number(at.millis()))
            .expression_attribute_values(":new", text(random_hex::<12>()));
        self.send(Kind::Mail, &request).await.map(drop)
    }
}
