//! Entries are sealed, so they keep the name of someone whose account was deleted. It is replaced as they are shown.

use std::collections::BTreeSet;

use muster_model::account_life::DELETED_USER;
use muster_model::audit::{Action, AuditEntry, Change};
use muster_model::ids::{Id, MemberId, WorkspaceId};
use muster_model::{Keyed, Result};

use super::{entries, select_entries};
use crate::access::rights::Names;
use crate::store::{Connection, Query};

/// Only a person whose account was deleted has no address.
const DELETED: &str = "SELECT id FROM members WHERE workspace_id = $1 AND status = 'inactive' AND kind = 'human'
    AND email IS NULL";

/// The actions whose actor a later entry names without an id, as an invitation's sender or as a requester.
const ORIGINS: [Action; 4] =
    [Action::MembershipInvited, Action::InvitationResent, Action::InvitationUpdated, Action::AccessRequested];

/// The ids of the workspace's members whose account was deleted.
pub(crate) async fn deleted_users(db: &mut Connection, workspace_id: &WorkspaceId) -> Result<BTreeSet<String>> {
    ids(db, sql!(DELETED, workspace_id)).await
}

pub(crate) async fn hide_deleted_users(
    db: &mut Connection,
    workspace_id: &WorkspaceId,
    page: &mut [AuditEntry],
) -> Result<()> {
    let deleted = deleted_users(db, workspace_id).await?;
    if deleted.is_empty() {
        return Ok(());
    }
    let invitations: Vec<_> = page.iter().filter_map(invitation_of).collect();
    let addressed_to_them = sql!("SELECT id FROM invitations WHERE workspace_id = $1", workspace_id)
        .with_list("AND id IN", &invitations)
        .then("AND email IN (")
        .then(DELETED)
        .then(")");
    let addressed_to_them = ids(db, addressed_to_them).await?;
    let projects = page.iter().filter(|entry| entry.changes.contains_key("requester")).map(|entry| &entry.target.id);
    let targets: Vec<_> = invitations.into_iter().chain(projects.cloned()).collect();
    let begun_by_them = select_entries(workspace_id)
        .with_list("AND target_id IN", targets)
        .with_list("AND action IN", ORIGINS.map(Keyed::key))
        .then("AND actor_id IN (")
        .then(DELETED)
        .then(")");
    let begun_by_them = entries(db, begun_by_them).await?;

    for entry in page {
        hide_in_changes(entry, &deleted, &begun_by_them);
        hide_deputies(db, entry, &deleted).await?;
        let AuditEntry { actor, target, .. } = entry;
        if deleted.contains(actor.id.as_str()) {
            actor.display_name = DELETED_USER.to_owned();
        }
        if actor.sponsor_id.as_ref().is_some_and(|sponsor| deleted.contains(sponsor.as_str())) {
            actor.sponsor_name = Some(DELETED_USER.to_owned());
        }
        if deleted.contains(&target.id) || addressed_to_them.contains(&target.id) {
            target.name = DELETED_USER.to_owned();
        }
    }
    Ok(())
}

async fn ids(db: &mut Connection, query: Query) -> Result<BTreeSet<String>> {
    query.all::<String>(db).await.map(BTreeSet::from_iter)
}

fn value_of(entry: &AuditEntry, field: &str) -> Option<String> {
    entry.changes.get(field)?.to.clone()
}

fn invitation_of(entry: &AuditEntry) -> Option<String> {
    if entry.target.kind == "invitation" { Some(entry.target.id.clone()) } else { value_of(entry, "invitation_id") }
}

fn hide_in_changes(entry: &mut AuditEntry, deleted: &BTreeSet<String>, begun_by_them: &[AuditEntry]) {
    let (invitation, request) = (invitation_of(entry), value_of(entry, "decision_id"));
    let is_the_target = deleted.contains(&entry.target.id);
    let [is_the_heir, is_the_granter, is_the_approver] = ["heir_id", "granter_id", "approver_id"]
        .map(|field| value_of(entry, field).is_some_and(|id| deleted.contains(&id)));
    let is_the_requester =
        request.is_some() && begun_by_them.iter().any(|origin| value_of(origin, "decision_id") == request);
    let is_the_sender = |name: &str| {
        let mut sent = begun_by_them.iter().filter(|origin| Some(&origin.target.id) == invitation.as_ref());
        sent.any(|origin| origin.actor.display_name == name)
    };
    for (field, Change { from, to }) in &mut entry.changes {
        for name in [from, to].into_iter().flatten() {
            let is_theirs = match field.as_str() {
                "display_name" => is_the_target,
                "approved_by" => is_the_approver,
                "heir" => is_the_heir,
                "requester" => is_the_requester,
                "invited_by" => is_the_granter || is_the_sender(name),
                _ => false,
            };
            if is_theirs {
                *name = DELETED_USER.to_owned();
            }
        }
    }
}

/// A list of names cannot be taken apart, so one that has a deleted user in it is written anew from the ids.
async fn hide_deputies(db: &mut Connection, entry: &mut AuditEntry, deleted: &BTreeSet<String>) -> Result<()> {
    let Some(listed) = entry.changes.get("deputy_ids").cloned() else { return Ok(()) };
    let Some(Change { from, to }) = entry.changes.get_mut("deputies") else { return Ok(()) };
    for (listed, shown) in [(listed.from, from), (listed.to, to)] {
        let deputies: Vec<MemberId> =
            listed.unwrap_or_default().split(", ").map(|id| MemberId::from(id.to_owned())).collect();
        if deputies.iter().any(|id| deleted.contains(id.as_str())) {
            let names = Names::load(db, deputies.iter().cloned().collect()).await?;
            let names = deputies.iter().filter_map(|id| names.optional(Some(id))).map(|name| name.display_name);
            *shown = Some(names.collect::<Vec<_>>().join(", "));
        }
    }
    Ok(())
}
