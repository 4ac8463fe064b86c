//! Stopping the runs that have lasted longer than their agent's `max_run_seconds`.

use muster_model::ids::{MemberId, RunId, WorkspaceId};
use muster_model::inbox::InboxKind;
use muster_model::runs::RunStatus;
use muster_model::tasks::machine::{State, TaskAction};
use muster_model::tasks::{Task, TaskStatus};
use muster_model::{Result, Timestamp};

use super::act::advance;
use super::record::select;
use super::runs::{self, Ending};
use crate::Muster;
use crate::access::{Upkeep, Write, each_alone};
use crate::store::Query;
use crate::work::inbox;

impl Muster {
    pub(crate) async fn stop_overdue_runs(&self, upkeep: &Upkeep) -> Result<()> {
        let due = overdue("SELECT r.id, r.workspace_id", self.now());
        let due: Vec<(RunId, WorkspaceId)> = due.all(&mut self.read_as_upkeep(upkeep)).await?;
        each_alone("stopping a run", due, |(id, workspace_id)| async move {
            let mut due = self.write_as_upkeep(upkeep, &workspace_id).await?;
            let still_due = overdue("SELECT r.agent_id, r.requester_id", self.now()).with("AND r.id = ?", &id);
            let Some((agent_id, requester_id)) = still_due.optional::<(MemberId, MemberId)>(&mut due.tx).await? else {
                return Ok(());
            };
            let task =
                select().with("WHERE t.id = (SELECT task_id FROM runs WHERE id = ?)", &id).one(&mut due.tx).await?;
            stop(due.in_name_of(&agent_id).await?, task, requester_id).await
        })
        .await
    }
}

/// A run whose lease ran out before its time did has lapsed, and is left to that rule.
fn overdue(columns: &'static str, now: Timestamp) -> Query {
    sql!(columns).with(
        "FROM runs r JOIN agents a ON a.member_id = r.agent_id JOIN tasks t ON t.id = r.task_id
         WHERE r.ended_at IS NULL AND t.attempts = r.attempt AND t.status = 'in_progress'
           AND r.started_at + a.max_run_seconds * 1000000 <= t.lease_expires_at
           AND r.started_at + a.max_run_seconds * 1000000 <= ?",
        now,
    )
}

/// The task is blocked, since in the queue it would run into the same limit again and again.
async fn stop(mut write: Write, task: Task, requester_id: MemberId) -> Result<()> {
    write.enter(&task.project_id).await?;
    let ending = Ending::because(RunStatus::Stopped, "It reached the agent's time limit for one run.");
    let run = runs::end(&mut write, &task, Ending { can_be_retried: true, ..ending }).await?;
    let sponsor_id = write.actor.member.sponsor_id.clone().filter(|id| *id != requester_id);
    let concerned: Vec<_> = sponsor_id.into_iter().chain([requester_id]).collect();
    inbox::notify(&mut write, &task, InboxKind::Blocked, &concerned).await?;
    let blocked = State { status: TaskStatus::Blocked, ..State::of(&task) };
    let (_, event) = advance(&mut write, task, TaskAction::Block, blocked, None).await?;
    write.commit(run.noted_in(event).set("reason", "its run reached the time limit")).await
}
