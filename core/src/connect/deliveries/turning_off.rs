//! Turning off a webhook whose address keeps failing or is gone, and telling its author.

use muster_model::audit::Action;
use muster_model::webhooks::WebhookPause;
use muster_model::{Keyed, Result};

use crate::Muster;
use crate::access::Upkeep;
use crate::connect::webhooks::Endpoint;
use crate::work::inbox;

impl Muster {
    /// Does nothing if the webhook has changed since it was read. What waits for it goes on waiting.
    pub(super) async fn turn_webhook_off(&self, upkeep: &Upkeep, endpoint: &Endpoint, why: WebhookPause) -> Result<()> {
        let mut write = self.write_as_upkeep(upkeep, &endpoint.workspace_id).await?;
        let turn_off = "UPDATE webhooks SET pause = $3 WHERE id = $1 AND version = $2 AND pause IS NULL";
        if sql!(turn_off, endpoint.id, endpoint.version, why).execute(&mut write.tx).await? == 0 {
            return Ok(());
        }
        let mut write = write.in_name_of(&endpoint.author_id).await?;
        inbox::tell_of_failing_webhook(&mut write, endpoint.member_id.is_some()).await?;
        // A personal webhook is nobody else's business, so it is in no log.
        if endpoint.member_id.is_none() {
            let reason = if why == WebhookPause::Gone { "its address is gone" } else { "its address kept failing" };
            let event = endpoint.event(Action::WebhookPaused).set("paused", why.key()).set("reason", reason);
            write.record_where_it_belongs(event).await?;
        }
        write.commit_consequences(upkeep).await?;
        tracing::warn!(webhook = %endpoint.id, why = why.key(), "a webhook was turned off");
        Ok(())
    }
}
