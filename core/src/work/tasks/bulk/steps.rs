//! A bulk change to one task: an edit, an assignment and a move. Each is judged and logged as if it came by itself, and
//! they commit together.

use muster_model::tasks::machine::{State, TaskAction};
use muster_model::tasks::{ActionInput, Task, TaskChange, TaskStatus};
use muster_model::{Permission, Result};

use super::operation::CheckedChange;
use crate::access::Write;
use crate::access::audit::Event;
use crate::text::fold::name_key;
use crate::work::comments::CommentText;
use crate::work::tasks::act::{advance, attempt, decide};
use crate::work::tasks::edit::edit;
use crate::work::tasks::record::{complete, whole};

struct Steps {
    write: Write,
    task: Task,
    /// The last step's event, which goes with the commit unless another step follows.
    unlogged: Option<Event>,
}

pub(super) async fn take(write: Write, task: Task, change: &CheckedChange, comment: &CommentText) -> Result<Task> {
    let mut steps = Steps { write, task, unlogged: None };
    steps.edit_fields(change).await?;
    // The way back to the queue clears the assignee, while the way into progress needs one.
    if change.status == Some(TaskStatus::Todo) {
        steps.move_to(change.status, comment).await?;
    }
    steps.assign(change).await?;
    steps.move_to(change.status, comment).await?;

    let Steps { mut write, mut task, unlogged } = steps;
    complete(&mut write.tx, vec![&mut task]).await?;
    if let Some(event) = unlogged {
        write.commit(event).await?;
    }
    Ok(task)
}

impl Steps {
    async fn edit_fields(&mut self, change: &CheckedChange) -> Result<()> {
        let has_labels = !change.added_labels.is_empty() || !change.removed_labels.is_empty();
        if !has_labels && change.edit == TaskChange::default() {
            return Ok(());
        }
        self.write.actor.require(Permission::TaskUpdate)?;
        let before = whole(&mut self.write.tx, self.task.clone()).await?;
        let kept = before.labels.iter().filter(|name| !change.removed_labels.contains(&name_key(name)));
        let labels = has_labels.then(|| kept.chain(&change.added_labels).cloned().collect());
        (self.task, self.unlogged) =
            edit(&mut self.write, before, TaskChange { labels, ..change.edit.clone() }).await?;
        Ok(())
    }

    async fn assign(&mut self, change: &CheckedChange) -> Result<()> {
        let present = self.task.assignee_id.as_ref().map(ToString::to_string);
        let Some(member_id) = change.assignee_id.clone().filter(|wanted| *wanted != present) else { return Ok(()) };
        self.act(TaskAction::Assign, ActionInput { member_id, ..ActionInput::default() }, None).await
    }

    async fn move_to(&mut self, status: Option<TaskStatus>, comment: &CommentText) -> Result<()> {
        let Some(status) = status.filter(|status| *status != self.task.status) else { return Ok(()) };
        let actor = &self.write.actor;
        actor.require(Permission::ProjectRead)?;
        let action = actor.check(State::of(&self.task).move_to(status, attempt(actor, &self.task)?))?;
        let input = ActionInput { comment: Some(comment.body.clone()), ..ActionInput::default() };
        self.act(action, input, Some(comment)).await
    }

    async fn act(&mut self, action: TaskAction, input: ActionInput, comment: Option<&CommentText>) -> Result<()> {
        let (after, has_comment) = decide(&mut self.write, &self.task, action, &input).await?;
        if let Some(event) = self.unlogged.take() {
            self.write.record(event).await?;
        }
        let comment = comment.filter(|_| has_comment).cloned();
        let (task, event) = advance(&mut self.write, self.task.clone(), action, after, comment).await?;
        (self.task, self.unlogged) = (task, Some(event));
        Ok(())
    }
}
