//! Deleting a task, and undoing that. Its rows are set aside, so it is gone from every query at once.

use muster_model::audit::Action;
use muster_model::ids::Id;
use muster_model::inbox::InboxKind;
use muster_model::runs::RunStatus;
use muster_model::tasks::machine::State;
use muster_model::tasks::reference::task_key;
use muster_model::tasks::{DeletedTask, Task, TaskStatus};
use muster_model::time::MINUTE;
use muster_model::{Keyed, Page, Paging, Permission, Result, Timestamp, limits};

use super::create::check_room;
use super::dependencies::{break_cycles_through, unlink_across_projects};
use super::goal_changes::Contribution;
use super::record::{load, load_here, save, whole};
use super::runs::{self, Ending};
use super::{claims, sub_tasks};
use crate::access::audit::Event;
use crate::access::holding::Stored;
use crate::access::rights::MemberInProject;
use crate::access::{Place, Read, Upkeep, Write};
use crate::store::paging::Window;
use crate::store::task_tables::TaskTables;
use crate::store::{Connection, Row};
use crate::work::inbox;
use crate::{Caller, Muster};

/// How many tasks one transaction forgets, so that no other write waits long.
const BATCH: i64 = 50;

impl Muster {
    pub async fn delete_task(&self, caller: &Caller, task: &str) -> Result<()> {
        let caller = &caller.asking(|| Stored::DeleteTask { task: task.into() });
        let mut write = self.write(caller, Place::Task(task), Permission::TaskDelete).await?;
        let task = load(&mut write.tx, task).await?;
        delete(write, task).await
    }

    /// Restoring a task that is not deleted changes nothing, so a second click does no harm.
    pub async fn restore_task(&self, caller: &Caller, task: &str) -> Result<Task> {
        let caller = &caller.asking(|| Stored::RestoreTask { task: task.into() });
        let write = self.write(caller, Place::TaskOrDeleted(task), Permission::TaskDelete).await?;
        Ok(restore(write, task).await?.0)
    }

    /// Those that can still be restored, the last deleted first.
    pub async fn deleted_tasks(&self, caller: &Caller, project: &str, paging: &Paging) -> Result<Page<DeletedTask>> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::TaskDelete).await?;
        actor.require(Permission::ProjectRead)?;
        let (project, window) = (actor.project()?, Window::<(i64, i64)>::new(paging)?);
        let mut query =
            sql!("SELECT id, number, title, deleted_at FROM deleted_tasks WHERE project_id = $1", project.id)
                .with("AND deleted_at > ?", self.oldest_restorable());
        if let Some((deleted_at, number)) = window.after {
            query = query.with("AND (deleted_at, number) < (?,", deleted_at).with("?)", number);
        }
        let rows = query.with("ORDER BY deleted_at DESC, number DESC LIMIT ?", window.rows()).rows(&mut db).await?;
        let view = |row: &Row| {
            let (number, deleted_at): (i64, Timestamp) = (row.get("number")?, row.get("deleted_at")?);
            Ok(DeletedTask {
                id: row.get("id")?,
                number,
                key: task_key(&project.key, number),
                title: row.get("title")?,
                deleted_at,
                restorable_until: deleted_at.days_earlier(-limits::DAYS_TO_RESTORE_A_TASK),
            })
        };
        let tasks: Vec<DeletedTask> = rows.iter().map(view).collect::<Result<_>>()?;
        Ok(window.page(tasks, |last| (last.deleted_at.micros(), last.number)))
    }

    /// Deletes for good those whose time is up.
    pub(crate) async fn forget_deleted_tasks(&self, upkeep: &Upkeep) -> Result<()> {
        // This takes no workspace's lock. The margin keeps it clear of a restore that began at the last moment.
        let cutoff = self.oldest_restorable() - MINUTE * 10;
        let due = || sql!("SELECT 1 FROM deleted_tasks WHERE deleted_at <= $1", cutoff);
        while due().exists(&mut self.read_as_upkeep(upkeep)).await? {
            let mut write = self.tidy_as_upkeep(upkeep).await?;
            write.tx.lock("deleted tasks").await?;
            let forget =
                "DELETE FROM deleted_tasks WHERE id IN (SELECT id FROM deleted_tasks WHERE deleted_at <= $1 LIMIT $2)";
            sql!(forget, cutoff, BATCH).execute(&mut write.tx).await?;
            write.commit().await?;
        }
        Ok(())
    }

    fn oldest_restorable(&self) -> Timestamp {
        self.now().days_earlier(limits::DAYS_TO_RESTORE_A_TASK)
    }

    async fn task_tables(&self, db: &mut Connection) -> Result<&TaskTables> {
        self.0.task_tables.get_or_try_init(|| TaskTables::describe(db)).await
    }
}

