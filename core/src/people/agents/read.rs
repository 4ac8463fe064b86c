//! Reading agents.

use muster_model::agents::{Agent, HeldTask};
use muster_model::ids::{MemberId, ProjectId};
use muster_model::policy::agents;
use muster_model::projects::Project;
use muster_model::tasks::reference::task_key;
use muster_model::{Error, ErrorCode, Page, Paging, Permission, Result};

use super::{bound_to, deputies, intakes};
use crate::access::rights::{MemberRecord, oversight, visibility};
use crate::access::{Actor, Need, Place, Read};
use crate::store::paging::Window;
use crate::store::{Connection, Query, Row};
use crate::{Caller, Muster};

impl Muster {
    /// By name. Someone who may not read the member list gets their own.
    pub async fn agents(&self, caller: &Caller, workspace: &str, paging: &Paging) -> Result<Page<Agent>> {
        let read = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let only_own = (!read.actor.allows(Permission::MemberRead)).then_some(&read.actor.member.id);
        let query = MemberRecord::select(&read.actor.workspace.id)
            .then("AND m.kind = 'agent' AND m.status <> 'inactive'")
            .with_some("AND (m.sponsor_id = ? OR m.id = ?)", only_own);
        list(read, query, paging).await
    }

    /// The agents that are bound to the project.
    pub async fn project_agents(&self, caller: &Caller, project: &str, paging: &Paging) -> Result<Page<Agent>> {
        let read = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let query = bound_to(&read.actor, &read.actor.project()?.id);
        list(read, query, paging).await
    }

    pub async fn agent(&self, caller: &Caller, workspace: &str, agent: &str) -> Result<Agent> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let record = oversight::find_agent(&mut db, &actor, agent).await?;
        describe(&mut db, &actor, record).await
    }
}

async fn list(Read { mut db, actor }: Read, mut query: Query, paging: &Paging) -> Result<Page<Agent>> {
    let mut window = Window::<(String, MemberId)>::new(paging)?;
    if let Some((name, id)) = &window.after {
        query = query.with("AND (m.folded_name, m.id) > (?,", name).with("?)", id);
    }
    let records: Vec<MemberRecord> =
        query.with("ORDER BY m.folded_name, m.id LIMIT ?", window.rows()).all(&mut db).await?;
    let sizes =
        sql!("SELECT CAST(octet_length(a.description) AS BIGINT) FROM agents a JOIN members m ON m.id = a.member_id")
            .with_list("WHERE m.id IN", records.iter().map(|record| &record.view.id).collect::<Vec<_>>());
    window.fit(&mut db, sizes.then("ORDER BY m.folded_name, m.id")).await?;
    let page = window.page(records, |last| (last.folded_name.clone(), last.view.id.clone()));
    Ok(Page { items: summarize(&mut db, &actor, page.items).await?, next_cursor: page.next_cursor })
}

/// One agent, with its instructions if the actor may see them.
pub(super) async fn describe(db: &mut Connection, actor: &Actor, record: MemberRecord) -> Result<Agent> {
    let oversees =
        agents::may_oversee(&actor.facts, &record.standing(), oversight::relation(db, actor, &record).await?).is_ok();
    let mut agent = summarize(db, actor, vec![record]).await?.pop().ok_or_else(Error::not_found)?;
    if oversees || agent.member.id == actor.member.id {
        agent.instructions =
            Some(sql!("SELECT instructions FROM agents WHERE member_id = $1", agent.member.id).one(db).await?);
    }
    Ok(agent)
}

async fn summarize(db: &mut Connection, actor: &Actor, records: Vec<MemberRecord>) -> Result<Vec<Agent>> {
    let ids: Vec<_> = records.iter().map(|record| record.view.id.clone()).collect();
    let projects = actor.readable_projects(db).await?;
    let readable: Vec<_> = projects.iter().map(|project| project.id.clone()).collect();
    let (mut intakes, deputies) = (intakes(db, actor, &ids).await?, deputies::shown_to(db, actor, &ids).await?);
    let rows = sql!("SELECT member_id, project_id, last_seen_at, description, max_run_seconds,
                (SELECT MAX(h.until) FROM held_back h WHERE h.member_id = agents.member_id) AS held_back_until FROM agents")
        .with_list("WHERE member_id IN", &ids)
        .rows(db)
        .await?;
    let held = sql!("SELECT t.id, t.project_id, t.number, t.title, t.assignee_id FROM tasks t")
        .with_list("WHERE t.status = 'in_progress' AND t.assignee_id IN", &ids)
        .with_list("AND t.project_id IN", &readable)
        .then("ORDER BY t.updated_at DESC")
        .rows(db)
        .await?;
    let held_back: Vec<(MemberId, ProjectId)> =
        sql!("SELECT DISTINCT h.member_id, r.project_id FROM held_back h JOIN rate_limits r ON r.id = h.rule_id")
            .with_list("WHERE h.member_id IN", &ids)
            .with_list("AND r.project_id IN", &readable)
            .with("AND h.until > ? ORDER BY r.project_id", actor.facts.now)
            .all(db)
            .await?;

    let agent = |record: MemberRecord| {
        let facts = record.facts(actor.facts.now);
        let sponsor_active = facts.sponsor.as_ref().is_some_and(|sponsor| sponsor.is_active(facts.now));
        let member = visibility::shown_to(actor, record.view);
        let row = rows
            .iter()
            .find(|row| row.get::<MemberId>("member_id").is_ok_and(|id| id == member.id))
            .ok_or(ErrorCode::Internal)?;
        let task = held.iter().find(|task| task.get::<MemberId>("assignee_id").is_ok_and(|id| id == member.id));
        let intake = intakes.remove(&member.id).ok_or(ErrorCode::Internal)?;
        Ok(Agent {
            takes: intake.takes,
            takes_label: intake.label,
            max_run_seconds: row.get("max_run_seconds")?,
            connected: intake.is_connected,
            deputies: deputies.iter().filter(|(id, _)| *id == member.id).map(|(_, name)| name.clone()).collect(),
            description: row.get("description")?,
            instructions: None,
            project_id: row.get::<Option<_>>("project_id")?.filter(|project_id| readable.contains(project_id)),
            last_seen_at: row.get("last_seen_at")?,
            held_back_until: row.get::<Option<_>>("held_back_until")?.filter(|end| actor.facts.now < *end),
            held_back_in: held_back.iter().filter(|(id, _)| *id == member.id).map(|(_, at)| at.clone()).collect(),
            current_task: task.map(|task| held_task(task, &projects)).transpose()?,
            token: None,
            token_id: None,
            sponsor_active,
            sponsor_shortfall: facts.held_for().filter(|_| visibility::sees_shortfalls(actor)),
            member,
        })
    };
    records.into_iter().map(agent).collect()
}

fn held_task(row: &Row, projects: &[Project]) -> Result<HeldTask> {
    let (project_id, number): (ProjectId, i64) = (row.get("project_id")?, row.get("number")?);
    let project = projects.iter().find(|project| project.id == project_id).ok_or(ErrorCode::Internal)?;
    Ok(HeldTask {
        id: row.get("id")?,
        project_id,
        number,
        key: task_key(&project.key, number),
        title: row.get("title")?,
    })
}
