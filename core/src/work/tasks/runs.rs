//! A run lasts exactly as long as an agent's hold on a task, so it opens and ends in the changes that begin and end that.
//! Their audit entries name it. What happens in between is in `control/runs`.

use muster_model::ids::{CommentId, Id, MemberId, RunId, WorkspaceId};
use muster_model::members::MemberKind;
use muster_model::quotas::Quota;
use muster_model::runs::RunStatus;
use muster_model::tasks::Task;
use muster_model::tasks::machine::TaskAction;
use muster_model::{ErrorCode, Keyed, Result};
use sha2::{Digest, Sha256};

use super::record::select;
use super::requests::request_for;
use crate::Muster;
use crate::access::audit::Event;
use crate::access::{Upkeep, Write, each_alone};
use crate::store::Connection;
use crate::store::keys::new_id_after;
use crate::work::{inbox, spending};

#[derive(Clone)]
pub(super) struct Ending {
    pub status: RunStatus,
    pub reason: Option<&'static str>,
    /// The comment that gives the reason.
    pub comment_id: Option<CommentId>,
    pub can_be_retried: bool,
}

/// Only a server of 0.1.0, during an upgrade, ends a claim and leaves its run open.
const ORPHANED: Ending = Ending::because(RunStatus::Lapsed, "An older server ended its claim.");

impl Ending {
    pub const fn because(status: RunStatus, reason: &'static str) -> Self {
        Self { status, reason: Some(reason), comment_id: None, can_be_retried: false }
    }

    /// `action` has ended the hold.
    pub fn by(action: TaskAction, is_by_the_holder: bool, comment_id: Option<CommentId>) -> Self {
        let plain = |status| Self { status, reason: None, comment_id: None, can_be_retried: false };
        let stopped = |reason| Self::because(RunStatus::Stopped, reason);
        match action {
            TaskAction::SubmitReview => plain(RunStatus::Submitted),
            TaskAction::Complete | TaskAction::Close if is_by_the_holder => plain(RunStatus::Submitted),
            TaskAction::Fail => Self { comment_id, can_be_retried: true, ..plain(RunStatus::Failed) },
            TaskAction::Release => plain(RunStatus::Released),
            TaskAction::Complete | TaskAction::Close => stopped("Its task was marked as done."),
            TaskAction::Cancel => stopped("Its task was cancelled."),
            TaskAction::Block => stopped("Its task was blocked."),
            _ => stopped("Its task was taken from the agent."),
        }
    }
}

/// What the audit entry of a change says of the run that the change opened or ended.
#[derive(Default)]
#[must_use]
pub(super) struct RunChange(Vec<(&'static str, String)>);

impl RunChange {
    pub fn is_none(&self) -> bool {
        self.0.is_empty()
    }

    pub fn noted_in(self, event: Event) -> Event {
        self.0.into_iter().fold(event, |event, (field, value)| event.set(field, value))
    }
}

/// The actor holds the task, and is at work on it. A person has no run, and a repeated claim keeps its own.
pub(super) async fn open(write: &mut Write, task: &mut Task) -> Result<RunChange> {
    if write.actor.member.kind != MemberKind::Agent || current(&mut write.tx, task).await?.is_some() {
        return Ok(RunChange::default());
    }
    let verdict = Box::pin(spending::check_task(&mut write.tx, &write.actor, task)).await;
    let standings = write.actor.note_refusal(verdict)?;
    let _ = end(write, task, ORPHANED).await?;
    let (id, request) = (new_id_after(task.run_id.clone()), request_for(&mut write.tx, task).await?);
    sql!(
        "INSERT INTO runs (id, task_id, project_id, workspace_id, agent_id, attempt, requester_id, requester_permissions,
                           has_foreign_text, status, started_at) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, 'running', $10)",
        id,
        task.id,
        task.project_id,
        write.actor.workspace.id,
        write.actor.member.id,
        task.attempts,
        request.requester_id,
        request.permissions,
        request.has_foreign_text,
        write.muster.now(),
    )
    .execute(&mut write.tx)
    .await?;
    spending::open_account(&mut write.tx, &id, write.muster.now()).await?;
    if !standings.is_empty() {
        let open = spending::OpenRun::all_in(&mut write.tx, &write.actor.workspace.id).await?;
        let run = open.iter().find(|run| run.id == id).ok_or(ErrorCode::Internal)?;
        let allowance = spending::allowance_of(run, &standings, &open).unwrap_or(0);
        spending::promise(run, allowance).execute(&mut write.tx).await?;
    }
    let last_to_forget = task.attempts - write.muster.quota(Quota::Runs);
    if last_to_forget > 0 {
        let forget = sql!("DELETE FROM runs WHERE task_id = $1 AND attempt <= $2", task.id, last_to_forget);
        forget.execute(&mut write.tx).await?;
    }
    Ok(RunChange(vec![("run_id", task.run_id.insert(id).to_string())]))
}

