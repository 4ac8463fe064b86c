//! Reading approvals, and waiting for one's outcome.

use std::time::Duration;

use muster_model::access_requests::AccessAnswer;
use muster_model::agents::Waiting;
use muster_model::approvals::{Approval, ApprovalKind, ApprovalStatus};
use muster_model::decisions::DecisionFilter;
use muster_model::ids::{DecisionId, MemberId};
use muster_model::live::Frame;
use muster_model::members::MemberKind;
use muster_model::time::MINUTE;
use muster_model::{Error, ErrorCode, Keyed, Page, Paging, Result, Timestamp};
use tokio::time::{sleep, timeout};

use super::record::{ApprovalRecord, STATUS, from_json, unsealed};
use super::standings::{Seen, Standings};
use super::wording::Wording;
use crate::access::rights::Names;
use crate::access::{Actor, Need, Place, Read};
use crate::store::paging::Window;
use crate::store::{Connection, Row};
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

/// An agent is told of no entry outside its projects, so a wait also looks this often.
const LOOK_EVERY: Duration = Duration::from_secs(1);
/// A result is stored just after its action commits. The agent waits this long for it.
const LOOKS_FOR_A_RESULT: u32 = 50;
const PAUSE: Duration = Duration::from_millis(100);
const ROWS_AT_ONCE: usize = 500;

impl Muster {
    /// With `wait`, it answers as soon as the approval is no longer pending.
    pub async fn approval(&self, caller: &Caller, id: &str, waiting: Waiting) -> Result<Approval> {
        let actor = self.read(caller, Place::Approval(id), Need::Membership).await?.actor;
        let (mut wait, mut looks) = (self.begin_waiting(caller, &actor, waiting).await?, 0);
        loop {
            let Read { mut db, actor } = self.read(caller, Place::Approval(id), Need::Membership).await?;
            let is_under_way = "SELECT 1 FROM approvals
                WHERE id = $1 AND agent_id = $2 AND status = 'approved' AND action IS NOT NULL AND ended_at > $3";
            let view = shown_to(self, &mut db, &actor, id).await?;
            if view.status == ApprovalStatus::Approved && view.result.is_none() && looks < LOOKS_FOR_A_RESULT {
                // After a look that finds it done there is one more, since the result may have come in between.
                match sql!(is_under_way, id, actor.member.id, self.now() - MINUTE).exists(&mut db).await? {
                    true => sleep(PAUSE).await,
                    false => looks = LOOKS_FOR_A_RESULT,
                }
                looks += 1;
                continue;
            }
            let is_about_it = |frame: &Frame| frame.data.get("decision_id").is_some_and(|named| named == id);
            if view.status != ApprovalStatus::Pending
                || !timeout(LOOK_EVERY, wait.for_news(is_about_it)).await.unwrap_or(true)
            {
                return Ok(view);
            }
        }
    }

    /// Newest first.
    pub async fn approvals(
        &self,
        caller: &Caller,
        workspace: &str,
        filter: &DecisionFilter,
        paging: &Paging,
    ) -> Result<Page<Approval>> {
        self.approvals_by(caller, workspace, None, filter, paging).await
    }

    /// The same, and with `agent` only those of the agent with that id.
    pub async fn approvals_by(
        &self,
        caller: &Caller,
        workspace: &str,
        agent: Option<&str>,
        filter: &DecisionFilter,
        paging: &Paging,
    ) -> Result<Page<Approval>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let mut form = Form::default();
        let status: Option<ApprovalStatus> = form.choice("status", given(&filter.status));
        form.finish()?;
        let (mut window, now) = (Window::<DecisionId>::new(paging)?, actor.facts.now);
        let (is_an_agent, only_answerable) = (actor.member.kind == MemberKind::Agent, filter.answerable == Some(true));
        if is_an_agent && only_answerable {
            return Ok(Page::whole(Vec::new()));
        }

        // The policy judges each row, so the list reads on until it has a page. A cursor then tells of nothing hidden.
        let (mut found, mut after) = (Vec::<(ApprovalRecord, Seen)>::new(), window.after.clone());
        loop {
            let mut query = ApprovalRecord::select(&actor, now)
                .with_some("AND a.agent_id = ?", is_an_agent.then_some(&actor.member.id))
                .with_some("AND a.agent_id = ?", agent)
                .with_some("AND a.run_id = ?", given(&filter.run))
                .with_some("AND a.project_id = ?", given(&filter.project))
                .with_some("AND a.id < ?", after.as_ref());
            if only_answerable || status == Some(ApprovalStatus::Pending) {
                query = query.with("AND a.status = 'pending' AND a.expires_at > ?", now);
            }
            if let Some(status) = status {
                query = query.then("AND").with(STATUS, now).with("= ?", status);
            }
            let records: Vec<ApprovalRecord> =
                query.with("ORDER BY a.id DESC LIMIT ?", ROWS_AT_ONCE as i64).all(&mut db).await?;
            let (standings, is_all) =
                (Standings::of_actor(&mut db, &actor, &records).await?, records.len() < ROWS_AT_ONCE);
            after = records.last().map(|last| last.id.clone());
            for record in records {
                found.extend(standings.what_is_seen(&actor, &record).ok().map(|seen| (record, seen)));
            }
            if is_all || found.len() as i64 >= window.rows() {
                break;
            }
        }
        found.truncate(usize::try_from(window.rows()).unwrap_or_default());
        if !found.is_empty() {
            let sizes =
                "SELECT CAST(2 * octet_length(wording) + COALESCE(octet_length(result), 0) AS BIGINT) FROM approvals";
            let sizes =
                sql!(sizes).with_list("WHERE id IN", Vec::from_iter(found.iter().map(|(record, _)| &record.id)));
            window.fit(&mut db, sizes.then("ORDER BY id DESC")).await?;
        }
        let Page { items, next_cursor } = window.page(found, |(last, _)| last.id.clone());
        Ok(Page { items: views(self, &mut db, items).await?, next_cursor })
    }

    /// False also for a caller who is no member there, whom the other kinds of decision then refuse in their own way.
    pub(crate) async fn is_an_approval(&self, caller: &Caller, id: &str) -> Result<bool> {
        match self.read(caller, Place::Approval(id), Need::Membership).await {
            Ok(_) => Ok(true),
            Err(error) if matches!(error.code, ErrorCode::NotFound | ErrorCode::Unauthenticated) => Ok(false),
            Err(error) => Err(error),
        }
    }
}

