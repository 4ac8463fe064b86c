//! Telling those who can mend it that a webhook has stopped.

use muster_model::audit::AuditEntry;
use muster_model::ids::{Id, MemberId, WorkspaceId};
use muster_model::inbox::{InboxKind, SubjectType};
use muster_model::{Keyed, Result};

use super::mailing;
use super::notify::{insert_about, name_subject};
use crate::access::Write;
use crate::store::Connection;

const KINDS: [InboxKind; 2] = [InboxKind::WebhookPaused, InboxKind::WebhookFailed];
const MOST_TOLD: i64 = 20;

/// Owners and admins are told, since they see every project. Record the webhook's entry next.
pub(crate) async fn tell_of_paused_webhook(write: &mut Write, author_id: &MemberId) -> Result<()> {
    let admins = "SELECT id FROM members WHERE workspace_id = $1 AND role IN ('owner', 'admin') AND kind = 'human'
        AND status = 'active' AND id <> $2 ORDER BY role DESC, id LIMIT $3";
    let admins: Vec<MemberId> = sql!(admins, write.actor.workspace.id, author_id, MOST_TOLD).all(&mut write.tx).await?;
    tell(write, author_id, InboxKind::WebhookPaused, &admins).await
}

/// For a write in the name of the webhook's author.
pub(crate) async fn tell_of_failing_webhook(write: &mut Write, is_personal: bool) -> Result<()> {
    let kind = if is_personal { InboxKind::InboxWebhookFailed } else { InboxKind::WebhookFailed };
    let author = [write.actor.member.id.clone()];
    tell(write, &author[0], kind, &author).await
}

/// The item's actor is the webhook's author, so whoever brought it about is told too.
async fn tell(write: &mut Write, author_id: &MemberId, kind: InboxKind, members: &[MemberId]) -> Result<()> {
    let workspace_id = write.actor.workspace.id.clone();
    // The new item replaces an earlier one, so that suspending and restoring cannot fill an inbox.
    let earlier = sql!("DELETE FROM inbox WHERE kind = $1 AND actor_id = $2", kind, author_id);
    earlier.with_list("AND member_id IN", members).execute(&mut write.tx).await?;
    for member_id in members {
        let item_id = insert_about(write, author_id, member_id, kind, None).await?;
        name_subject(write, &item_id, (SubjectType::Workspace.key(), workspace_id.as_str())).await?;
        mailing::plan(write, &item_id, member_id, kind).await?;
    }
    Ok(())
}

/// Those who were told because of `entries`, each with the entry's number.
pub(crate) async fn told_of_stopped_webhooks(
    db: &mut Connection,
    workspace_id: &WorkspaceId,
    entries: &[AuditEntry],
) -> Result<Vec<(MemberId, i64)>> {
    let Some(first) = entries.iter().find(|entry| entry.target.kind == "webhook") else { return Ok(Vec::new()) };
    let told = "SELECT i.member_id, i.seq FROM inbox_subjects s JOIN inbox i ON i.id = s.item_id
        WHERE s.subject_id = $1 AND i.seq >= $2";
    sql!(told, workspace_id, first.seq).with_list("AND i.kind IN", KINDS).all(db).await
}
