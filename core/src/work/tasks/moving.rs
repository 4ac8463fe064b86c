//! Moving a task to another project of its workspace, with all that are under it.
//!
//! Each task gets two entries: one in the log of the project that it leaves, and one in that of the project that it
//! comes to. Neither names the other project, whose existence the readers of one may not know of.

use muster_model::audit::Action;
use muster_model::ids::{Id, ProjectId, TaskId};
use muster_model::inbox::InboxKind;
use muster_model::projects::Project;
use muster_model::runs::RunStatus;
use muster_model::tasks::machine::State;
use muster_model::tasks::reference::task_key;
use muster_model::tasks::{Task, TaskMove, TaskStatus};
use muster_model::{Error, Keyed, Permission, Result, limits};

use super::create::take_numbers;
use super::deleted::state_on_return;
use super::dependencies::unlink_across_projects;
use super::goal_changes::Contribution;
use super::record::{complete, load, save, select, whole};
use super::runs::{self, Ending};
use super::{ranks, requests, reviewers, sub_tasks};
use crate::access::audit::Event;
use crate::access::holding::Stored;
use crate::access::rights::{MemberInProject, grants, project_rows};
use crate::access::{Actor, Place, Write};
use crate::store::text_index;
use crate::store::versions::check_version;
use crate::work::{former_numbers, inbox, labels};
use crate::{Caller, Muster};

const FIELD: &str = "project_id";

/// The same member, in the project that the tasks leave and in the one that they come to.
struct Ends {
    origin: Actor,
    destination: Actor,
}

impl Muster {
    /// A move to the project that the task is in changes nothing, so a second try does no harm.
    pub async fn move_task(&self, caller: &Caller, task: &str, input: TaskMove) -> Result<Task> {
        let caller = &caller.asking(|| Stored::MoveTask { task: task.into(), input: input.clone() });
        let mut write = self.write(caller, Place::Task(task), Permission::TaskDelete).await?;
        // Otherwise a move would be a way to read the task.
        write.actor.require(Permission::ProjectRead)?;
        let top = load(&mut write.tx, task).await?;
        let project_id = visible_project(&mut write, &input.project_id).await?;
        if project_id == top.project_id {
            return whole(&mut write.tx, top).await;
        }
        let origin = write.actor.clone();
        write.enter(&project_id).await?;
        write.actor.require(Permission::TaskCreate)?;
        check_version(input.version, top.version)?;
        let ends = Ends { origin, destination: write.actor.clone() };

        let tasks = with_all_under_it(&mut write, top).await?;
        let ids: Vec<TaskId> = tasks.iter().map(|task| task.id.clone()).collect();
        let first_number = take_numbers(&mut write, tasks.len()).await.map_err(beside_the_project)?;
        let mut last_entry = None;
        for (one, number) in tasks.into_iter().zip(first_number..) {
            if let Some(arrival) = last_entry.take() {
                write.record(arrival).await?;
            }
            last_entry = Some(Box::pin(move_one(&mut write, &ends, one, number)).await?);
        }
        sub_tasks::unlink(&mut write.tx, &ids[0]).await?;
        unlink_across_projects(&mut write.tx, &ids).await?;
        text_index::follow_tasks(&mut write.tx, &ids, &project_id).await?;

        let moved = load(&mut write.tx, task).await?;
        let moved = whole(&mut write.tx, moved).await?;
        let arrival = last_entry.ok_or_else(Error::not_found)?.in_project(Some(&project_id));
        write.actor = ends.origin;
        write.commit(arrival).await.map(|()| moved)
    }
}

/// A project that the actor cannot see is refused like one that does not exist.
async fn visible_project(Write { tx, actor, .. }: &mut Write, reference: &str) -> Result<ProjectId> {
    let unknown = || Error::invalid(FIELD, "Choose a project of this workspace, by its id or slug.");
    let project = project_rows::select()
        .with("WHERE p.workspace_id = ? AND NOT p.is_deleted", &actor.workspace.id)
        .with("AND (p.id = ? OR p.slug = ?)", reference);
    let project: Project = project.optional(tx).await?.ok_or_else(unknown)?;
    let is_seen = grants::facts_in(tx, &actor.facts, &actor.member, &project).await?.sees_project();
    if is_seen { Ok(project.id) } else { Err(unknown()) }
}

