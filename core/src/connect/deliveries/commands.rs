//! Sending a test, and sending a delivery again. Neither is logged, or a webhook for every event would report its own tests.

use muster_model::ids::Id;
use muster_model::webhook_deliveries::{WebhookDelivery, WebhookDeliveryStatus};
use muster_model::{Error, ErrorCode, Result};

use super::enqueue::enqueue_test;
use super::list::own_or_managed;
use super::record::{DeliveryRecord, FIRST, LIFETIME};
use crate::access::{Need, Place, Write, rate_limit};
use crate::connect::webhooks::Endpoint;
use crate::{Caller, Muster};

impl Muster {
    /// Enqueues a test, and returns it while it is still pending. No event tells how it ends, so a page asks again.
    /// A paused webhook is refused with 409.
    pub async fn test_webhook(&self, caller: &Caller, workspace: &str, webhook: &str) -> Result<WebhookDelivery> {
        let mut write = self.write(caller, Place::Workspace(workspace), Need::Membership).await?;
        let endpoint = own_or_managed(&mut write.tx, &write.actor, webhook).await?;
        refuse_if_paused(&endpoint)?;
        rate_limit::WEBHOOK_TESTS.bucket(self, &[write.actor.member.id.as_str()]).spend(&mut write.tx).await?;
        end_rest(&mut write, &endpoint).await?;
        let id = enqueue_test(&mut write.tx, &endpoint.id, self.now()).await?;
        self.commit_delivery(write, endpoint, id.as_str()).await
    }

    /// Makes the same delivery pending again, and due at once. It keeps its `webhook-id`.
    pub async fn resend_webhook_delivery(
        &self,
        caller: &Caller,
        workspace: &str,
        webhook: &str,
        delivery: &str,
    ) -> Result<WebhookDelivery> {
        let mut write = self.write(caller, Place::Workspace(workspace), Need::Membership).await?;
        let endpoint = own_or_managed(&mut write.tx, &write.actor, webhook).await?;
        let record = find(&mut write, &endpoint, delivery).await?;
        let is_readable = record.body_for(self, &mut write.tx, &endpoint, &endpoint.author_id).await?.is_some();
        self.view_delivery(&mut write.tx, &write.actor, &endpoint, record).await?.ok_or_else(Error::not_found)?;
        refuse_if_paused(&endpoint)?;
        if !is_readable {
            let why = "This cannot be sent again: it is out of date, or the webhook's author may no longer read it.";
            return Err(ErrorCode::InvalidTransition.saying(why));
        }
        rate_limit::RESENT_DELIVERIES.bucket(self, &[write.actor.member.id.as_str()]).spend(&mut write.tx).await?;
        end_rest(&mut write, &endpoint).await?;
        let again =
            "UPDATE webhook_deliveries SET status = $2, due_at = $3, give_up_at = $4, cause = NULL WHERE id = $1";
        let again = sql!(again, delivery, WebhookDeliveryStatus::Pending, FIRST, self.now() + LIFETIME);
        again.execute(&mut write.tx).await?;
        self.commit_delivery(write, endpoint, delivery).await
    }

    async fn commit_delivery(&self, mut write: Write, endpoint: Endpoint, delivery: &str) -> Result<WebhookDelivery> {
        let record = find(&mut write, &endpoint, delivery).await?;
        let view = self.view_delivery(&mut write.tx, &write.actor, &endpoint, record).await?;
        let view = view.ok_or_else(Error::not_found)?;
        write.commit_privately().await?;
        self.0.wakeups.announce_deliveries(vec![endpoint.id]);
        Ok(view)
    }
}

async fn find(write: &mut Write, endpoint: &Endpoint, delivery: &str) -> Result<DeliveryRecord> {
    DeliveryRecord::select(&endpoint.id).with("AND d.id = ?", delivery).one(&mut write.tx).await
}

fn refuse_if_paused(endpoint: &Endpoint) -> Result<()> {
    match endpoint.pause {
        Some(_) => Err(ErrorCode::InvalidTransition.saying("This webhook is paused. Resume it first.")),
        None => Ok(()),
    }
}

/// Whoever has just mended an address wants to know at once.
async fn end_rest(write: &mut Write, endpoint: &Endpoint) -> Result<()> {
    sql!("UPDATE webhooks SET rests_until = NULL WHERE id = $1", endpoint.id).execute(&mut write.tx).await.map(drop)
}
