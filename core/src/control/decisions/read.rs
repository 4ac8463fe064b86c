//! Reading decisions, and waiting for one's answer.

use muster_model::agents::Waiting;
use muster_model::decisions::{Decision, DecisionFilter, DecisionKind, DecisionStatus};
use muster_model::ids::{DecisionId, Id, MemberId, TaskId};
use muster_model::live::Frame;
use muster_model::policy::runs::{self, RunRelation};
use muster_model::tasks::reference::task_key;
use muster_model::{Error, ErrorCode, Page, Paging, Permission, Result};

use crate::access::rights::Names;
use crate::access::{Actor, Need, Place, Read};
use crate::control::runs::{PARTIES, Parties, Reader};
use crate::store::paging::Window;
use crate::store::{Connection, FromRow, Query, Row};
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

const FROM: &str = "FROM decisions d JOIN runs r ON r.id = d.run_id JOIN members a ON a.id = r.agent_id JOIN tasks t ON t.id = r.task_id";
/// Whether the member `?` answers for the sponsor of the agent `a`.
const IS_DEPUTY: &str =
    "EXISTS (SELECT 1 FROM agent_deputies WHERE agent_id = a.id AND named_by = a.sponsor_id AND member_id = ?)";

/// A decision, with how its reader stands to it.
pub(super) struct Judged {
    pub view: Decision,
    pub relation: RunRelation,
}

impl Muster {
    /// With `wait`, it answers as soon as the decision is no longer pending.
    pub async fn decision(&self, caller: &Caller, id: &str, waiting: Waiting) -> Result<Decision> {
        let actor = self.read(caller, Place::Decision(id), Permission::ProjectRead).await?.actor;
        let mut wait = self.begin_waiting(caller, &actor, waiting).await?;
        loop {
            let Read { mut db, actor } = self.read(caller, Place::Decision(id), Permission::ProjectRead).await?;
            let Judged { view, relation } = load(&mut db, &actor, id).await?;
            actor.check(runs::may_read_decision(&actor.facts, relation, view.kind))?;
            let is_about_it = |frame: &Frame| frame.data.get("run_id").is_some_and(|id| id == view.run_id.as_str());
            if view.status != DecisionStatus::Pending || !wait.for_news(is_about_it).await {
                return Ok(view);
            }
        }
    }

    /// Newest first.
    pub async fn decisions(
        &self,
        caller: &Caller,
        workspace: &str,
        filter: &DecisionFilter,
        paging: &Paging,
    ) -> Result<Page<Decision>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let mut form = Form::default();
        let status: Option<DecisionStatus> = form.choice("status", given(&filter.status));
        form.finish()?;
        let (reader, mut window) = (Reader::everywhere(&mut db, &actor).await?, Window::<DecisionId>::new(paging)?);
        let (after, only_answerable) = (window.after.clone(), filter.answerable == Some(true));
        let narrow = |columns: Query| {
            // The pending ones have a small index, which is used only if the statement spells the status out.
            let is_pending = only_answerable || status == Some(DecisionStatus::Pending);
            candidates(columns, &reader, only_answerable)
                .then(if is_pending { "AND d.status = 'pending'" } else { "" })
                .with_some("AND d.status = ?", status)
                .with_some("AND d.run_id = ?", given(&filter.run))
                .with_some("AND r.project_id = ?", given(&filter.project))
                .with_some("AND d.id < ?", after.as_ref())
                .then("ORDER BY d.id DESC")
        };
        let sizes =
            sql!("SELECT CAST(octet_length(d.text) + COALESCE(octet_length(d.answer), 0) AS BIGINT)").then(FROM);
        window.fit(&mut db, narrow(sizes)).await?;
        let rows = narrow(select(&actor)).with("LIMIT ?", window.rows()).rows(&mut db).await?;
        let page = window.page(judge(&mut db, &reader, &rows).await?, |last| last.view.id.clone());

        let is_shown = |(row, Judged { view, relation }): &(&Row, Judged)| {
            let facts = Parties::from_row(row).and_then(|run| reader.place_of(&run).map(|(_, facts)| facts));
            let may_read = facts.is_ok_and(|facts| runs::may_read_decision(facts, *relation, view.kind).is_ok());
            may_read && (view.can_answer || !only_answerable)
        };
        let items = rows.iter().zip(page.items).filter(is_shown).map(|(_, judged)| judged.view).collect();
        Ok(Page { items, next_cursor: page.next_cursor })
    }
}

/// `None` if the actor, who is in no project, may not read it.
pub(crate) async fn readable_question(db: &mut Connection, actor: &Actor, id: &str) -> Result<Option<Decision>> {
    let reader = Reader::everywhere(db, actor).await?;
    let rows = candidates(select(actor), &reader, false).with("AND d.id = ?", id).rows(db).await?;
    let Some((row, Judged { view, relation })) = rows.first().zip(judge(db, &reader, &rows).await?.pop()) else {
        return Ok(None);
    };
    let run = Parties::from_row(row)?;
    let (_, facts) = reader.place_of(&run)?;
    Ok(runs::may_read_decision(facts, relation, view.kind).is_ok().then_some(view))
}