/// `top` comes first, and the others keep their order.
async fn with_all_under_it(write: &mut Write, top: Task) -> Result<Vec<Task>> {
    let below = "WITH RECURSIVE below (id) AS (
                   SELECT task_id FROM task_parents WHERE parent_id = $1
                   UNION SELECT down.task_id FROM task_parents down JOIN below b ON b.id = down.parent_id
                 )
                 SELECT id FROM below LIMIT $2";
    let ids: Vec<TaskId> = sql!(below, top.id, limits::MOVED_TASKS).all(&mut write.tx).await?;
    if ids.len() as i64 == limits::MOVED_TASKS {
        let most = limits::MOVED_TASKS;
        let problem = format!("One move takes at most {most} tasks, counting sub-tasks. Move some of those first.");
        return Err(Error::invalid(FIELD, problem));
    }
    let mut tasks: Vec<Task> =
        select().with_list("WHERE t.id IN", ids).then("ORDER BY t.number").all(&mut write.tx).await?;
    tasks.insert(0, top);
    complete(&mut write.tx, tasks.iter_mut().collect()).await?;
    Ok(tasks)
}

/// Logs the task's departure, and returns the entry of its arrival. The write is then in the destination.
async fn move_one(write: &mut Write, ends: &Ends, mut task: Task, number: i64) -> Result<Event> {
    let (before, now, destination) = (State::of(&task), write.muster.now(), ends.destination.project()?);
    write.actor = ends.destination.clone();
    let mut after = state_on_return(write, &task).await?;
    let mut follows_it = false;
    if let Some(assignee) = &before.assignee {
        let member = MemberInProject::find(&mut write.tx, &destination, assignee.as_str(), now).await?;
        follows_it = member.is_some_and(|member| member.facts.unsuspended().allows(Permission::ProjectRead));
    }
    if !follows_it && !task.status.is_finished() {
        after.assignee = None;
    }
    let former_holder = before.holder().filter(|holder| after.holder() != Some(*holder)).cloned();

    write.actor = ends.origin.clone();
    let ending = Ending::because(RunStatus::Stopped, "Its task was moved to another project.");
    let run = runs::end(write, &task, ending).await?;
    if !run.is_none() {
        write.actor.refuse_another_run(&task.id)?;
    }
    if !follows_it {
        // An item about the task itself would be hidden from them.
        inbox::notify(write, &ends.origin.project()?, InboxKind::TakenAway, former_holder.as_slice()).await?;
    }
    former_numbers::keep(&mut write.tx, &task, now).await?;
    Contribution::of(&task).becomes(Contribution::default(), &mut write.tx, now).await?;
    write.record(run.noted_in(Event::about(Action::TaskMoved, &task))).await?;

    write.actor = ends.destination.clone();
    (task.project_id, task.number, task.key) = (destination.id, number, task_key(&destination.key, number));
    (task.status, task.assignee_id, task.goal_id) = (after.status, after.assignee.clone(), None);
    // It joins the end of its priority, as a new task would. A finished one keeps the time at which it finished.
    let rank = (!task.status.is_finished()).then(|| ranks::usual(&task));
    let rehouse = "UPDATE tasks SET project_id = $2, number = $3, rank = COALESCE($4, rank) WHERE id = $1";
    sql!(rehouse, task.id, task.project_id, number, rank).execute(&mut write.tx).await?;
    // A run is read by the readers of its task. What it spent stays booked where it was spent.
    sql!("UPDATE runs SET project_id = $2 WHERE task_id = $1", task.id, task.project_id).execute(&mut write.tx).await?;
    if task.reviewer_id.is_some() && !task.status.is_finished() {
        reviewers::confirm_named(write, &mut task).await?;
    }
    save(&mut write.tx, &mut task, now).await?;
    requests::note_move(write, &task).await?;
    carry_labels(write, &task).await?;

    inbox::follow_a_moved_task(write, &task.id).await?;
    if let Some(former) = before.assignee.as_ref().filter(|_| after.assignee.is_none()) {
        inbox::settle_assignment(write, &task.id, former).await?;
    }
    if follows_it {
        inbox::notify(write, &task, InboxKind::TakenAway, former_holder.as_slice()).await?;
    }
    if task.status == TaskStatus::Review {
        inbox::settle_reviews(write, &task.id).await?;
        reviewers::ask(write, &task).await?;
    }
    Ok(Event::about(Action::TaskArrived, &task)
        .change("status", before.status.key(), after.status.key())
        .change_optional("assignee_id", before.assignee, after.assignee))
}

/// Labels go by their names. Those that the destination lacks are created if the actor may do that, and else left behind.
async fn carry_labels(write: &mut Write, task: &Task) -> Result<()> {
    if task.labels.is_empty() {
        return Ok(());
    }
    let names = match write.actor.allows(Permission::LabelManage) {
        true => task.labels.clone(),
        false => labels::existing(write, task.labels.clone()).await?,
    };
    labels::put_on(write, &task.id, &names).await.map(drop).map_err(beside_the_project)
}

/// A full project is refused beside a field that a move does not have.
fn beside_the_project(error: Error) -> Error {
    let problem = error.details.fields.values().next().cloned();
    problem.map_or(error, |problem| Error::invalid(FIELD, problem))
}
