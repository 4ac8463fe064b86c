//! The questions before a task is cancelled or deleted. They say whose it is, and which tasks it no longer holds back.

use leptos::prelude::*;
use muster_model::ids::ProjectId;
use muster_model::impact::{ChangeKind, PlannedChange};
use muster_model::tasks::bulk::BulkTasks;
use muster_model::tasks::{Task, TaskStatus};
use muster_model::{Keyed, Permission, limits};

use super::actions::TaskActions;
use super::answer::topic_of;
use super::bulk::change_tasks;
use crate::browser::after_drawing;
use crate::data::{Call, Mutation, Outcome, Topic};
use crate::members::{Asking, confirm_planned};
use crate::projects::CurrentProject;
use crate::ui::{Button, Confirmation, Dialogs, Toaster, counted};

pub fn confirm_cancelling(
    toaster: Toaster,
    dialogs: Dialogs,
    here: CurrentProject,
    task: &Task,
    cancel: impl Fn() -> Mutation<()> + Send + Sync + 'static,
) {
    let way_back = match here.data.peek().project.permissions.contains(Permission::QueueOperate) {
        true => "It can be retried later, from its own page.",
        false => "You cannot bring it back. An operator or an owner of the project can.",
    };
    let title = format!("Cancel {} {}?", task.key, task.title);
    let question = Confirmation::new(title, whose(here, task) + way_back, "Cancel task");
    confirm_planned(toaster, dialogs, here.frame.workspace_id(), plan(task), question, Asking::Always, cancel);
}

#[server(prefix = "/fn", endpoint = "tasks/delete", protocol = Call)]
async fn delete_task(task: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.delete_task(&caller, &task).await?)
}

pub(super) fn confirm_deleting(actions: TaskActions, task: &Task) {
    let TaskActions { here, toaster, dialogs, .. } = actions;
    let parts = if task.sub_tasks.total > 0 { "Its sub-tasks stay, without a parent. " } else { "" };
    let consequences = format!("{}Its comments go with it. {parts}{}", whose(here, task), how_long_restorable());
    let (question, deleted) =
        (Confirmation::new(format!("Delete {}?", task.key), consequences, "Delete task"), task.clone());
    confirm_planned(toaster, dialogs, here.frame.workspace_id(), plan(task), question, Asking::Always, move || {
        let task = deleted.clone();
        Mutation::about(topic_of(&task), async move {
            delete_task(task.id.to_string()).await?;
            actions.leave(&task);
            // Details that were still on the page would be loaded again, and found to be gone.
            after_drawing().await;
            offer_undo(toaster, format!("{} is deleted.", task.key), task.project_id, vec![task.id.to_string()]);
            Ok(())
        })
    });
}

pub(super) fn how_long_restorable() -> String {
    format!("For {} days this can be undone, from “Recently deleted” on the list.", limits::DAYS_TO_RESTORE_A_TASK)
}

pub(super) fn offer_undo(toaster: Toaster, said: String, project: ProjectId, tasks: Vec<String>) {
    toaster.offer(said + " ", move || {
        let (project, tasks) = (project.clone(), tasks.clone());
        let undo = move || {
            let request = BulkTasks { task_ids: Some(tasks.clone()), restore: Some(true), ..Default::default() };
            let topic = Topic::new("task").in_project(&project);
            let restoring = Mutation::about(topic, change_tasks(project.to_string(), request)).map(move |answer| {
                match answer.results.into_iter().find_map(|result| result.error) {
                    Some(refusal) => toaster.refuse(refusal),
                    None => toaster.say(format!("{} restored.", counted(answer.changed, "task is", "tasks are"))),
                }
            });
            toaster.attempt(restoring, "");
        };
        view! { <Button label="Undo" tone="quiet link" on_click=undo /> }
    });
}

fn plan(task: &Task) -> PlannedChange {
    let change = Some(ChangeKind::EndTask.key().to_owned());
    PlannedChange { change, task: Some(task.id.to_string()), ..Default::default() }
}

/// A sentence and a space, or nothing for a task that is nobody else's.
fn whose(here: CurrentProject, task: &Task) -> String {
    let other = task.assignee.as_ref().filter(|assignee| assignee.id != here.frame.peek().own.member.id);
    match (other, task.status) {
        (Some(holder), TaskStatus::InProgress) => format!("{} is working on it, and loses it. ", holder.display_name),
        (Some(assignee), status) if !status.is_finished() => format!("It is assigned to {}. ", assignee.display_name),
        _ => String::new(),
    }
}
