//! A person's own inbox, sent to an address of theirs. Like their choice of mail, it is in no log.

use muster_model::accounts::Secret;
use muster_model::ids::Id;
use muster_model::inbox_webhooks::{InboxItems, InboxSending, InboxWebhook, InboxWebhookInput};
use muster_model::members::Member;
use muster_model::webhook_deliveries::WebhookDelivery;
use muster_model::webhooks::WebhookFormat;
use muster_model::{ErrorCode, Keyed, Paging, Result};

use crate::access::{Actor, Need, Place, Read, Write};
use crate::connect::webhooks::Endpoint;
use crate::store::Connection;
use crate::store::versions::check_version;
use crate::text::input::Form;
use crate::{Caller, Muster};

impl Muster {
    pub async fn inbox_sending(&self, caller: &Caller, workspace: &str) -> Result<InboxSending> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let own = own_endpoint(&mut db, &actor).await?;
        drop(db);
        let mut last_delivery = None;
        if let Some(own) = &own {
            let newest = Paging { limit: Some(1), cursor: None };
            last_delivery = self.webhook_deliveries(caller, workspace, own.id.as_str(), &newest).await?.items.pop();
        }
        let forbidden = actor.workspace.forbid_inbox_webhooks;
        Ok(InboxSending { forbidden, webhook: own.map(|own| view(own, None)), last_delivery })
    }

    /// Also turns on one that was turned off. A new address starts afresh, with a new secret and nothing waiting.
    pub async fn set_inbox_webhook(
        &self,
        caller: &Caller,
        workspace: &str,
        input: InboxWebhookInput,
    ) -> Result<InboxWebhook> {
        // The name is looked up before the lock is taken.
        let admitted = self.admit_to_write(caller, Place::Workspace(workspace), Need::Membership).await?;
        require_leave(&admitted.clone().into_actor())?;
        let mut form = Form::default();
        let url = match &input.url {
            Some(url) => self.check_webhook_url(&mut form, url).await,
            None => None,
        };

        let mut write = self.begin_write(admitted).await?;
        require_leave(&write.actor)?;
        let before = own_endpoint(&mut write.tx, &write.actor).await?;
        match &before {
            Some(before) => check_version(input.version, before.version)?,
            None if input.url.is_none() => form.reject("url", "Give the address to send your inbox to."),
            None => {}
        }
        let format = form.choice("format", input.format.as_deref()).or(before.as_ref().map(|own| own.format));
        let items = form.choice("items", input.items.as_deref()).or(before.as_ref().map(items_of));
        form.finish()?;

        let version = before.as_ref().map_or(1, |own| own.version + 1);
        let (mut after, secret) = match url {
            Some(url) => {
                drop_inbox_webhook_of(&mut write, None).await?;
                let (mut new, secret) = Endpoint::begin(self.keys(), &write.actor)?;
                new.point_at(self.keys(), url, &write.actor.member.id)?;
                (new, Some(secret))
            }
            None => (before.ok_or(ErrorCode::Internal)?, None),
        };
        after.member_id = Some(write.actor.member.id.clone());
        after.format = format.unwrap_or(WebhookFormat::Json);
        after.events = vec![items.unwrap_or(InboxItems::All).key().to_owned()];
        (after.pause, after.failing_since, after.version) = (None, None, version);
        after.store(&mut write.tx).await?;
        write.commit_privately().await?;
        Ok(view(after, secret))
    }

    /// It succeeds if there is none, and while the workspace forbids them.
    pub async fn delete_inbox_webhook(&self, caller: &Caller, workspace: &str) -> Result<()> {
        let mut write = self.write(caller, Place::Workspace(workspace), Need::Membership).await?;
        write.actor.require_person()?;
        drop_inbox_webhook_of(&mut write, None).await?;
        write.commit_privately().await
    }

    /// The test is still pending when this returns. [`Self::inbox_sending`] tells how it went.
    pub async fn test_inbox_webhook(&self, caller: &Caller, workspace: &str) -> Result<WebhookDelivery> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        require_leave(&actor)?;
        let own = own_endpoint(&mut db, &actor).await?;
        drop(db);
        let own = own.ok_or_else(|| ErrorCode::InvalidTransition.saying("Give an address for your inbox first."))?;
        self.test_webhook(caller, workspace, own.id.as_str()).await
    }
}

/// Without `member`, that of the write's actor.
pub(crate) async fn drop_inbox_webhook_of(write: &mut Write, member: Option<&Member>) -> Result<()> {
    let delete = sql!("DELETE FROM webhooks WHERE member_id = $1", member.unwrap_or(&write.actor.member).id);
    delete.execute(&mut write.tx).await.map(drop)
}

/// No token passes, since an agent could then send what it reads to an address of its choice.
fn require_leave(actor: &Actor) -> Result<()> {
    actor.require_person()?;
    if actor.workspace.forbid_inbox_webhooks {
        let why = "This workspace does not let inboxes be sent elsewhere. An admin can allow it in its settings.";
        return actor.note_refusal(Err(ErrorCode::InsufficientRole.saying(why)));
    }
    Ok(())
}

async fn own_endpoint(db: &mut Connection, actor: &Actor) -> Result<Option<Endpoint>> {
    actor.require_person()?;
    Endpoint::select().with("WHERE w.member_id = ?", &actor.member.id).optional(db).await
}

/// A personal webhook's `events` holds its choice of items.
fn items_of(own: &Endpoint) -> InboxItems {
    own.events.first().and_then(|key| InboxItems::from_key(key)).unwrap_or(InboxItems::All)
}

fn view(own: Endpoint, secret: Option<Secret>) -> InboxWebhook {
    InboxWebhook {
        items: items_of(&own),
        host: own.host,
        format: own.format,
        paused_reason: own.pause,
        failing_since: own.failing_since,
        secret,
        version: own.version,
    }
}