/// Ends the task's open run, if it has one, with its token, its questions and its approvals.
pub(super) async fn end(write: &mut Write, task: &Task, ending: Ending) -> Result<RunChange> {
    let (Some(id), now) = (&task.run_id, write.muster.now()) else { return Ok(RunChange::default()) };
    // This waits for any steps that are being added, and no more are added after it.
    let close = sql!(
        "UPDATE runs SET status = $2, reason = $3, comment_id = $4, can_be_retried = $5, ended_at = $6, secret_hash = NULL
         WHERE id = $1 AND ended_at IS NULL",
        id,
        ending.status,
        ending.reason,
        ending.comment_id,
        ending.can_be_retried,
        now,
    );
    if close.execute(&mut write.tx).await? == 0 {
        return Ok(RunChange::default());
    }
    let hashes: Vec<String> =
        sql!("SELECT hash FROM run_steps WHERE run_id = $1 ORDER BY n", id).all(&mut write.tx).await?;
    let digest = hex::encode(Sha256::digest(hashes.concat()));
    sql!("UPDATE runs SET steps_digest = $2 WHERE id = $1", id, digest).execute(&mut write.tx).await?;
    let cancel = "UPDATE decisions SET status = 'cancelled', ended_at = $2 WHERE run_id = $1 AND status = 'pending'";
    if sql!(cancel, id, now).execute(&mut write.tx).await? > 0 {
        inbox::settle_questions(write, &task.id, &[]).await?;
    }
    // What the run's own token asked for cannot be done without it. Whoever stops a run wants none of its actions.
    let withdraw = sql!(
        "UPDATE approvals SET status = 'withdrawn', reason = 'Its run ended first.', ended_at = $2, action = NULL
         WHERE run_id = $1 AND status = 'pending' AND expires_at > $2 AND (credential_id = $1 OR $3)",
        id,
        now,
        ending.status == RunStatus::Stopped,
    );
    let withdraw = withdraw.with_some("AND id <> ?", write.actor.approval_in_hand());
    let withdraw = withdraw.then("RETURNING agent_id, COALESCE(task_id, project_id, workspace_id)");
    for (agent_id, subject_id) in withdraw.all::<(MemberId, String)>(&mut write.tx).await? {
        inbox::settle_approvals(write, &agent_id, &subject_id).await?;
    }
    Ok(RunChange(vec![
        ("run_id", id.to_string()),
        ("run_status", ending.status.key().into()),
        ("steps_digest", digest),
    ]))
}

/// The task has left the state in which its run left it. A later block is not for that run's people to lift.
pub(super) async fn forbid_retry(write: &mut Write, task: &Task) -> Result<()> {
    let Some(id) = &task.run_id else { return Ok(()) };
    sql!("UPDATE runs SET can_be_retried = FALSE WHERE id = $1", id).execute(&mut write.tx).await.map(drop)
}

/// Refuses what a worker sends for a run that no longer holds the task. Without a run's id, there is nothing to check.
pub(crate) async fn check_current(db: &mut Connection, task: &Task, run_id: Option<&str>) -> Result<()> {
    let Some(run_id) = run_id else { return Ok(()) };
    match current(db, task).await? {
        Some(current) if current.as_str() == run_id => Ok(()),
        Some(_) => Err(ErrorCode::AlreadyClaimed.saying("This run has ended, and another has the task now. Leave it.")),
        None => Err(ErrorCode::InvalidTransition.saying("This run has ended. Look at its task again.")),
    }
}

async fn current(db: &mut Connection, task: &Task) -> Result<Option<RunId>> {
    let Some(id) = task.run_id.as_ref().filter(|_| task.lease_expires_at.is_some()) else { return Ok(None) };
    sql!("SELECT id FROM runs WHERE id = $1 AND attempt = $2 AND ended_at IS NULL", id, task.attempts)
        .optional(db)
        .await
}

impl Muster {
    pub(crate) async fn end_orphaned_runs(&self, upkeep: &Upkeep) -> Result<()> {
        let due = "SELECT r.id, r.workspace_id FROM runs r JOIN tasks t ON t.id = r.task_id
            WHERE r.ended_at IS NULL AND (t.status <> 'in_progress' OR t.attempts <> r.attempt)";
        let due: Vec<(RunId, WorkspaceId)> = sql!(due).all(&mut self.read_as_upkeep(upkeep)).await?;
        each_alone("ending a run", due, |(id, workspace_id)| async move {
            let mut due = self.write_as_upkeep(upkeep, &workspace_id).await?;
            let agent = sql!("SELECT agent_id FROM runs WHERE id = $1 AND ended_at IS NULL", id);
            let Some(agent_id) = agent.optional::<MemberId>(&mut due.tx).await? else { return Ok(()) };
            let mut write = due.in_name_of(&agent_id).await?;
            let task =
                select().with("WHERE t.id = (SELECT task_id FROM runs WHERE id = ?)", &id).one(&mut write.tx).await?;
            let _ = end(&mut write, &task, ORPHANED).await?;
            write.commit_consequences(upkeep).await
        })
        .await
    }
}
