//! Who oversees an agent: its sponsor, whoever manages all agents, and whoever manages those of its project.

use muster_model::ids::ProjectId;
use muster_model::members::{Member, MemberKind};
use muster_model::policy::agents::{self, Relation};
use muster_model::{Error, Permission, Result};

use super::{MemberRecord, grants, project_rows, visibility};
use crate::access::Actor;
use crate::store::Connection;

pub(crate) async fn binding(db: &mut Connection, agent: &Member) -> Result<Option<ProjectId>> {
    sql!("SELECT project_id FROM agents WHERE member_id = $1", agent.id).one(db).await
}

pub(crate) async fn relation(db: &mut Connection, actor: &Actor, agent: &MemberRecord) -> Result<Relation> {
    let mut manages_its_project = false;
    if let Some(project_id) = binding(db, &agent.view).await?
        && let Some(project) = project_rows::select().with("WHERE p.id = ?", project_id).optional(db).await?
    {
        manages_its_project =
            grants::facts_in(db, &actor.facts, &actor.member, &project).await?.allows(Permission::ProjectAgents);
    }
    Ok(Relation {
        is_sponsor: agent.view.sponsor_id.as_ref() == Some(&actor.member.id),
        manages_its_project,
        is_locked: agent.is_locked,
    })
}

pub(crate) async fn check_oversight(db: &mut Connection, actor: &Actor, agent: &MemberRecord) -> Result<()> {
    let relation = relation(db, actor, agent).await?;
    note_oversight(db, actor, agent, relation).await?;
    actor.check(agents::may_oversee(&actor.facts, &agent.standing(), relation))
}

/// Notes what overseeing the agent takes, for an actor whose write may be held.
pub(crate) async fn note_oversight(
    db: &mut Connection,
    actor: &Actor,
    agent: &MemberRecord,
    relation: Relation,
) -> Result<()> {
    if actor.member.kind == MemberKind::Agent && relation.manages_its_project {
        actor.note_key_in(binding(db, &agent.view).await?.as_ref(), Permission::ProjectAgents);
    }
    if !relation.manages_its_project {
        actor.note_key(Permission::AgentManage);
        actor.note_role(&agent.role);
    }
    Ok(())
}

pub(crate) async fn find_agent(db: &mut Connection, actor: &Actor, agent: &str) -> Result<MemberRecord> {
    Some(visibility::find_visible(db, actor, agent).await?)
        .filter(|found| found.view.kind == MemberKind::Agent)
        .ok_or_else(Error::not_found)
}

pub(crate) async fn find_overseen(db: &mut Connection, actor: &Actor, agent: &str) -> Result<MemberRecord> {
    let agent = find_agent(db, actor, agent).await?;
    check_oversight(db, actor, &agent).await?;
    Ok(agent)
}
