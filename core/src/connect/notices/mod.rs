//! What a webhook says. Nothing is kept: each try is written anew, from what the webhook's author may read then.

mod event;
mod formats;
mod inbox_item;
mod notice;
mod slack;

use futures::FutureExt;
use muster_model::ids::{InboxId, MemberId, WorkspaceId};
use muster_model::webhooks::WebhookFormat;
use muster_model::{Result, Timestamp};

use self::notice::Notice;
use crate::Muster;
use crate::store::Connection;

/// What a delivery is about.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Occasion {
    /// The audit entry with this number.
    Event(i64),
    /// An item of the author's own inbox.
    InboxItem(InboxId),
    /// The button that tries an endpoint, pressed at this time.
    Test(Timestamp),
}

/// Whose rights decide, and in which format they are told.
pub(crate) struct Recipient<'a> {
    pub workspace_id: &'a WorkspaceId,
    pub author_id: &'a MemberId,
    pub format: WebhookFormat,
}

pub(crate) struct Body {
    pub content_type: &'static str,
    pub text: String,
}

impl Muster {
    /// `None` if the author may not read it now, or there is no longer anything to tell. That is no failure.
    pub(crate) async fn write_notice(
        &self,
        db: &mut Connection,
        recipient: Recipient<'_>,
        occasion: &Occasion,
    ) -> Result<Option<Body>> {
        let Some(author) = self.stand_in_for(db, recipient.workspace_id, recipient.author_id).await? else {
            return Ok(None);
        };
        let notice = match occasion {
            Occasion::Event(seq) => event::notice_of(self, db, &author, *seq).boxed().await?,
            Occasion::InboxItem(id) => inbox_item::notice_of(self, db, &author, id).boxed().await?,
            Occasion::Test(at) => Some(Notice::of_a_test(self, &author, *at)),
        };
        notice.map(|notice| formats::body(&notice, recipient.format)).transpose()
    }
}
