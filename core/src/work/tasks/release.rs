//! Returning tasks to the queue when their holder can no longer work on them.

use muster_model::audit::Action;
use muster_model::ids::TokenId;
use muster_model::inbox::InboxKind;
use muster_model::runs::{RunStatus, WaitReason};
use muster_model::tasks::machine::State;
use muster_model::tasks::{Task, TaskStatus};
use muster_model::{Keyed, Result};

use super::record::{save, select, set_state};
use super::runs::{self, Ending};
use super::{claims, handover, reviewers, unfounded_holds};
use crate::access::audit::Event;
use crate::access::{Affected, MOST_CONSEQUENCES, Write};
use crate::store::Query;
use crate::work::inbox;

const LOST_ACCESS: &str = "its holder lost access";

pub(crate) async fn release_unfounded(write: &mut Write, affected: Affected<'_>) -> Result<()> {
    for hold in unfounded_holds(&mut write.tx, affected, None, write.muster.now()).await? {
        if handover::is_under_way(&mut write.tx, &hold.member_id).await? {
            continue;
        }
        if !release_some(write, hold.tasks()).await? {
            break;
        }
    }
    Ok(())
}

pub(crate) async fn release_held_by_token(write: &mut Write, token_id: &TokenId) -> Result<()> {
    let held = select().with("WHERE t.lease_expires_at IS NOT NULL AND t.lease_token_id = ?", token_id);
    release_some(write, held).await.map(drop)
}

/// Returns whether the write had room for them all.
async fn release_some(write: &mut Write, held: Query) -> Result<bool> {
    for task in held.with("ORDER BY t.id LIMIT ?", MOST_CONSEQUENCES as i64 + 1).all::<Task>(&mut write.tx).await? {
        if !write.has_room_for_a_consequence() {
            return Ok(false);
        }
        let (state, action) = match task.status {
            TaskStatus::InProgress => (State::QUEUED, Action::TaskReleased),
            status => (State { status, ..State::QUEUED }, Action::TaskAssigned),
        };
        inbox::notify(write, &task, InboxKind::TakenAway, State::of(&task).holder().cloned().as_slice()).await?;
        let ending = Ending::because(RunStatus::Stopped, "Its agent lost access.");
        let event = requeue(write, task, state, action, ending).await?;
        write.record(event.set("reason", LOST_ACCESS)).await?;
    }
    Ok(true)
}

pub(crate) async fn release_for_a_restart(write: &mut Write, task: Task) -> Result<()> {
    let state = claims::state_after_a_stop(&mut write.tx, &task).await?;
    write.actor.refuse_another_run(&task.id)?;
    let ending = Ending::because(RunStatus::Released, "Its agent was restarted.");
    let event = requeue(write, task, state, Action::TaskReleased, ending).await?;
    write.record(event.set("reason", "its agent was restarted")).await
}

/// Stops the run of a task that is in progress, and logs it. The task waits in `todo` for the same assignee, and this
/// counts as no failure and no lapse.
pub(crate) async fn return_to_wait(write: &mut Write, task: Task, reason: WaitReason) -> Result<()> {
    let note = sql!("UPDATE runs SET wait_reason = $2 WHERE id = $1 AND ended_at IS NULL", task.run_id, reason);
    note.execute(&mut write.tx).await?;
    claims::forget_lapses(&mut write.tx, &task.id).await?;
    let state = State { assignee: task.assignee_id.clone(), ..State::QUEUED };
    let ending = Ending::because(RunStatus::Stopped, reason.label());
    let event = requeue(write, task, state, Action::TaskReleased, ending).await?;
    let why = match reason {
        WaitReason::Budget => "a budget was spent",
        WaitReason::RunBudget => "its run reached the budget for one run",
        WaitReason::AgentsPaused => "all agents were paused",
    };
    write.record(event.set("reason", why)).await
}

pub(super) async fn requeue(
    write: &mut Write,
    mut task: Task,
    state: State,
    action: Action,
    ending: Ending,
) -> Result<Event> {
    let run = runs::end(write, &task, ending).await?;
    let before = State::of(&task);
    set_state(&mut task, state);
    if before.reviewer.is_some() {
        reviewers::return_to_named(&mut write.tx, &mut task).await?;
    }
    save(&mut write.tx, &mut task, write.muster.now()).await?;
    if let Some(former) = before.assignee.as_ref().filter(|_| task.assignee_id.is_none()) {
        inbox::settle_assignment(write, &task.id, former).await?;
    }
    Ok(run
        .noted_in(Event::about(action, &task))
        .in_project(Some(&task.project_id))
        .change("status", before.status.key(), task.status.key())
        .change_optional("assignee_id", before.assignee, task.assignee_id.as_ref()))
}
