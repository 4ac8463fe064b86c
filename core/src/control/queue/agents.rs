//! Which agents belong to a project's queue.

use muster_model::Result;
use muster_model::ids::MemberId;
use muster_model::members::Member;
use muster_model::projects::Project;

use crate::access::Actor;
use crate::access::rights::MemberInProject;
use crate::store::{Connection, Query};

/// The start of a query for a project's agents. One that is bound to another project has no token for this one.
pub(super) fn select(project: &Project) -> Query {
    MemberInProject::select(project).with(
        "AND m.status <> 'inactive' AND m.id IN (SELECT member_id FROM agents WHERE project_id IS NULL OR project_id = ?)",
        &project.id,
    )
}

/// The agent with this id, if it can see the actor's project.
pub(super) async fn find(db: &mut Connection, actor: &Actor, id: &MemberId) -> Result<Option<Member>> {
    let project = actor.project()?;
    let member =
        MemberInProject::load(db, select(&project).with("AND m.id = ?", id), &project, actor.facts.now).await?.pop();
    Ok(member.filter(|member| member.facts.sees_project()).map(|member| member.record.view))
}
