//! What stopping and retrying a run do to its task. The right to do so stands in for those of the task's own actions.

use muster_model::Permission;
use muster_model::Result;
use muster_model::ids::Id;
use muster_model::runs::RunStatus;
use muster_model::tasks::machine::{State, TaskAction};
use muster_model::tasks::{Task, TaskStatus};

use super::act::advance;
use super::record::whole;
use super::runs::{self, Ending};
use crate::access::Write;
use crate::access::audit::Event;
use crate::access::rights::MemberInProject;

/// The task is blocked, or the next worker would take it straight up again.
pub(crate) async fn stop_its_run(write: &mut Write, task: Task) -> Result<Event> {
    let ending = Ending { status: RunStatus::Stopped, reason: None, comment_id: None, can_be_retried: true };
    let run = runs::end(write, &task, ending).await?;
    let blocked = State { status: TaskStatus::Blocked, ..State::of(&task) };
    let (_, event) = advance(write, task, TaskAction::Block, blocked, None).await?;
    Ok(run.noted_in(event).set("reason", "its run was stopped"))
}

pub(crate) async fn retry_after_its_run(write: &mut Write, task: Task) -> Result<(Task, Event)> {
    let queued = queued_for_its_assignee(write, &task).await?;
    let (task, event) = advance(write, task, TaskAction::Retry, queued, None).await?;
    Ok((whole(&mut write.tx, task).await?, event))
}

/// A task's own retry clears its assignee, except for an agent that would then never take it again.
pub(super) async fn state_for_a_retry(write: &mut Write, task: &Task) -> Result<State> {
    let is_choosy = sql!("SELECT 1 FROM agents WHERE member_id = $1 AND takes <> 'any'", task.assignee_id);
    if is_choosy.exists(&mut write.tx).await? { queued_for_its_assignee(write, task).await } else { Ok(State::QUEUED) }
}

/// An assignee who can no longer read the task is dropped, since then nobody could take it.
async fn queued_for_its_assignee(write: &mut Write, task: &Task) -> Result<State> {
    let Some(id) = &task.assignee_id else { return Ok(State::QUEUED) };
    let (project, now) = (write.actor.project()?, write.muster.now());
    let assignee = MemberInProject::find(&mut write.tx, &project, id.as_str(), now).await?;
    let still_reads = assignee.is_some_and(|member| member.facts.unsuspended().allows(Permission::ProjectRead));
    Ok(State { assignee: still_reads.then(|| id.clone()), ..State::QUEUED })
}
