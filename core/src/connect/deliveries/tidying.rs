//! Keeping deliveries from piling up.

use muster_model::Result;
use muster_model::ids::{WebhookDeliveryId, WebhookId};
use muster_model::quotas::Quota;
use muster_model::webhooks::WebhookPause;

use super::pauses::FAILURES_OF_AN_OUTAGE;
use crate::Muster;
use crate::access::{Upkeep, each_alone};
use crate::connect::webhooks::Endpoint;
use crate::store::Query;

const DAYS_KEPT: i64 = 30;
/// How many rows one transaction changes, so that no other write waits long.
const BATCH: i64 = 2000;
const TOO_LATE: &str = "It was not sent within three days.";

impl Muster {
    /// Gives up what has waited too long, and turns off the webhooks that are down with too much waiting.
    pub(crate) async fn bound_backlogs(&self, upkeep: &Upkeep) -> Result<()> {
        let now = self.now();
        let give_up = || {
            sql!(
                "UPDATE webhook_deliveries SET status = 'failed', due_at = NULL, cause = COALESCE(cause, $1)",
                TOO_LATE
            )
        };
        self.change_deliveries(upkeep, give_up, |rows| rows.with("due_at IS NOT NULL AND give_up_at <= ?", now))
            .await?;

        let swamped = Endpoint::select()
            .with("WHERE w.pause IS NULL AND w.failing_since IS NOT NULL AND w.failures >= ?", FAILURES_OF_AN_OUTAGE)
            .then("AND (SELECT COUNT(*) FROM webhook_deliveries d WHERE d.webhook_id = w.id AND d.due_at IS NOT NULL)")
            .with("> ?", self.quota(Quota::WebhookDeliveries));
        let mut outcome = Ok(());
        for endpoint in swamped.all::<Endpoint>(&mut self.read_as_upkeep(upkeep)).await? {
            outcome = outcome.and(self.turn_webhook_off(upkeep, &endpoint, WebhookPause::Failing).await);
        }
        outcome
    }

    /// Deletes the deliveries that have ended, once they are old or their webhook has enough newer ones.
    pub(crate) async fn forget_old_deliveries(&self, upkeep: &Upkeep) -> Result<()> {
        let cutoff = self.now().days_earlier(DAYS_KEPT);
        self.change_deliveries(upkeep, delete, |rows| rows.with("due_at IS NULL AND created_at <= ?", cutoff)).await?;
        let full = "SELECT webhook_id FROM webhook_deliveries GROUP BY webhook_id HAVING COUNT(*) > $1";
        let full = sql!(full, self.quota(Quota::WebhookDeliveries)).all(&mut self.read_as_upkeep(upkeep)).await?;
        each_alone("pruning a webhook's deliveries", full, |webhook_id| self.keep_newest_deliveries(upkeep, webhook_id))
            .await
    }

    async fn keep_newest_deliveries(&self, upkeep: &Upkeep, webhook_id: WebhookId) -> Result<()> {
        let newest_to_go = "SELECT id FROM webhook_deliveries WHERE webhook_id = $1 AND due_at IS NULL
            ORDER BY id DESC LIMIT 1 OFFSET $2";
        let newest_to_go = sql!(newest_to_go, webhook_id, self.quota(Quota::WebhookDeliveries));
        let newest_to_go = newest_to_go.optional::<WebhookDeliveryId>(&mut self.read_as_upkeep(upkeep)).await?;
        let Some(last) = newest_to_go else { return Ok(()) };
        let older =
            |rows: Query| rows.with("webhook_id = ?", &webhook_id).with("AND due_at IS NULL AND id <= ?", &last);
        self.change_deliveries(upkeep, delete, older).await
    }

    /// In batches. `narrow` appends a condition that `change` makes untrue. Rows that a lane holds wait for the next round.
    async fn change_deliveries(
        &self,
        upkeep: &Upkeep,
        change: impl Fn() -> Query,
        narrow: impl Fn(Query) -> Query,
    ) -> Result<()> {
        while narrow(sql!("SELECT 1 FROM webhook_deliveries WHERE")).exists(&mut self.read_as_upkeep(upkeep)).await? {
            let mut write = self.tidy_as_upkeep(upkeep).await?;
            let batch = narrow(change().then("WHERE id IN (SELECT id FROM webhook_deliveries WHERE"));
            let batch = batch.with("LIMIT ?", BATCH).locking_free_rows(&write.tx).then(")");
            let changed = batch.execute(&mut write.tx).await?;
            write.commit().await?;
            if changed < BATCH.unsigned_abs() {
                break;
            }
        }
        Ok(())
    }
}

fn delete() -> Query {
    sql!("DELETE FROM webhook_deliveries")
}
