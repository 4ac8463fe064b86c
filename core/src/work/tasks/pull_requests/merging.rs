//! What a merge does to the tasks of the write's own project.

use muster_model::audit::Action;
use muster_model::ids::Id;
use muster_model::tasks::machine::{State, TaskAction};
use muster_model::tasks::{Task, TaskStatus};
use muster_model::{Keyed, Permission, Result, Timestamp};

use super::super::act::{advance, attempt, note_action};
use super::super::record::load_here;
use super::{Link, PullRequestNews};
use crate::access::audit::Event;
use crate::access::{Write, audit};

pub(crate) enum Completion {
    Due(Box<Task>),
    /// The reason continues "It was not completed:".
    Declined(&'static str),
}

/// Uses up the one chance that a merge has to complete the link's task.
pub(crate) async fn judge_merge(
    write: &mut Write,
    link: &Link,
    news: &PullRequestNews,
    merged_at: Timestamp,
) -> Result<Completion> {
    let task = load_here(write, link.task_id.as_str()).await?;
    let spend = sql!("UPDATE task_pull_requests SET is_merge_judged = TRUE WHERE id = $1", link.pull_request.id);
    spend.execute(&mut write.tx).await?;
    let reopened = audit::select_entries(&write.actor.workspace.id)
        .with("AND target_id = ?", &task.id)
        .with("AND action || '' = ?", Action::TaskReopened.key())
        .with("AND at > ?", merged_at.max(link.linked_at));
    let reason = if task.status.is_finished() {
        "it is finished already"
    } else if link.is_merge_judged {
        "this merge was delivered before, and counts only once"
    } else if write.actor.project()?.human_approval {
        "in this project only a person approves or completes a task"
    } else if !write.actor.allows(Permission::TaskComplete) {
        "the trigger's author may not complete tasks"
    } else if news.is_a_strangers {
        "the pull request comes from a fork, whose author chose the key"
    } else if !link.is_named {
        "its key was no longer in the branch or the title at the merge"
    } else if task.status == TaskStatus::Blocked {
        "it is blocked"
    } else if task.pull_requests.iter().any(|other| other.state.is_under_way()) {
        "another of its pull requests is still open"
    } else if !reopened.then("LIMIT 1").rows(&mut write.tx).await?.is_empty() {
        "it was reopened after the merge"
    } else {
        return Ok(Completion::Due(Box::new(task)));
    };
    Ok(Completion::Declined(reason))
}

/// Completes a task as its page would, which also ends the run of an agent that holds it.
pub(crate) async fn complete_on_merge(write: &mut Write, task: Task) -> Result<Event> {
    let is_started = matches!(task.status, TaskStatus::InProgress | TaskStatus::Review);
    let action = if is_started { TaskAction::Complete } else { TaskAction::Close };
    let done = State::of(&task).apply(action, attempt(&write.actor, &task)?, None)?;
    note_action(&write.actor, &task, action);
    Ok(advance(write, task, action, done, None).await?.1)
}