pub(super) async fn delete(mut write: Write, task: Task) -> Result<()> {
    let muster = write.muster.clone();
    let run = runs::end(&mut write, &task, Ending::because(RunStatus::Stopped, "Its task was deleted.")).await?;
    if !run.is_none() {
        write.actor.refuse_another_run(&task.id)?;
    }
    let list = "INSERT INTO deleted_tasks (id, project_id, number, deleted_at, title) VALUES ($1, $2, $3, $4, $5)";
    sql!(list, task.id, task.project_id, task.number, muster.now(), task.title).execute(&mut write.tx).await?;
    muster.task_tables(&mut write.tx).await?.set_aside(&mut write.tx, &task.id).await?;
    Contribution::of(&task).becomes(Contribution::default(), &mut write.tx, muster.now()).await?;
    // An item about the task itself would go with it.
    let (project, holder) = (write.actor.project()?, State::of(&task).holder().cloned());
    inbox::notify(&mut write, &project, InboxKind::TakenAway, holder.as_slice()).await?;
    write.commit(run.noted_in(Event::about(Action::TaskDeleted, &task))).await
}

/// `id` names a task of the write's project. Returns it, and whether it was deleted until now.
pub(super) async fn restore(mut write: Write, id: &str) -> Result<(Task, bool)> {
    let (muster, project) = (write.muster.clone(), write.actor.project()?);
    let restorable = "SELECT 1 FROM deleted_tasks WHERE id = $1 AND project_id = $2 AND deleted_at > $3";
    let restorable = sql!(restorable, id, project.id, muster.oldest_restorable());
    if !restorable.exists(&mut write.tx).await? {
        let present = load_here(&mut write, id).await?;
        return Ok((whole(&mut write.tx, present).await?, false));
    }
    let last_number =
        sql!("SELECT last_task_number FROM projects WHERE id = $1", project.id).one(&mut write.tx).await?;
    check_room(&mut write, last_number, 1).await?;
    muster.task_tables(&mut write.tx).await?.bring_back(&mut write.tx, &id.to_owned().into()).await?;

    let mut task = load(&mut write.tx, id).await?;
    unlink_across_projects(&mut write.tx, std::slice::from_ref(&task.id)).await?;
    break_cycles_through(&mut write.tx, &task.id).await?;
    sub_tasks::mend_around(&mut write.tx, &task).await?;
    let (before, after) = (State::of(&task), state_on_return(&mut write, &task).await?);
    (task.status, task.assignee_id) = (after.status, after.assignee.clone());
    save(&mut write.tx, &mut task, muster.now()).await?;
    Contribution::default().becomes(Contribution::of(&task), &mut write.tx, muster.now()).await?;
    if let Some(former) = before.assignee.as_ref().filter(|_| after.assignee.is_none()) {
        inbox::settle_assignment(&mut write, &task.id, former).await?;
    }
    // Its count of open dependencies may have changed with its links.
    let task = load(&mut write.tx, id).await?;
    let task = whole(&mut write.tx, task).await?;
    let event = Event::about(Action::TaskRestored, &task)
        .change("status", before.status.key(), after.status.key())
        .change_optional("assignee_id", before.assignee, after.assignee);
    write.commit(event).await?;
    Ok((task, true))
}

/// An agent stopped work when its task vanished. And whoever has lost access meanwhile loses the task, as they would have then.
pub(super) async fn state_on_return(write: &mut Write, task: &Task) -> Result<State> {
    let state = match task.lease_expires_at {
        Some(_) => claims::state_after_a_stop(&mut write.tx, task).await?,
        None => State::of(task),
    };
    let Some(assignee) = &state.assignee else { return Ok(state) };
    let (project, now) = (write.actor.project()?, write.muster.now());
    let facts =
        MemberInProject::find(&mut write.tx, &project, assignee.as_str(), now).await?.map(|member| member.facts);
    let may_work = facts.as_ref().is_some_and(|facts| facts.allows(Permission::TaskClaim));
    let may_read = facts.is_some_and(|facts| facts.unsuspended().allows(Permission::ProjectRead));
    Ok(match state.status {
        TaskStatus::InProgress if !may_work => State::QUEUED,
        TaskStatus::Todo | TaskStatus::Backlog if !may_read => State { assignee: None, ..state },
        _ => state,
    })
}
