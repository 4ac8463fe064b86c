//! Who oversees an agent, taking one over, and removing those that are bound to a project.

use muster_model::audit::Action;
use muster_model::ids::{Id, ProjectId};
use muster_model::members::{Member, MemberKind, MemberStatus};
use muster_model::policy::agents;
use muster_model::policy::agents::Relation;
use muster_model::{Error, Permission, Result};

use super::revoke_tokens_under;
use crate::access::audit::Event;
use crate::access::{Actor, Place, Write};
use crate::people::members;
use crate::people::members::MemberRecord;
use crate::store::{Connection, Query};
use crate::top::settle;
use crate::work::projects;
use crate::{Caller, Muster};

impl Muster {
    pub async fn remove_project_agent(&self, caller: &Caller, project: &str, agent: &str) -> Result<()> {
        let mut write = self.write(caller, Place::Project(project), Permission::ProjectAgents).await?;
        let bound =
            bound_to(&write.actor, &write.actor.project()?.id).with("AND m.id = ?", agent).one(&mut write.tx).await?;
        members::remove(write, bound).await
    }
}

/// The start of a query for the present agents that are bound to a project.
pub(super) fn bound_to(actor: &Actor, project_id: &ProjectId) -> Query {
    MemberRecord::select(&actor.workspace.id)
        .with("AND m.status <> 'inactive' AND m.id IN (SELECT member_id FROM agents WHERE project_id = ?)", project_id)
}

pub(super) async fn binding(db: &mut Connection, agent: &Member) -> Result<Option<ProjectId>> {
    sql!("SELECT project_id FROM agents WHERE member_id = $1", agent.id).one(db).await
}

pub(crate) async fn relation(db: &mut Connection, actor: &Actor, agent: &MemberRecord) -> Result<Relation> {
    let mut manages_its_project = false;
    if let Some(project_id) = binding(db, &agent.view).await?
        && let Some(project) = projects::select().with("WHERE p.id = ?", project_id).optional(db).await?
    {
        manages_its_project =
            projects::facts_in(db, &actor.facts, &actor.member, &project).await?.allows(Permission::ProjectAgents);
    }
    Ok(Relation {
        is_sponsor: agent.view.sponsor_id.as_ref() == Some(&actor.member.id),
        manages_its_project,
        is_locked: agent.is_locked,
    })
}

pub(crate) async fn check_oversight(db: &mut Connection, actor: &Actor, agent: &MemberRecord) -> Result<()> {
    actor.check(agents::may_oversee(&actor.facts, &agent.standing(), relation(db, actor, agent).await?))
}

pub(super) async fn find(db: &mut Connection, actor: &Actor, agent: &str) -> Result<MemberRecord> {
    Some(members::find_visible(db, actor, agent).await?)
        .filter(|found| found.view.kind == MemberKind::Agent)
        .ok_or_else(Error::not_found)
}

pub(crate) async fn find_overseen(db: &mut Connection, actor: &Actor, agent: &str) -> Result<MemberRecord> {
    let agent = find(db, actor, agent).await?;
    check_oversight(db, actor, &agent).await?;
    Ok(agent)
}

/// Revokes all its tokens, since whoever holds them would otherwise act with the new sponsor's rights.
pub(crate) async fn take_over(write: &mut Write, agent: &mut MemberRecord, sponsor: &str) -> Result<Option<Event>> {
    let me = write.actor.member.clone();
    write.actor.check(agents::may_take_over(&write.actor.facts, &agent.standing()))?;
    if agent.view.kind != MemberKind::Agent || !["me", me.id.as_str()].contains(&sponsor) {
        return Err(Error::invalid("sponsor_id", "Name yourself, to take an agent over, or leave this out."));
    }
    if agent.view.status == MemberStatus::Inactive {
        return Err(agents::removed());
    }
    let Some(former) = agent.view.sponsor_id.clone().filter(|former| *former != me.id) else { return Ok(None) };
    revoke_tokens_under(write, &agent.view).await?;
    sql!("UPDATE members SET sponsor_id = $2 WHERE id = $1", agent.view.id, me.id).execute(&mut write.tx).await?;
    *agent = MemberRecord::by_id(&mut write.tx, &write.actor.workspace.id, &agent.view.id).await?;
    Ok(Some(Event::about(Action::AgentTakenOver, &agent.view).change("sponsor_id", former, me.id)))
}

/// A project's own agents go with it.
pub(crate) async fn remove_bound(write: &mut Write, project_id: &ProjectId) -> Result<()> {
    for MemberRecord { view, .. } in bound_to(&write.actor, project_id).then("ORDER BY m.id").all(&mut write.tx).await?
    {
        let agent = Member { status: MemberStatus::Inactive, ..view };
        sql!("UPDATE members SET status = 'inactive' WHERE id = $1", agent.id).execute(&mut write.tx).await?;
        settle::member(write, &agent).await?;
        write.record(Event::about(Action::MembershipRemoved, &agent).set("reason", "its project was deleted")).await?;
    }
    Ok(())
}