/// Refuses an actor who may not see it. The actor is outside any project.
pub(super) async fn shown_to(muster: &Muster, db: &mut Connection, actor: &Actor, id: &str) -> Result<Approval> {
    let record = ApprovalRecord::by_id(db, actor, id).await?;
    let standings = Standings::of_actor(db, actor, std::slice::from_ref(&record)).await?;
    let seen = actor.note_refusal(standings.what_is_seen(actor, &record))?;
    views(muster, db, vec![(record, seen)]).await?.pop().ok_or_else(Error::not_found)
}

/// `None` if the actor may not see it, or it is gone.
pub(crate) async fn readable_approval(
    muster: &Muster,
    db: &mut Connection,
    actor: &Actor,
    id: &str,
) -> Result<Option<Approval>> {
    match shown_to(muster, db, actor, id).await {
        Err(error) if matches!(error.code.status(), 403 | 404) => Ok(None),
        shown => shown.map(Some),
    }
}

/// The agent's newest pending approval about a task, project or workspace, if the actor may see that one.
pub(crate) async fn waiting_approval(
    muster: &Muster,
    db: &mut Connection,
    actor: &Actor,
    (agent_id, subject_id): (&MemberId, &str),
) -> Result<Option<Approval>> {
    let newest = "SELECT id FROM approvals WHERE workspace_id = $1 AND status = 'pending' AND agent_id = $2
        AND COALESCE(task_id, project_id, workspace_id) = $3 ORDER BY id DESC LIMIT 1";
    match sql!(newest, actor.workspace.id, agent_id, subject_id).optional::<String>(db).await? {
        Some(id) => readable_approval(muster, db, actor, &id).await,
        None => Ok(None),
    }
}

pub(super) async fn views(
    muster: &Muster,
    db: &mut Connection,
    all: Vec<(ApprovalRecord, Seen)>,
) -> Result<Vec<Approval>> {
    if all.is_empty() {
        return Ok(Vec::new());
    }
    let (mut ids, mut members) = (Vec::new(), Vec::new());
    for (record, _) in &all {
        ids.push(&record.id);
        members.extend([Some(record.agent_id.clone()), record.answered_by.clone()].into_iter().flatten());
    }
    let rest =
        sql!("SELECT id, permissions, created_at, expires_at, ended_at, reason, note, wording, result FROM approvals");
    let rows = rest.with_list("WHERE id IN", ids).rows(db).await?;
    let (names, mut views) = (Names::load(db, members.into_iter().collect()).await?, Vec::new());
    for (record, seen) in all {
        // One that is missing was old, and has just been deleted.
        if let Some(row) = rows.iter().find(|row| row.get::<DecisionId>("id").is_ok_and(|id| id == record.id)) {
            views.push(view_of(muster, record, seen, row, &names)?);
        }
    }
    Ok(views)
}

fn view_of(muster: &Muster, record: ApprovalRecord, seen: Seen, row: &Row, names: &Names) -> Result<Approval> {
    let (agent, status) = (names.get(&record.agent_id)?, record.status);
    let wording = match seen.words {
        true => from_json(&row.get::<String>("wording")?)?,
        false => Wording { deed: "do something that this token may not read".to_owned(), changes: Vec::new() },
    };
    let asks = if status == ApprovalStatus::Pending { "asks" } else { "asked" };
    let summary = format!("{} {asks} to {}.", agent.display_name, wording.deed);
    let shows_result = seen.is_own && (seen.result || status == ApprovalStatus::Failed);
    let result = row.get::<Option<String>>("result")?.filter(|_| shows_result);
    let (expires_at, is_pending): (Timestamp, _) = (row.get("expires_at")?, status == ApprovalStatus::Pending);
    Ok(Approval {
        kind: ApprovalKind::Approval,
        status,
        agent,
        permissions: row.get("permissions")?,
        text: wording.as_text(&summary),
        summary,
        changes: wording.changes,
        options: AccessAnswer::ALL.to_vec(),
        answer: match status {
            ApprovalStatus::Approved | ApprovalStatus::Failed => Some(AccessAnswer::Approve),
            ApprovalStatus::Rejected => Some(AccessAnswer::Reject),
            ApprovalStatus::Pending | ApprovalStatus::Expired | ApprovalStatus::Withdrawn => None,
        },
        note: row.get("note")?,
        answered_by: names.optional(record.answered_by.as_ref()),
        reason: row.get("reason")?,
        result: result.and_then(|sealed| unsealed(muster, &record.id, "result", &sealed)),
        can_answer: is_pending && !seen.is_own,
        can_withdraw: is_pending && seen.is_own,
        created_at: row.get("created_at")?,
        expires_at,
        ended_at: if status == ApprovalStatus::Expired { Some(expires_at) } else { row.get("ended_at")? },
        id: record.id,
        project_id: record.project_id,
        run_id: record.run_id,
        task_id: record.task_id,
    })
}
