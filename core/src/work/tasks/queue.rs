//! Taking the next task of a project's queue, and waiting for one.

use std::pin::pin;
use std::time::Duration;

use futures::{FutureExt, StreamExt, TryStreamExt};
use muster_model::agents::Waiting;
use muster_model::ids::Id;
use muster_model::quotas::Quota;
use muster_model::tasks::machine::TaskAction;
use muster_model::tasks::{ActionInput, Task};
use muster_model::{Error, Permission, Result, limits};
use tokio::time::{Instant, timeout_at};

use super::act::act;
use super::lease;
use super::record::select;
use crate::access::{Actor, Place, Read};
use crate::store::Connection;
use crate::work::comments::CommentText;
use crate::{Caller, Muster, Update};

impl Muster {
    /// `None` if there is no task, and none came while it waited. Losing access ends the wait with the refusal.
    pub async fn claim_next(&self, caller: &Caller, project: &str, waiting: Waiting) -> Result<Option<Task>> {
        let actor = self.read_uncounted(caller, Place::Project(project), Permission::TaskClaim).await?.actor;
        let seconds = waiting.wait.unwrap_or(0);
        if seconds > limits::LONGEST_WAIT_SECONDS {
            return Err(Error::invalid("wait", format!("Wait 0 to {} seconds.", limits::LONGEST_WAIT_SECONDS)));
        }
        if seconds == 0 {
            return self.try_claim_next(caller, project).await;
        }

        let _counted = self.0.waiting_calls.admit(&actor.share(), self.quota(Quota::WaitingCalls))?;
        let deadline = Instant::now() + Duration::from_secs(seconds.into());
        // Before the first look, so that a task which comes in between is not missed.
        let updates = self.subscribe(caller, actor.workspace.id.as_str(), None).await?;
        let could_bring_work = |update: &Update| match update {
            Update::Frame(frame) if frame.noun() == "task" => frame.project_id.as_ref() == actor.project_id(),
            Update::Frame(frame) => !matches!(frame.noun(), "comment" | "label" | "goal" | "knowledge"),
            Update::Resync => true,
        };
        let mut updates = pin!(updates.try_filter(|update| std::future::ready(could_bring_work(update))));
        loop {
            if let Some(task) = self.try_claim_next(caller, project).await? {
                return Ok(Some(task));
            }
            match timeout_at(deadline, updates.next()).await {
                Ok(Some(Ok(_))) => {}
                // If it was a loss of access that ended the stream, this last look is refused.
                _ => return self.try_claim_next(caller, project).await,
            }
        }
    }

    async fn try_claim_next(&self, caller: &Caller, project: &str) -> Result<Option<Task>> {
        // A look without the lock first, so that idle agents keep no writer waiting and use up no rate limit.
        let Read { mut db, actor } =
            self.read_uncounted(caller, Place::Project(project), Permission::TaskClaim).await?;
        let lapsed = lease::lapsed(&mut db, &actor).await?;
        if lapsed.is_empty() && next_for(&mut db, &actor).await?.is_none() {
            return Ok(None);
        }
        self.expire_leases_for(caller, lapsed).boxed().await;
        let mut write = self.write(caller, Place::Project(project), Permission::TaskClaim).await?;
        let Some(task) = next_for(&mut write.tx, &write.actor).await? else { return Ok(None) };
        act(write, task, TaskAction::Claim, ActionInput::default(), CommentText::without_mentions(String::new()))
            .boxed()
            .await
            .map(Some)
    }
}

/// A task that was sent back or handed to the actor, else the most urgent and oldest that they could claim.
async fn next_for(db: &mut Connection, actor: &Actor) -> Result<Option<Task>> {
    let in_project = || select().with("WHERE t.project_id = ?", actor.project_id());
    let given =
        in_project().with("AND t.assignee_id = ? AND t.status = 'in_progress' AND t.awaits_holder", &actor.member.id);
    if let Some(task) = given.then("ORDER BY t.rank, t.number LIMIT 1").optional(db).await? {
        return Ok(Some(task));
    }
    in_project()
        .with("AND t.status = 'todo' AND (t.assignee_id IS NULL OR t.assignee_id = ?)", &actor.member.id)
        .then(
            "AND NOT EXISTS (SELECT 1 FROM task_dependencies d JOIN tasks needed ON needed.id = d.depends_on_id
                             WHERE d.task_id = t.id AND needed.status NOT IN ('done', 'cancelled'))
             ORDER BY t.rank, t.number LIMIT 1",
        )
        .optional(db)
        .await
}
