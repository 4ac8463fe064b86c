//! Telling a workspace's owners that a SCIM token has stopped, since deactivations at the provider no longer arrive.

use muster_model::audit::{Action, AuditEntry};
use muster_model::ids::{Id, MemberId, WorkspaceId};
use muster_model::inbox::{InboxKind, SubjectType};
use muster_model::{Keyed, Result};

use super::mailing;
use super::notify::{insert_about, name_subject};
use crate::access::Write;
use crate::store::Connection;

const KIND: InboxKind = InboxKind::ScimStopped;

/// The item's actor is the token's maker, so an owner who brought it about is told too.
pub(crate) async fn tell_of_stopped_scim(write: &mut Write, maker_id: &MemberId) -> Result<()> {
    let workspace_id = write.actor.workspace.id.clone();
    let owners = "SELECT id FROM members
        WHERE workspace_id = $1 AND role = 'owner' AND status = 'active' AND id <> $2 ORDER BY id";
    let owners: Vec<MemberId> = sql!(owners, workspace_id, maker_id).all(&mut write.tx).await?;
    // The new item replaces an earlier one, so that suspending and restoring cannot fill an inbox.
    let earlier = sql!("DELETE FROM inbox WHERE kind = $1 AND actor_id = $2", KIND, maker_id);
    earlier.with_list("AND member_id IN", &owners).execute(&mut write.tx).await?;
    for owner_id in &owners {
        let item_id = insert_about(write, maker_id, owner_id, KIND, None).await?;
        name_subject(write, &item_id, (SubjectType::Workspace.key(), workspace_id.as_str())).await?;
        mailing::plan(write, &item_id, owner_id, KIND).await?;
    }
    Ok(())
}

/// The owners who were told because of `entries`, each with the entry's number.
pub(crate) async fn told_of_stopped_scim(
    db: &mut Connection,
    workspace_id: &WorkspaceId,
    entries: &[AuditEntry],
) -> Result<Vec<(MemberId, i64)>> {
    let could_stop_one = |action: Action| action.may_change_access() || action == Action::ScimTokenRevoked;
    let is_worth_a_look = entries.iter().any(|entry| Action::from_key(&entry.action).is_some_and(could_stop_one));
    let Some(first) = entries.first().filter(|_| is_worth_a_look) else { return Ok(Vec::new()) };
    let told = "SELECT i.member_id, i.seq FROM inbox_subjects s JOIN inbox i ON i.id = s.item_id
        WHERE s.subject_id = $1 AND i.seq >= $2 AND i.kind = $3";
    sql!(told, workspace_id, first.seq, KIND).all(db).await
}
