//! Reading runs, for whoever reads their tasks.

use muster_model::decisions::DecisionKind;
use muster_model::ids::{Id, RunId};
use muster_model::members::MemberName;
use muster_model::policy::runs;
use muster_model::runs::{AgentRun, RunFilter, RunStatus, Usage};
use muster_model::tasks::TaskStatus;
use muster_model::tasks::reference::task_key;
use muster_model::{Error, Page, Paging, Permission, Result};

use super::{PARTIES, Parties, Reader};
use crate::access::rights::Names;
use crate::access::{Actor, Need, Place, Read};
use crate::store::paging::Window;
use crate::store::{Connection, FromRow, Query, Row};
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

impl Muster {
    pub async fn agent_run(&self, caller: &Caller, run: &str) -> Result<AgentRun> {
        let Read { mut db, actor } = self.read(caller, Place::Run(run), Permission::ProjectRead).await?;
        view(&mut db, &actor, run).await
    }

    /// Newest first.
    pub async fn task_runs(&self, caller: &Caller, task: &str, paging: &Paging) -> Result<Page<AgentRun>> {
        let Read { mut db, actor } = self.read(caller, Place::Task(task), Permission::ProjectRead).await?;
        list(&mut db, &Reader::in_project(&actor)?, select().with("WHERE r.task_id = ?", task), paging).await
    }

    /// Newest first, in the projects that the caller may read.
    pub async fn agent_runs(
        &self,
        caller: &Caller,
        workspace: &str,
        filter: &RunFilter,
        paging: &Paging,
    ) -> Result<Page<AgentRun>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let mut form = Form::default();
        let statuses = given(&filter.status).into_iter().flat_map(|list| list.split(','));
        let statuses: Vec<RunStatus> = statuses.filter_map(|key| form.choice("status", Some(key.trim()))).collect();
        form.finish()?;

        let (reader, named) = (Reader::everywhere(&mut db, &actor).await?, given(&filter.project));
        let projects = reader
            .projects_with(Permission::ProjectRead)
            .filter(|project| named.is_none_or(|named| project.id.as_str() == named || project.slug == named));
        let mut query = select()
            .with("WHERE r.workspace_id = ?", &actor.workspace.id)
            .with_list("AND r.project_id IN", projects.map(|project| &project.id).collect::<Vec<_>>())
            .with_some("AND r.agent_id = ?", given(&filter.agent).map(|agent| actor.id_of(agent)));
        if !statuses.is_empty() {
            // The open ones have a small index of their own.
            let if_open = if statuses.iter().all(|status| status.is_open()) { "AND r.ended_at IS NULL" } else { "" };
            query = query.with_list("AND r.status IN", statuses).then(if_open);
        }
        list(&mut db, &reader, query, paging).await
    }
}

fn select() -> Query {
    sql!("SELECT").then(PARTIES).then(
        ", r.status, r.has_foreign_text, r.started_at, r.ended_at, r.heard_at, r.cost_micros, r.tokens, r.last_step,
           r.dropped_steps, r.steps_digest, r.activity, r.is_steerable, r.read_comment_id, r.can_be_retried, r.reports_cost,
           r.wait_reason, t.number, t.title, t.status AS task_status, t.attempts = r.attempt AS is_latest,
           COALESCE(r.reason, (SELECT substr(body, 1, 500) FROM comments WHERE id = r.comment_id)) AS reason
         FROM runs r JOIN tasks t ON t.id = r.task_id JOIN members a ON a.id = r.agent_id",
    )
}

/// `run` must be in the project that the actor was let into.
pub(super) async fn view(db: &mut Connection, actor: &Actor, run: &str) -> Result<AgentRun> {
    let rows = select().with("WHERE r.id = ?", run).rows(db).await?;
    views(db, &Reader::in_project(actor)?, &rows).await?.pop().ok_or_else(Error::not_found)
}

async fn list(db: &mut Connection, reader: &Reader<'_>, query: Query, paging: &Paging) -> Result<Page<AgentRun>> {
    let window = Window::<RunId>::new(paging)?;
    let query =
        query.with_some("AND r.id < ?", window.after.as_ref()).with("ORDER BY r.id DESC LIMIT ?", window.rows());
    let rows = query.rows(db).await?;
    Ok(window.page(views(db, reader, &rows).await?, |last| last.id.clone()))
}

