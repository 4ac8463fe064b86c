//! A delivery's row.

use std::time::Duration;

use muster_model::ids::{InboxId, MemberId, WebhookDeliveryId, WebhookId};
use muster_model::time::DAY;
use muster_model::webhook_deliveries::{WebhookDelivery, WebhookDeliveryStatus};
use muster_model::{Result, Timestamp};

use crate::Muster;
use crate::connect::notices::{Body, Occasion, Recipient};
use crate::connect::webhooks::Endpoint;
use crate::store::{Connection, FromRow, Query, Row};

/// The `due_at` of a new delivery. They all share it, so their order rests on the log and on no server's clock.
pub(super) const AT_ONCE: Timestamp = Timestamp::from_micros(1);
/// The `due_at` of a delivery that someone is waiting for, which overtakes any backlog.
pub(super) const FIRST: Timestamp = Timestamp::from_micros(0);
/// How long a delivery is worth trying, or waits for a paused webhook.
pub(super) const LIFETIME: Duration = DAY.saturating_mul(3);

pub(super) struct DeliveryRecord {
    pub id: WebhookDeliveryId,
    pub occasion: Occasion,
    pub attempts: i64,
    pub give_up_at: Timestamp,
    /// The author in whose name it was last attempted.
    pub sent_for: Option<MemberId>,
    event: String,
    status: WebhookDeliveryStatus,
    created_at: Timestamp,
    attempted_at: Option<Timestamp>,
    due_at: Option<Timestamp>,
    /// Until when its webhook is left alone.
    rests_until: Option<Timestamp>,
    answer_status: Option<i64>,
    duration_ms: Option<i64>,
    cause: Option<String>,
}

impl FromRow for DeliveryRecord {
    fn from_row(row: &Row) -> Result<Self> {
        let occasion = match (row.get::<Option<InboxId>>("inbox_id")?, row.get::<Option<i64>>("event_seq")?) {
            (Some(item_id), _) => Occasion::InboxItem(item_id),
            (None, Some(seq)) => Occasion::Event(seq),
            (None, None) => Occasion::Test(row.get("created_at")?),
        };
        Ok(Self {
            id: row.get("id")?,
            occasion,
            status: row.get("status")?,
            attempts: row.get("attempts")?,
            give_up_at: row.get("give_up_at")?,
            sent_for: row.get("sent_for")?,
            event: row.get("event")?,
            created_at: row.get("created_at")?,
            attempted_at: row.get("attempted_at")?,
            due_at: row.get("due_at")?,
            rests_until: row.get("rests_until")?,
            answer_status: row.get("answer_status")?,
            duration_ms: row.get("duration_ms")?,
            cause: row.get("cause")?,
        })
    }
}

impl DeliveryRecord {
    /// The start of a query on a webhook's `webhook_deliveries d`, to be continued with `AND` or `ORDER BY`.
    pub fn select(webhook_id: &WebhookId) -> Query {
        sql!(
            "SELECT d.id, d.event_seq, d.inbox_id, d.event, d.status, d.attempts, d.due_at, d.give_up_at, d.created_at,
                 d.attempted_at, d.answer_status, d.duration_ms, d.cause, d.sent_for,
                 (SELECT rests_until FROM webhooks WHERE id = $1 AND failing_since IS NOT NULL) AS rests_until
             FROM webhook_deliveries d WHERE d.webhook_id = $1",
            webhook_id,
        )
    }

    /// What it says to this member now. `None` if they may not read it.
    pub async fn body_for(
        &self,
        muster: &Muster,
        db: &mut Connection,
        endpoint: &Endpoint,
        reader_id: &MemberId,
    ) -> Result<Option<Body>> {
        let recipient =
            Recipient { workspace_id: &endpoint.workspace_id, author_id: reader_id, format: endpoint.format };
        Box::pin(muster.write_notice(db, recipient, &self.occasion)).await
    }

    pub fn into_view(self, body: Option<String>) -> WebhookDelivery {
        let earliest = self.rests_until.unwrap_or_default().max(self.created_at);
        WebhookDelivery {
            id: self.id,
            event: self.event,
            status: self.status,
            attempts: self.attempts,
            created_at: self.created_at,
            attempted_at: self.attempted_at,
            next_attempt_at: self.due_at.map(|due_at| due_at.max(earliest)),
            answer_status: self.answer_status,
            duration_ms: self.duration_ms,
            error: self.cause,
            body,
        }
    }
}
