//! Which agents belong to a project's queue.

use muster_model::Result;
use muster_model::ids::MemberId;
use muster_model::members::Member;
use muster_model::projects::Project;

use crate::access::Actor;
use crate::people::project_members::ProjectSeat;
use crate::store::{Connection, Query};

/// The start of a query for their seats. One that is bound to another project has no token for this one.
pub(super) fn select(project: &Project) -> Query {
    ProjectSeat::select(project).with(
        "AND m.status <> 'inactive' AND m.id IN (SELECT member_id FROM agents WHERE project_id IS NULL OR project_id = ?)",
        &project.id,
    )
}

/// That agent, if it can see the actor's project.
pub(super) async fn find(db: &mut Connection, actor: &Actor, id: &MemberId) -> Result<Option<Member>> {
    let project = actor.project()?;
    let seat = ProjectSeat::load(db, select(&project).with("AND m.id = ?", id), &project, actor.facts.now).await?.pop();
    Ok(seat.filter(|seat| seat.facts.sees_project()).map(|seat| seat.record.view))
}
