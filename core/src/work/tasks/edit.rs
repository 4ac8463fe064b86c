//! Editing a task.

use muster_model::audit::Action;
use muster_model::ids::{GoalId, Id};
use muster_model::tasks::machine::{State, TaskAction};
use muster_model::tasks::{Task, TaskChange, TaskStatus};
use muster_model::{ErrorCode, Keyed, Permission, Result, limits};

use super::act::attempt;
use super::goal_changes::Contribution;
use super::record::{load, save, save_estimate, save_with_text, set_state, whole};
use super::{requests, reviewers, sub_tasks};
use crate::access::audit::Event;
use crate::access::holding::Stored;
use crate::access::rights::Names;
use crate::access::{Place, Write};
use crate::store::versions::check_version;
use crate::text::input::{Form, given};
use crate::work::{comments, goals, inbox, labels, spending};
use crate::{Caller, Muster};

impl Muster {
    pub async fn update_task(&self, caller: &Caller, task: &str, change: TaskChange) -> Result<Task> {
        let caller = &caller.asking(|| Stored::UpdateTask { task: task.into(), change: change.clone() });
        let mentions = self.parse_edit(caller, task, change.description.as_deref()).await?;
        let mut write = self.write(caller, Place::Task(task), Permission::TaskUpdate).await?;
        let before = load(&mut write.tx, task).await?;
        let before = whole(&mut write.tx, before).await?;
        check_version(change.version, before.version)?;
        let (after, event) = edit(&mut write, before.clone(), change).await?;
        if let Some(event) = event {
            comments::note_edited_description(&mut write, (&before, &after), &mentions).await?;
            write.commit(event).await?;
        }
        Ok(after)
    }
}

/// `before` is whole. There is an event if anything changed.
pub(super) async fn edit(write: &mut Write, before: Task, change: TaskChange) -> Result<(Task, Option<Event>)> {
    let mut form = Form::default();
    let kept = before.clone();
    let mut after = Task {
        title: change.title.map_or(kept.title, |title| form.line("title", &title, limits::TITLE)),
        description: change.description.map(|text| form.text("description", &text)).or(kept.description),
        priority: form.choice("priority", change.priority.as_deref()).unwrap_or(kept.priority),
        due_date: change.due_date.map_or(kept.due_date, |day| given(&day).map(|day| form.day("due_date", day))),
        estimate: change.estimate.map_or(kept.estimate, |number| form.estimate("estimate", number)),
        ..kept
    };
    let status = form.choice("status", change.status.as_deref()).filter(|status| *status != before.status);
    let label_names = change.labels.map(|names| form.names("labels", &names));
    form.finish()?;

    if let Some(status) = status {
        let moved = State::of(&before).apply(planning_step(status)?, attempt(&write.actor, &before)?, None)?;
        set_state(&mut after, moved);
        spending::lift_hold(write, &before).await?;
    }
    // A task may stay in a sprint that has ended, but cannot join one.
    if let Some(goal_id) = change.goal_id.as_ref().filter(|id| given(id) != before.goal_id.as_ref().map(Id::as_str)) {
        after.goal_id = goal(write, given(goal_id)).await?;
    }
    if let Some(parent) = &change.parent_id {
        sub_tasks::set_parent(write, &mut after, given(parent)).await?;
    }
    if let Some(names) = label_names {
        after.labels = labels::put_on(write, &after.id, &names).await?;
    }
    let mut event = edits(&before, &after);
    if let Some(member) = &change.reviewer_id {
        after.reviewer_id = reviewers::chosen(write, given(member)).await?;
        after.reviewer = Names::load(&mut write.tx, after.reviewer_id.iter().cloned().collect())
            .await?
            .optional(after.reviewer_id.as_ref());
        // Naming the member who has started the review is a change too, since they then stay.
        let is_newly_named = reviewers::name(&mut write.tx, &after).await? && after.reviewer_id == before.reviewer_id;
        let former = before.reviewer_id.as_ref().filter(|_| !is_newly_named);
        event = event.change_optional("reviewer_id", former, after.reviewer_id.as_ref());
    }
    if !event.has_changes() {
        return Ok((after, None));
    }
    save_with_text(&mut write.tx, &mut after, write.muster.now()).await?;
    if after.estimate != before.estimate {
        save_estimate(&mut write.tx, &after).await?;
    }
    Contribution::of(&before).becomes(Contribution::of(&after), &mut write.tx, after.updated_at).await?;
    if (&after.title, &after.description) != (&before.title, &before.description) {
        requests::note_new_text(write, &after).await?;
    }
    if after.status == TaskStatus::Review && after.reviewer_id != before.reviewer_id {
        inbox::settle_reviews(write, &after.id).await?;
        reviewers::ask(write, &after).await?;
    }
    Ok((after, Some(event)))
}

fn planning_step(to: TaskStatus) -> Result<TaskAction> {
    match to {
        TaskStatus::Todo => Ok(TaskAction::Plan),
        TaskStatus::Backlog => Ok(TaskAction::Shelve),
        _ => Err(ErrorCode::InvalidTransition
            .saying("An edit moves only between backlog and todo. Use an action, such as claim.")),
    }
}

pub(super) async fn goal(write: &mut Write, id: Option<&str>) -> Result<Option<GoalId>> {
    let Some(id) = id else { return Ok(None) };
    goals::open_one(&mut write.tx, &write.actor, "goal_id", id).await.map(Some)
}

/// Moves a task to a goal of its project, or to none. It checks no right.
pub(crate) async fn give_goal(write: &mut Write, before: Task, goal_id: Option<&GoalId>) -> Result<Event> {
    let mut after = Task { goal_id: goal_id.cloned(), ..before.clone() };
    save(&mut write.tx, &mut after, write.muster.now()).await?;
    Contribution::of(&before).becomes(Contribution::of(&after), &mut write.tx, after.updated_at).await?;
    Ok(edits(&before, &after))
}

fn edits(before: &Task, after: &Task) -> Event {
    let description = |task: &Task| task.description.clone().unwrap_or_default();
    Event::about(Action::TaskUpdated, after)
        .change_text("title", &before.title, &after.title)
        .change_text("description", &description(before), &description(after))
        .change_text("labels", &before.labels.join("\n"), &after.labels.join("\n"))
        .change("status", before.status.key(), after.status.key())
        .change("priority", before.priority.key(), after.priority.key())
        .change_optional("due_date", before.due_date.as_ref(), after.due_date.as_ref())
        .change_optional("parent", sub_tasks::parent_number(before), sub_tasks::parent_number(after))
        .change_optional("parent_id", before.parent_id.as_ref(), after.parent_id.as_ref())
        .change_optional("estimate", before.estimate, after.estimate)
        .change_optional("goal_id", before.goal_id.as_ref(), after.goal_id.as_ref())
}
