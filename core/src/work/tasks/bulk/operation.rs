//! What a bulk change asks for. Whatever would be wrong for every task alike refuses the whole request.

use muster_model::patch::Patch;
use muster_model::tasks::bulk::{BulkTaskChange, BulkTasks};
use muster_model::tasks::machine::TaskAction;
use muster_model::tasks::{ActionInput, Priority, TaskChange, TaskStatus};
use muster_model::{Error, Keyed, Permission, Result, limits};

use crate::access::Actor;
use crate::access::rights::MemberInProject;
use crate::store::Connection;
use crate::text::fold::name_key;
use crate::text::input::{Form, given};

pub(super) enum Operation {
    Change(Box<CheckedChange>),
    Act(TaskAction, ActionInput),
    Delete,
    Restore,
}

pub(super) struct CheckedChange {
    /// Holds no labels, since those differ from task to task.
    pub edit: TaskChange,
    pub added_labels: Vec<String>,
    /// As [`name_key`] gives them.
    pub removed_labels: Vec<String>,
    pub assignee_id: Patch<String>,
    pub status: Option<TaskStatus>,
}

/// The permissions that the request needs whichever its tasks are. That for a new status depends on each task.
pub(super) fn permissions_for(input: &BulkTasks) -> Vec<Permission> {
    let change = input.change.clone().unwrap_or_default();
    let has_any = |labels: &Option<Vec<String>>| labels.as_ref().is_some_and(|labels| !labels.is_empty());
    let edits = given(&change.priority).is_some()
        || change.goal_id.is_some()
        || change.due_date.is_some()
        || change.estimate.is_some()
        || has_any(&change.add_labels)
        || has_any(&change.remove_labels);
    let needs = [
        edits.then_some(Permission::TaskUpdate),
        change.assignee_id.is_some().then_some(Permission::TaskAssign),
        given(&input.action).and_then(TaskAction::from_key).map(TaskAction::permission),
        [input.delete, input.restore].contains(&Some(true)).then_some(Permission::TaskDelete),
        // A task that has the status already is returned without any action being judged.
        given(&change.status).map(|_| Permission::ProjectRead),
    ];
    needs.into_iter().flatten().collect()
}

impl Operation {
    pub async fn of(db: &mut Connection, actor: &Actor, input: &BulkTasks) -> Result<Self> {
        let mut form = Form::default();
        let action: Option<TaskAction> = form.choice("action", given(&input.action));
        let comment = input.comment.as_deref().unwrap_or_default();
        if comment.chars().count() > limits::BULK_COMMENT {
            form.reject("comment", format!("Use at most {} characters for many tasks at once.", limits::BULK_COMMENT));
        }
        match action.and_then(TaskAction::required_comment) {
            Some(_) => form.required_text("comment", comment),
            None => form.text("comment", comment),
        };
        form.finish()?;

        let asks_something = |change: &&BulkTaskChange| {
            !permissions_for(&BulkTasks { change: Some((*change).clone()), ..BulkTasks::default() }).is_empty()
        };
        let change = input.change.as_ref().filter(asks_something);
        match (change, action, input.delete == Some(true), input.restore == Some(true)) {
            (Some(change), None, false, false) => Ok(Self::Change(Box::new(check(db, actor, change).await?))),
            (None, Some(action), false, false) => {
                if let Some(member) = given(&input.member_id).filter(|_| action.takes_a_member()) {
                    MemberInProject::assignable(db, actor, "member_id", member).await?;
                }
                let (member_id, comment) = (input.member_id.clone(), input.comment.clone());
                Ok(Self::Act(action, ActionInput { member_id, comment, ..ActionInput::default() }))
            }
            (None, None, true, false) => Ok(Self::Delete),
            (None, None, false, true) => Ok(Self::Restore),
            _ => Err(Error::invalid("change", "Give exactly one of change, action, delete and restore.")),
        }
    }
}

async fn check(db: &mut Connection, actor: &Actor, change: &BulkTaskChange) -> Result<CheckedChange> {
    let mut form = Form::default();
    let status = form.choice("status", given(&change.status));
    let priority: Option<Priority> = form.choice("priority", given(&change.priority));
    let added_labels = form.names("add_labels", change.add_labels.as_deref().unwrap_or_default());
    let removed = form.names("remove_labels", change.remove_labels.as_deref().unwrap_or_default());
    if let Some(day) = change.due_date.as_ref().and_then(given) {
        form.day("due_date", day);
    }
    form.estimate("estimate", change.estimate.flatten());
    if let Some(goal) = change.goal_id.as_ref().and_then(given)
        && !sql!("SELECT 1 FROM goals WHERE id = $1 AND project_id = $2", goal, actor.project_id()).exists(db).await?
    {
        form.reject("goal_id", "Choose a goal of this project.");
    }
    form.finish()?;

    let assignee_id = match change.assignee_id.as_ref().map(given) {
        Some(Some(member)) => {
            Some(Some(MemberInProject::assignable(db, actor, "assignee_id", member).await?.id().to_string()))
        }
        Some(None) => Some(None),
        None => None,
    };
    let by_id =
        sql!("SELECT name FROM labels WHERE project_id = $1", actor.project_id()).with_list("AND id IN", &removed);
    let by_id: Vec<String> = by_id.all(db).await?;
    let edit = TaskChange {
        priority: priority.map(|priority| priority.key().to_owned()),
        due_date: change.due_date.clone(),
        goal_id: change.goal_id.clone(),
        estimate: change.estimate,
        ..TaskChange::default()
    };
    let removed_labels = removed.iter().chain(&by_id).map(|name| name_key(name)).collect();
    Ok(CheckedChange { edit, added_labels, removed_labels, assignee_id, status })
}
