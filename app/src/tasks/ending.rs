//! The questions before a task is cancelled or deleted. They say whose it is, and which tasks it no longer holds back.

use muster_model::impact::{ChangeKind, PlannedChange};
use muster_model::tasks::{Task, TaskStatus};
use muster_model::{Keyed, Permission};

use crate::data::Mutation;
use crate::members::{Asking, confirm_planned};
use crate::projects::CurrentProject;
use crate::ui::{Confirmation, Dialogs, Toaster};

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
    let title = format!("Cancel #{} {}?", task.number, task.title);
    let question = Confirmation::new(title, whose(here, task) + way_back, "Cancel task");
    confirm_planned(toaster, dialogs, here.frame.workspace_id(), plan(task), question, Asking::Always, cancel);
}

pub(super) fn confirm_deleting(
    toaster: Toaster,
    dialogs: Dialogs,
    here: CurrentProject,
    task: &Task,
    delete: impl Fn() -> Mutation<()> + Send + Sync + 'static,
) {
    let consequences = whose(here, task) + "Its comments go with it. This cannot be undone.";
    let question = Confirmation::new(format!("Delete #{}?", task.number), consequences, "Delete task");
    confirm_planned(toaster, dialogs, here.frame.workspace_id(), plan(task), question, Asking::Always, delete);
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
