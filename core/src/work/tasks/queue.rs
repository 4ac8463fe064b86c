//! Taking the next task of a project's queue, and waiting for one.

use std::time::Duration;

use futures::FutureExt;
use muster_model::agents::Waiting;
use muster_model::ids::ProjectId;
use muster_model::live::Frame;
use muster_model::tasks::machine::{State, TaskAction};
use muster_model::tasks::{ActionInput, Task};
use muster_model::time::MINUTE;
use muster_model::{ErrorCode, Permission, Result};

use super::act::{advance, decide};
use super::record::whole;
use super::{WantedTasks, lease};
use crate::access::audit::Event;
use crate::access::{Actor, Place, Read, Write};
use crate::work::spending;
use crate::{Caller, Muster};

/// The worker of 0.1.0 sleeps for up to five minutes between two of these calls.
const NEXT_CALL_WITHIN: Duration = MINUTE.saturating_mul(6);

impl Muster {
    /// `None` if there is no task, and none came while it waited. Losing access ends the wait with the refusal.
    pub async fn claim_next(&self, caller: &Caller, project: &str, waiting: Waiting) -> Result<Option<Task>> {
        let Read { mut db, actor } =
            self.read_uncounted(caller, Place::Project(project), Permission::TaskClaim).await?;
        actor.refuse_a_run_token()?;
        actor.refuse_while_paused()?;
        let mut wait = self.begin_waiting(caller, &actor, waiting).await?;
        self.note_worker(&mut db, &actor, NEXT_CALL_WITHIN).await?;
        loop {
            if let Some(mut write) = note_if_exhausted(&actor, self.begin_claim(caller, project).await)?
                && let Some((task, event)) = take_next(&mut write).boxed().await?
            {
                return lease::commit_claim(write, event).await.map(|()| Some(task));
            }
            if !wait.for_news(|frame| may_bring_work(frame, |id| Some(id) == actor.project_id())).await {
                return Ok(None);
            }
        }
    }

    /// A write in the project, if it seems to have a task for the caller. That is seen without the lock, so that idle
    /// agents keep no writer waiting and use up no rate limit.
    pub(crate) async fn begin_claim(&self, caller: &Caller, project: &str) -> Result<Option<Write>> {
        let Read { mut db, actor } =
            self.read_uncounted(caller, Place::Project(project), Permission::TaskClaim).await?;
        if actor.is_paused() {
            return Err(ErrorCode::AgentsPaused.into());
        }
        let (lapsed, wanted) = (lease::lapsed(&mut db, &actor).await?, WantedTasks::of(&mut db, &actor).await?);
        if lapsed.is_empty() && wanted.next_in(&mut db, actor.project_id()).await?.is_none() {
            return Ok(None);
        }
        self.expire_leases_for(caller, lapsed).boxed().await;
        spending::check_budgets(&mut db, &actor, &actor.project()?.id).boxed().await?;
        self.write(caller, Place::Project(project), Permission::TaskClaim).await.map(Some)
    }
}

/// `begin_claim` leaves this refusal out of the log, since `runs/next` waits instead of being refused.
fn note_if_exhausted<T>(actor: &Actor, outcome: Result<T>) -> Result<T> {
    let is_exhausted = outcome.as_ref().is_err_and(|error| error.code == ErrorCode::BudgetExhausted);
    if is_exhausted { actor.note_refusal(outcome) } else { outcome }
}

/// Claims the actor's next task in the write's project. For an agent there is always an event, since a run opens.
pub(crate) async fn take_next(write: &mut Write) -> Result<Option<(Task, Option<Event>)>> {
    let wanted = WantedTasks::of(&mut write.tx, &write.actor).await?;
    let Some(task) = wanted.next_in(&mut write.tx, write.actor.project_id()).await? else { return Ok(None) };
    if State::of(&task).holder().is_some() {
        return lease::pick_up(write, task).await.map(Some);
    }
    let (claimed, _) = decide(write, &task, TaskAction::Claim, &ActionInput::default()).await?;
    let (task, event) = advance(write, task, TaskAction::Claim, claimed, None).await?;
    Ok(Some((whole(&mut write.tx, task).await?, Some(event))))
}

pub(crate) fn may_bring_work(frame: &Frame, is_served: impl Fn(&ProjectId) -> bool) -> bool {
    match frame.noun() {
        "task" => frame.project_id.as_ref().is_some_and(is_served),
        noun => !matches!(noun, "comment" | "goal" | "knowledge" | "decision"),
    }
}