/// The newest question about the task that waits for the actor.
pub(crate) async fn waiting_question(db: &mut Connection, actor: &Actor, task_id: &TaskId) -> Result<Option<Decision>> {
    let reader = Reader::everywhere(db, actor).await?;
    let pending = candidates(select(actor), &reader, true).with("AND d.status = 'pending' AND r.task_id = ?", task_id);
    let rows = pending.then("ORDER BY d.id DESC").rows(db).await?;
    Ok(judge(db, &reader, &rows).await?.into_iter().map(|judged| judged.view).find(|view| view.can_answer))
}

/// Narrows the rows to those that could concern the reader, so that pages are full. The policy still judges each.
fn candidates(columns: Query, reader: &Reader<'_>, only_answerable: bool) -> Query {
    let ids = |permission| reader.projects_with(permission).map(|project| &project.id).collect::<Vec<_>>();
    let (actor, me) = (reader.actor, &reader.actor.member.id);
    let concerned = columns
        .with("WHERE d.workspace_id = ?", &actor.workspace.id)
        .with_list("AND r.project_id IN", ids(Permission::ProjectRead))
        .with_some("AND r.id = ?", actor.run.as_ref().map(|run| &run.id))
        .with("AND (a.sponsor_id = ? OR (d.kind = 'permission' AND", me)
        .with(IS_DEPUTY, me);
    match only_answerable {
        true => concerned.with(") OR (d.kind = 'question' AND r.requester_id = ?))", me),
        false => concerned
            .with(") OR r.requester_id = ? OR r.agent_id = ?", me)
            .with_list("OR r.project_id IN", ids(Permission::RunRead))
            .then(")"),
    }
}

fn select(actor: &Actor) -> Query {
    sql!("SELECT d.id, d.kind, d.status, d.answered_by, d.created_at, d.ended_at, d.options, d.answer, d.text, t.number, t.title,")
        .with(IS_DEPUTY, &actor.member.id)
        .then("AS is_deputy,")
        .then(PARTIES)
        .then(FROM)
}

/// `id` must be in the project that the actor was let into.
pub(super) async fn load(db: &mut Connection, actor: &Actor, id: &str) -> Result<Judged> {
    let rows = select(actor).with("WHERE d.id = ?", id).rows(db).await?;
    judge(db, &Reader::in_project(actor)?, &rows).await?.pop().ok_or_else(Error::not_found)
}

async fn judge(db: &mut Connection, reader: &Reader<'_>, rows: &[Row]) -> Result<Vec<Judged>> {
    let runs = rows.iter().map(Parties::from_row).collect::<Result<Vec<_>>>()?;
    let answered_by = rows.iter().map(|row| row.get("answered_by")).collect::<Result<Vec<Option<MemberId>>>>()?;
    let members = runs.iter().map(|run| run.agent_id.clone()).chain(answered_by.into_iter().flatten()).collect();
    let names = Names::load(db, members).await?;
    let mut all = Vec::new();
    for (row, run) in rows.iter().zip(&runs) {
        all.push(judged(row, run, reader, &names)?);
    }

    let is_pending = |judged: &Judged| judged.view.status == DecisionStatus::Pending;
    let asked: Vec<(&Parties, DecisionKind)> = runs
        .iter()
        .zip(&all)
        .filter(|(_, judged)| is_pending(judged))
        .map(|(run, judged)| (run, judged.view.kind))
        .collect();
    let answerers = reader.answerers(db, &asked).await?;
    for (judged, members) in all.iter_mut().filter(|judged| is_pending(judged)).zip(answerers) {
        judged.view.waits_for = members;
    }
    Ok(all)
}

fn judged(row: &Row, run: &Parties, reader: &Reader<'_>, names: &Names) -> Result<Judged> {
    let relation = RunRelation { is_deputy: row.get("is_deputy")?, ..run.relation_to(reader.actor) };
    let ((project, facts), kind, status) = (reader.place_of(run)?, row.get("kind")?, row.get("status")?);
    let view = Decision {
        id: row.get("id")?,
        kind,
        status,
        run_id: run.run_id.clone(),
        project_id: run.project_id.clone(),
        task_id: run.task_id.clone(),
        task_number: row.get("number")?,
        task_key: task_key(&project.key, row.get("number")?),
        task_title: row.get("title")?,
        agent: names.get(&run.agent_id)?,
        text: row.get("text")?,
        options: serde_json::from_str(&row.get::<String>("options")?).map_err(|_| ErrorCode::Internal)?,
        answer: row.get("answer")?,
        answered_by: names.optional(row.get::<Option<MemberId>>("answered_by")?.as_ref()),
        waits_for: Vec::new(),
        can_answer: status == DecisionStatus::Pending && runs::may_answer(facts, relation, kind).is_ok(),
        created_at: row.get("created_at")?,
        ended_at: row.get("ended_at")?,
    };
    Ok(Judged { view, relation })
}