async fn views(db: &mut Connection, reader: &Reader<'_>, rows: &[Row]) -> Result<Vec<AgentRun>> {
    let all = rows.iter().map(Parties::from_row).collect::<Result<Vec<_>>>()?;
    let members = all.iter().flat_map(|run| [run.agent_id.clone(), run.requester_id.clone()]).collect();
    let names = Names::load(db, members).await?;
    let mut views = Vec::new();
    for (row, parties) in rows.iter().zip(&all) {
        views.push(view_of(row, parties, reader, &names)?);
    }

    let waiting: Vec<_> = views.iter().filter(|run| run.status == RunStatus::Waiting).map(|run| &run.id).collect();
    if waiting.is_empty() {
        return Ok(views);
    }
    // Others may be able to approve too, but the sponsor always is.
    let sponsors = sql!(
        "SELECT DISTINCT a.run_id, s.id, s.kind, s.display_name, CAST(NULL AS TEXT) AS sponsor_name FROM approvals a
         JOIN members m ON m.id = a.agent_id JOIN members s ON s.id = m.sponsor_id WHERE a.status = 'pending'"
    );
    let sponsors = sponsors.with_list("AND a.run_id IN", &waiting).rows(db).await?;
    let pending = sql!("SELECT DISTINCT run_id, kind FROM decisions WHERE status = 'pending'");
    let pending: Vec<(RunId, DecisionKind)> = pending.with_list("AND run_id IN", waiting).all(db).await?;
    let with_parties = |(id, kind): (RunId, _)| Some((all.iter().find(|run| run.run_id == id)?, kind));
    let asked: Vec<_> = pending.into_iter().filter_map(with_parties).collect();
    let answerers = reader.answerers(db, &asked).await?;
    for view in &mut views {
        let own = asked.iter().zip(&answerers).filter(|((run, _), _)| run.run_id == view.id);
        let mut members: Vec<MemberName> = own.flat_map(|(_, members)| members.clone()).collect();
        for sponsor in sponsors.iter().filter(|row| row.get::<RunId>("run_id").is_ok_and(|id| id == view.id)) {
            members.push(MemberName::from_row(sponsor)?);
        }
        members.sort_by(|one, other| (&one.display_name, &one.id).cmp(&(&other.display_name, &other.id)));
        members.dedup();
        view.waits_for = members;
    }
    Ok(views)
}

fn view_of(row: &Row, run: &Parties, reader: &Reader<'_>, names: &Names) -> Result<AgentRun> {
    let ((project, facts), relation) = (reader.place_of(run)?, run.relation_to(reader.actor));
    let (can_read_steps, may_stop) =
        (runs::may_read_steps(facts, relation).is_ok(), runs::may_stop(facts, relation).is_ok());
    let (status, task_number): (RunStatus, i64) = (row.get("status")?, row.get("number")?);
    let task_awaits_a_retry = matches!(row.get("task_status")?, TaskStatus::Blocked | TaskStatus::Failed);
    Ok(AgentRun {
        id: run.run_id.clone(),
        status,
        reason: row.get("reason")?,
        project_id: run.project_id.clone(),
        task_id: run.task_id.clone(),
        task_number,
        task_key: task_key(&project.key, task_number),
        task_title: row.get("title")?,
        agent_id: run.agent_id.clone(),
        agent: names.get(&run.agent_id)?,
        sponsor_id: run.sponsor_id.clone(),
        requester_id: run.requester_id.clone(),
        requester: names.get(&run.requester_id)?,
        has_foreign_text: row.get("has_foreign_text")?,
        started_at: row.get("started_at")?,
        ended_at: row.get("ended_at")?,
        heard_at: row.get("heard_at")?,
        usage: Usage { cost_micros: row.get("cost_micros")?, tokens: row.get("tokens")? },
        wait_reason: row.get("wait_reason")?,
        reports_cost: row.get::<Option<bool>>("reports_cost")?.unwrap_or(row.get::<i64>("cost_micros")? > 0),
        last_step: row.get("last_step")?,
        dropped_steps: row.get("dropped_steps")?,
        steps_digest: row.get("steps_digest")?,
        activity: row.get::<Option<String>>("activity")?.filter(|_| can_read_steps),
        steerable: row.get("is_steerable")?,
        read_comment_id: row.get("read_comment_id")?,
        waits_for: Vec::new(),
        can_read_steps,
        can_stop: may_stop && status.is_open(),
        can_retry: may_stop && task_awaits_a_retry && row.get("can_be_retried")? && row.get("is_latest")?,
    })
}
