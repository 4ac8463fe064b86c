//! An agent's hold on a task is a lease, so that one that has crashed does not keep its task for ever.

use muster_model::audit::Action;
use muster_model::ids::{MemberId, TaskId, WorkspaceId};
use muster_model::members::MemberKind;
use muster_model::tasks::Task;
use muster_model::tasks::machine::{State, TaskAction};
use muster_model::time::MINUTE;
use muster_model::{ErrorCode, Permission, Result, limits};

use super::act::attempt;
use super::record::{load, select, whole};
use super::release::requeue;
use crate::access::rights::MemberRecord;
use crate::access::{Place, Write, audit};
use crate::{Caller, Muster};

impl Muster {
    /// For the holder only. A person's hold has no end, so for them it changes nothing.
    pub async fn renew_lease(&self, caller: &Caller, task: &str) -> Result<Task> {
        let (write, task) = self.take_up_task(caller, task, Permission::TaskClaim).await?;
        // Whoever could release a task is its holder.
        State::of(&task).check(TaskAction::Release, attempt(&write.actor, &task)?).map_err(|error| {
            match error.code {
                ErrorCode::InvalidTransition => {
                    error.code.saying("The task is not in progress, so it has no lease. Claim it.")
                }
                _ => error,
            }
        })?;
        renew(write, task).await
    }

    /// Returns every task whose lease has run out to the queue.
    pub async fn expire_leases(&self) -> Result<()> {
        let due: Vec<(TaskId, WorkspaceId)> = sql!(
            "SELECT t.id, p.workspace_id FROM tasks t JOIN projects p ON p.id = t.project_id WHERE t.lease_expires_at <= $1",
            self.now(),
        )
        .all(&mut self.unscoped().await?)
        .await?;
        for (task_id, workspace_id) in due {
            let mut write = self.unaudited().await?;
            write.lock_workspace(&workspace_id).await?;
            // Another server may have been faster.
            let still_due = select().with("WHERE t.id = ?", task_id).with("AND t.lease_expires_at <= ?", self.now());
            let Some(task) = still_due.optional::<Task>(&mut write.tx).await? else { continue };
            let Some(holder_id) = &task.assignee_id else { continue };
            let holder = MemberRecord::by_id(&mut write.tx, &workspace_id, holder_id).await?.view;
            let event = requeue(&mut write.tx, task, Action::TaskLeaseExpired, self.now()).await?;
            write.record(&Caller::default(), &workspace_id, &audit::actor_of(&holder), event).await?;
            write.commit().await?;
        }
        Ok(())
    }

    /// Begins an action on a task. A lease ends at its instant, whether or not the job has come round yet.
    pub(super) async fn take_up_task(&self, caller: &Caller, id: &str, needs: Permission) -> Result<(Write, Task)> {
        loop {
            let mut write = self.write(caller, Place::Task(id), needs).await?;
            let task = load(&mut write.tx, id).await?;
            if task.lease_expires_at.is_none_or(|end| self.now() < end) {
                return Ok((write, task));
            }
            drop(write);
            self.expire_leases().await?;
        }
    }
}

/// `holder` has just come to hold the task: by their own claim, or because it was given to them.
pub(super) async fn start(write: &mut Write, task: &mut Task, holder: &MemberId, is_claim: bool) -> Result<()> {
    let kind: MemberKind = sql!("SELECT kind FROM members WHERE id = $1", holder).one(&mut write.tx).await?;
    task.lease_expires_at = (kind == MemberKind::Agent).then(|| write.muster.now() + MINUTE * limits::LEASE_MINUTES);
    sql!(
        "UPDATE tasks SET lease_expires_at = $2, lease_token_id = $3, awaits_holder = $4 WHERE id = $1",
        task.id,
        task.lease_expires_at,
        write.actor.token_id.as_ref().filter(|_| is_claim),
        !is_claim,
    )
    .execute(&mut write.tx)
    .await
    .map(drop)
}

/// The actor holds the task, and has now picked it up. Its version stays, so that no one's edit goes stale.
pub(super) async fn renew(mut write: Write, mut task: Task) -> Result<Task> {
    let holder = write.actor.member.id.clone();
    start(&mut write, &mut task, &holder, true).await?;
    let task = whole(&mut write.tx, task).await?;
    write.commit_renewal().await?;
    Ok(task)
}
