//! Making deliveries in the transaction that causes them. Whether the author may read one is decided when it is sent.

use std::collections::BTreeSet;
use std::time::Duration;

use muster_model::ids::{InboxId, MemberId, WebhookDeliveryId, WebhookId, WorkspaceId};
use muster_model::webhook_deliveries::{TEST_EVENT, WebhookDeliveryStatus};
use muster_model::webhooks::wants_event;
use muster_model::{Result, Timestamp};

use super::record::{AT_ONCE, FIRST, LIFETIME};
use crate::store::keys::new_id;
use crate::store::many_rows::insert_rows;
use crate::store::outgoing::{NewItem, Outgoing};
use crate::store::{Query, Transaction};

/// A bulk change adds to one inbox item again and again. The item is sent when that has stopped for so long.
const WAIT_FOR_THE_REST: Duration = Duration::from_secs(10);
/// Far below the number of values that a statement can take.
const ITEMS_AT_ONCE: usize = 1000;

struct NewDelivery {
    id: WebhookDeliveryId,
    webhook_id: WebhookId,
    event: String,
    event_seq: Option<i64>,
    inbox_id: Option<InboxId>,
    due_at: Timestamp,
}

impl NewDelivery {
    fn new(webhook_id: WebhookId, event: String, due_at: Timestamp) -> Self {
        Self { id: new_id(), webhook_id, event, event_seq: None, inbox_id: None, due_at }
    }
}

/// The lock of each workspace that `outgoing` concerns must be held. Returns the webhooks that got a delivery.
pub(crate) async fn enqueue(tx: &mut Transaction, outgoing: &Outgoing, now: Timestamp) -> Result<Vec<WebhookId>> {
    let mut new = Vec::new();
    for (workspace_id, after) in &outgoing.logs {
        new.extend(for_entries(tx, workspace_id, *after).await?);
    }
    for items in outgoing.items.chunks(ITEMS_AT_ONCE) {
        new.extend(for_items(tx, items, now).await?);
    }
    insert(tx, &new, now).await?;
    Ok(new.into_iter().map(|delivery| delivery.webhook_id).collect())
}

pub(super) async fn enqueue_test(
    tx: &mut Transaction,
    webhook_id: &WebhookId,
    now: Timestamp,
) -> Result<WebhookDeliveryId> {
    let test = [NewDelivery::new(webhook_id.clone(), TEST_EVENT.to_owned(), FIRST)];
    insert(tx, &test, now).await?;
    Ok(test[0].id.clone())
}

/// A webhook starts with the entry after the one that created it.
async fn for_entries(tx: &mut Transaction, workspace_id: &WorkspaceId, after: i64) -> Result<Vec<NewDelivery>> {
    let pairs = "SELECT w.id AS webhook_id, w.events, e.action AS event, e.seq FROM webhooks w, events e
        WHERE w.workspace_id = $1 AND w.member_id IS NULL AND w.pause IS NULL AND e.workspace_id = $1 AND e.seq > $2
            AND (w.project_id IS NULL OR w.project_id = e.project_id)
            AND NOT (e.action = 'webhook.created' AND e.target_id = w.id)
        ORDER BY e.seq";
    let mut new = Vec::new();
    for row in sql!(pairs, workspace_id, after).rows(tx).await? {
        let wanted: Vec<String> = row.get::<String>("events")?.split_whitespace().map(str::to_owned).collect();
        let event: String = row.get("event")?;
        if wants_event(&wanted, &event) {
            let delivery = NewDelivery::new(row.get("webhook_id")?, event, AT_ONCE);
            new.push(NewDelivery { event_seq: Some(row.get("seq")?), ..delivery });
        }
    }
    Ok(new)
}

async fn for_items(tx: &mut Transaction, items: &[NewItem], now: Timestamp) -> Result<Vec<NewDelivery>> {
    let ids: BTreeSet<&InboxId> = items.iter().map(|item| &item.id).collect();
    let members: BTreeSet<&MemberId> = items.iter().map(|item| &item.member_id).collect();
    let pairs = sql!(
        "SELECT w.id AS webhook_id, 'inbox.' || i.kind AS event, i.id AS inbox_id
         FROM inbox i JOIN webhooks w ON w.member_id = i.member_id WHERE w.pause IS NULL"
    );
    let pairs = pairs.with_list("AND i.id IN", ids).with_list("AND w.member_id IN", members).then("ORDER BY i.id");
    let mut new = Vec::new();
    for row in pairs.rows(tx).await? {
        let mut delivery = NewDelivery::new(row.get("webhook_id")?, row.get("event")?, AT_ONCE);
        let item_id: InboxId = row.get("inbox_id")?;
        if items.iter().any(|item| item.may_grow && item.id == item_id) {
            let earlier = "DELETE FROM webhook_deliveries
                WHERE webhook_id = $1 AND due_at > $2 AND inbox_id = $3 AND attempts = 0";
            sql!(earlier, delivery.webhook_id, now, item_id).execute(tx).await?;
            delivery.due_at = now + WAIT_FOR_THE_REST;
        }
        new.push(NewDelivery { inbox_id: Some(item_id), ..delivery });
    }
    Ok(new)
}

async fn insert(tx: &mut Transaction, new: &[NewDelivery], now: Timestamp) -> Result<()> {
    let (status, give_up_at) = (WebhookDeliveryStatus::Pending, now + LIFETIME);
    let mut rows: Vec<Query> = Vec::new();
    for NewDelivery { id, webhook_id, event, event_seq, inbox_id, due_at } in new {
        rows.push(sql!("", id, webhook_id, event, event_seq, inbox_id, due_at, status, 0_i64, give_up_at, now));
    }
    let start = "INSERT INTO webhook_deliveries
        (id, webhook_id, event, event_seq, inbox_id, due_at, status, attempts, give_up_at, created_at)";
    insert_rows(tx, start, rows).await
}
