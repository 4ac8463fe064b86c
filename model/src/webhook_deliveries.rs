//! One message on its way to a webhook's address, and how it fared.

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::ids::WebhookDeliveryId;

/// The `event` of a delivery that someone asked for, to try the address.
pub const TEST_EVENT: &str = "webhook.test";

keyed! {
    pub enum WebhookDeliveryStatus {
        /// It waits for its first attempt, or for another.
        Pending = ("pending", "Pending"),
        Delivered = ("delivered", "Delivered"),
        /// It is not tried again unless someone sends it again.
        Failed = ("failed", "Failed"),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct WebhookDelivery {
    /// The `webhook-id` of every attempt.
    pub id: WebhookDeliveryId,
    /// An action of the audit log, `inbox.` and the kind of an item, or `webhook.test`.
    pub event: String,
    pub status: WebhookDeliveryStatus,
    pub attempts: i64,
    pub created_at: Timestamp,
    /// When the last attempt began.
    pub attempted_at: Option<Timestamp>,
    /// The earliest time of the next attempt. Null unless it is pending.
    pub next_attempt_at: Option<Timestamp>,
    /// The HTTP status of the last answer. Null if there was none. An answer's body is never read.
    pub answer_status: Option<i64>,
    /// How long the last attempt took.
    pub duration_ms: Option<i64>,
    /// Why it has not arrived, as a sentence.
    pub error: Option<String>,
    /// What it says, written anew since no body is kept. Null unless you are the author and may still read it.
    pub body: Option<String>,
}
