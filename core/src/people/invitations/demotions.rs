//! An invitation never gives back what was taken away after it was made. The audit log tells what that was.

use muster_model::audit::{Action, Change};
use muster_model::ids::MemberId;
use muster_model::roles::{ProjectRole, SystemRole};
use muster_model::{Keyed, Permissions, Result};

use super::record::InvitationRecord;
use crate::access::audit;
use crate::store::Connection;
use crate::store::keys::Keys;

const TAKING: [Action; 7] = [
    Action::MembershipRoleChanged,
    Action::ProjectRoleGranted,
    Action::ProjectRoleCleared,
    Action::ProjectRoleRemoved,
    Action::ProjectRoleExpired,
    Action::TeamMemberRemoved,
    Action::TeamPlaceExpired,
];

/// Whether the member has lost rights since the invitation was issued, in the place that it is for. Where retention has
/// deleted that part of the log, it assumes so.
pub(super) async fn any_since(
    db: &mut Connection,
    keys: &Keys,
    invitation: &InvitationRecord,
    member_id: &MemberId,
) -> Result<bool> {
    let InvitationRecord { workspace_id, project_id, issued_at_seq, .. } = invitation;
    if audit::pruned_through(db, keys, workspace_id).await? > *issued_at_seq {
        return Ok(true);
    }
    let since = audit::select_entries(workspace_id)
        .with("AND target_id = ?", member_id)
        .with("AND seq > ?", issued_at_seq)
        .with_list("AND action IN", TAKING.map(Keyed::key));
    for entry in audit::entries(db, since).await? {
        let is_a_loss = if let Some(Change { from, to }) = entry.changes.get("role") {
            // A custom role may have changed since, so any move from or to one counts.
            let keys_of = |role: &Option<String>| SystemRole::from_key(role.as_deref()?).map(SystemRole::permissions);
            from.as_deref() != Some(SystemRole::Guest.key()) && loses(keys_of(from), keys_of(to))
        } else if let Some(Change { from, to }) = entry.changes.get("project_role") {
            let keys_of = |role: &Option<String>| ProjectRole::from_key(role.as_deref()?).map(ProjectRole::permissions);
            let had_a_role = keys_of(from).is_some_and(|keys| !keys.is_empty());
            entry.project_id == *project_id && had_a_role && loses(keys_of(from), keys_of(to))
        } else {
            // A change to a role's end names no team, and so finds none.
            let team_id = entry.changes.get("team_id").and_then(|change| change.to.as_ref());
            sql!("SELECT 1 FROM team_roles WHERE team_id = $1 AND project_id = $2", team_id, project_id)
                .exists(db)
                .await?
        };
        if is_a_loss {
            return Ok(true);
        }
    }
    Ok(false)
}

fn loses(before: Option<Permissions>, after: Option<Permissions>) -> bool {
    before.zip(after).is_none_or(|(before, after)| !before.without(after).is_empty())
}
