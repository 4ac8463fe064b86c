//! An agent's hold on a task is a lease, so that one that has crashed does not keep its task for ever.

use muster_model::audit::Action;
use muster_model::ids::{Id, MemberId, TaskId, WorkspaceId};
use muster_model::members::MemberKind;
use muster_model::runs::{Renewal, RunStatus};
use muster_model::tasks::machine::{State, TaskAction};
use muster_model::tasks::{Task, TaskStatus};
use muster_model::time::MINUTE;
use muster_model::{ErrorCode, Keyed, Permission, Result, limits};

use super::act::{advance, attempt};
use super::claims;
use super::record::{load, load_here, select, whole};
use super::release::requeue;
use super::runs::{self, Ending};
use crate::access::audit::Event;
use crate::access::{Actor, Admitted, Place, Upkeep, Write, each_alone};
use crate::store::Connection;
use crate::text::input::given;
use crate::work::comments::CommentText;
use crate::{Caller, Muster};

/// A task whose lease runs out this often in a row is taken to crash its workers.
const LAPSES_TO_FAIL: i64 = 3;

impl Muster {
    /// For the holder only. A person's hold has no end, so for them it changes nothing.
    pub async fn renew_lease(&self, caller: &Caller, task: &str) -> Result<Task> {
        self.renew_run(caller, task, Renewal::default()).await
    }

    /// Like [`Self::renew_lease`], but refused if it names a run that no longer holds the task.
    pub async fn renew_run(&self, caller: &Caller, task: &str, renewal: Renewal) -> Result<Task> {
        let admitted = self.admit_uncounted_to_write(caller, Place::Task(task), Permission::TaskClaim).await?;
        let (mut write, task) = self.take_up_task(admitted, task).await?;
        write.actor.refuse_a_run_token()?;
        // Only a task's holder could release it, so that check also tells whether the actor holds it.
        State::of(&task).check(TaskAction::Release, attempt(&write.actor, &task)?).map_err(|error| {
            match error.code {
                ErrorCode::InvalidTransition if given(&renewal.run_id).is_some() => {
                    error.code.saying(format!("This run has ended, and its task is now: {}.", task.status.label()))
                }
                ErrorCode::InvalidTransition => {
                    error.code.saying("The task is not in progress, so it has no lease. Claim it.")
                }
                _ => error,
            }
        })?;
        runs::check_current(&mut write.tx, &task, given(&renewal.run_id)).await?;
        renew(write, task).await
    }

    pub(crate) async fn expire_leases_everywhere(&self, upkeep: &Upkeep) -> Result<()> {
        let due = "SELECT t.id, p.workspace_id FROM tasks t JOIN projects p ON p.id = t.project_id
            WHERE t.lease_expires_at <= $1";
        let due: Vec<(TaskId, WorkspaceId)> = sql!(due, self.now()).all(&mut self.read_as_upkeep(upkeep)).await?;
        each_alone("ending a lease", due, |(task_id, workspace_id)| async move {
            let mut due = self.write_as_upkeep(upkeep, &workspace_id).await?;
            // Another server may have been faster.
            let task = select().with("WHERE t.id = ?", task_id).optional(&mut due.tx).await?;
            let Some((holder, task)) = task.and_then(|task| Some((self.lapsed_holder(&task)?, task))) else {
                return Ok(());
            };
            end(due.in_name_of(&holder).await?, task).await
        })
        .await
    }

    /// Frees the lapsed tasks of one project for a caller who looks for work there. One that cannot be freed is passed
    /// over, so that the caller still gets another.
    pub(super) async fn expire_leases_for(&self, caller: &Caller, lapsed: Vec<TaskId>) {
        let expire = |id: TaskId| async move {
            let admitted =
                self.admit_uncounted_to_write(caller, Place::Task(id.as_str()), Permission::TaskClaim).await?;
            let mut write = self.begin_write(admitted).await?;
            let task = load(&mut write.tx, id.as_str()).await?;
            let Some(holder) = self.lapsed_holder(&task) else { return Ok(()) };
            end(write.in_name_of(&holder).await?, task).await
        };
        let _ = each_alone("ending a lease", lapsed, expire).await;
    }

    /// Begins an action on a task. A lease ends at its instant, whether or not the upkeep has come round yet.
    pub(crate) async fn take_up_task(&self, admitted: Admitted, id: &str) -> Result<(Write, Task)> {
        loop {
            let mut write = self.begin_write(admitted.clone()).await?;
            let task = load_here(&mut write, id).await?;
            let Some(holder) = self.lapsed_holder(&task) else { return Ok((write, task)) };
            end(write.in_name_of(&holder).await?, task).await?;
        }
    }

    fn lapsed_holder(&self, task: &Task) -> Option<MemberId> {
        task.assignee_id.clone().filter(|_| task.lease_expires_at.is_some_and(|end| end <= self.now()))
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

pub(super) async fn renew(mut write: Write, task: Task) -> Result<Task> {
    let (task, event) = pick_up(&mut write, task).await?;
    commit_claim(write, event).await.map(|()| task)
}

/// The actor holds the task, and is at work on it. Its version stays, so that no one's edit goes stale. There is an
/// event if that opens a run, as it does for work that was sent back or handed over.
pub(super) async fn pick_up(write: &mut Write, mut task: Task) -> Result<(Task, Option<Event>)> {
    super::origin::refuse_an_agent(&write.actor, &task)?;
    let holder = write.actor.member.id.clone();
    start(write, &mut task, &holder, true).await?;
    let run = runs::open(write, &mut task).await?;
    let event = (!run.is_none()).then(|| run.noted_in(Event::about(Action::TaskClaimed, &task)));
    Ok((whole(&mut write.tx, task).await?, event))
}

pub(super) async fn commit_claim(write: Write, event: Option<Event>) -> Result<()> {
    match event {
        Some(event) => write.commit(event).await,
        None => write.commit_renewal().await,
    }
}

/// The tasks in the actor's project whose leases have run out.
pub(super) async fn lapsed(db: &mut Connection, actor: &Actor) -> Result<Vec<TaskId>> {
    let lapsed = "SELECT id FROM tasks WHERE project_id = $1 AND status = 'in_progress' AND lease_expires_at <= $2";
    sql!(lapsed, actor.project_id(), actor.facts.now).all(db).await
}

/// `write` is in the name of the holder, who let the lease run out.
async fn end(mut write: Write, task: Task) -> Result<()> {
    let lapsed = Ending::because(RunStatus::Lapsed, "Its worker went silent, and the lease ran out.");
    if claims::count_lapse(&mut write.tx, &task.id).await? < LAPSES_TO_FAIL {
        let state = claims::state_after_a_stop(&mut write.tx, &task).await?;
        let event = requeue(&mut write, task, state, Action::TaskLeaseExpired, lapsed).await?;
        return write.commit(event).await;
    }
    write.enter(&task.project_id).await?;
    let reason =
        format!("The lease ran out {LAPSES_TO_FAIL} times in a row. Its worker may crash or hang on this task.");
    let run = runs::end(&mut write, &task, Ending { can_be_retried: true, ..lapsed }).await?;
    let failed = State { status: TaskStatus::Failed, ..State::of(&task) };
    let (_, event) =
        advance(&mut write, task, TaskAction::Fail, failed, Some(CommentText::without_mentions(reason))).await?;
    write.commit(run.noted_in(event).set("reason", "its lease ran out again")).await
}
