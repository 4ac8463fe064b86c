//! Members who stay, with fewer rights. They are told, and no invitation that is older gives those rights back.

use std::collections::BTreeSet;

use muster_model::ids::{MemberId, ProjectId, TeamId};
use muster_model::inbox::InboxKind;
use muster_model::members::Member;
use muster_model::policy::Facts;
use muster_model::{Permission, Result};

use crate::access::rights::{MemberInProject, project_rows};
use crate::access::{Affected, PlannedRights, Write};
use crate::people::invitations;
use crate::work::inbox;

const MEMBERS_AT_ONCE: i64 = 500;
/// A change that touches more is no personal matter, and telling them all would hold up the workspace.
const MOST_TOLD: usize = 500;

pub(super) async fn of_member(write: &mut Write, member: &Member, reads_the_project: bool) -> Result<()> {
    let project_id = write.actor.project_id().cloned();
    invitations::revoke_after_a_loss(write, &[member], project_id.as_ref()).await?;
    tell(write, &member.id, InboxKind::AccessReduced, reads_the_project).await
}

pub(super) async fn by_time(write: &mut Write, reads_the_project: bool) -> Result<()> {
    let member = write.actor.member.clone();
    if let Some(project_id) = write.actor.project_id().cloned() {
        invitations::revoke_after_a_loss(write, &[&member], Some(&project_id)).await?;
    }
    tell(write, &member.id, InboxKind::AccessEnded, reads_the_project).await
}

/// With a team, only its members are looked at. The change must not be made yet.
pub(super) async fn by_plan(write: &mut Write, planned: &PlannedRights, team_id: Option<&TeamId>) -> Result<()> {
    let project_ids = match write.actor.project_id() {
        Some(id) => vec![id.clone()],
        None => sql!("SELECT project_id FROM team_roles WHERE team_id = $1", team_id).all(&mut write.tx).await?,
    };
    let mut told = BTreeSet::new();
    for project_id in project_ids {
        let losers = losers(write, planned, &project_id, team_id).await?;
        let members: Vec<_> = losers.iter().map(|(member, _)| member).collect();
        invitations::revoke_after_a_loss(write, &members, Some(&project_id)).await?;
        for (member, still_reads) in losers {
            if told.len() < MOST_TOLD && told.insert(member.id.clone()) {
                tell(write, &member.id, InboxKind::AccessReduced, still_reads).await?;
            }
        }
    }
    Ok(())
}

/// Each with whether they can still read the project.
async fn losers(
    write: &mut Write,
    planned: &PlannedRights,
    project_id: &ProjectId,
    team_id: Option<&TeamId>,
) -> Result<Vec<(Member, bool)>> {
    let (project, now) = (project_rows::load(&mut write.tx, project_id).await?, write.muster.now());
    let keys = |facts: Facts| facts.unsuspended().project_permissions();
    let (mut losers, mut last_id) = (Vec::new(), None);
    loop {
        let some = MemberInProject::select(&project)
            .with_some("AND m.id > ?", last_id.as_ref())
            .with_some("AND m.id IN (SELECT member_id FROM team_members WHERE team_id = ?)", team_id);
        let some = match planned.affected() {
            one @ Affected::Member(_) => one.narrow(some),
            _ => some,
        };
        let some = some.with("AND m.status <> 'inactive' ORDER BY m.id LIMIT ?", MEMBERS_AT_ONCE);
        let members = MemberInProject::load(&mut write.tx, some, &project, now).await?;
        let Some(last) = members.last() else { return Ok(losers) };
        last_id = Some(last.id().clone());
        for MemberInProject { record, facts, .. } in members {
            let (before, after) = (keys(facts.clone()), keys(planned.applied_to(&record.view, facts)));
            if !before.without(after).is_empty() {
                losers.push((record.view, after.contains(Permission::ProjectRead)));
            }
        }
    }
}

/// Someone who can no longer read the write's project would never see an item about it.
async fn tell(write: &mut Write, member_id: &MemberId, kind: InboxKind, reads_the_project: bool) -> Result<()> {
    let (them, workspace) = (std::slice::from_ref(member_id), write.actor.workspace.clone());
    match write.actor.project().ok().filter(|_| reads_the_project) {
        Some(project) => inbox::notify(write, &project, kind, them).await,
        None => inbox::notify(write, &workspace, kind, them).await,
    }
}
