//! Which action takes a card to a column.

use super::TaskStatus;
use super::machine::{Attempt, State, TaskAction};
use crate::{ErrorCode, Keyed, Result};

impl State {
    /// The action that takes the task to `status`, or why none does. It needs no member: where it is `Assign`, it
    /// returns another's task to the queue by assigning it to nobody.
    pub fn move_to(&self, status: TaskStatus, attempt: Attempt<'_>) -> Result<TaskAction> {
        let is_anothers = self.assignee.as_ref().is_some_and(|assignee| assignee != attempt.actor);
        let mut refusal = None;
        for &action in self.ways_to(status, is_anothers) {
            match self.check(action, attempt) {
                Ok(()) => return Ok(action),
                Err(error) => refusal = refusal.or(Some(error)),
            }
        }
        Err(match refusal {
            Some(error) if error.code == ErrorCode::AlreadyClaimed => {
                error.code.saying(format!("Only the member who holds this task can move it to “{}”.", status.label()))
            }
            Some(error) => error,
            None => ErrorCode::InvalidTransition.saying(self.why_not(status)),
        })
    }

    /// The most fitting first. Its refusal is the one that is given.
    fn ways_to(&self, status: TaskStatus, is_anothers: bool) -> &'static [TaskAction] {
        use TaskAction::*;
        use TaskStatus::*;

        match (self.status, status) {
            (Todo, Backlog) => &[Shelve],
            (Backlog, Todo) => &[Plan],
            (InProgress, Todo) if is_anothers => &[Assign],
            (InProgress, Todo) => &[Release],
            (Failed | Blocked | Cancelled, Todo) => &[Retry],
            (Done, Todo) => &[Reopen],
            (Todo, InProgress) if !is_anothers => &[Claim],
            (Backlog | Todo, InProgress) => &[Start],
            (Review, InProgress) => &[RequestChanges],
            (InProgress, Review) => &[SubmitReview],
            (Review, Done) => &[Approve, Complete],
            (InProgress, Done) => &[Complete],
            (Backlog | Todo | Blocked | Failed, Done) => &[Close],
            (Todo | InProgress, Blocked) => &[Block],
            (InProgress, Failed) => &[Fail],
            (Backlog | Todo | InProgress | Review | Blocked | Failed, Cancelled) => &[Cancel],
            _ => &[],
        }
    }

    fn why_not(&self, status: TaskStatus) -> String {
        use TaskStatus::*;

        let by_way_of = match (self.status, status) {
            (from, to) if from == to => return format!("The task is in “{}” already.", to.label()),
            (Review, _) | (Backlog | Todo, Review | Failed) => InProgress,
            _ => Todo,
        };
        let (from, to, by_way_of) = (self.status.label(), status.label(), by_way_of.label());
        format!("A task cannot go straight from “{from}” to “{to}”. Move it to “{by_way_of}” first.")
    }
}
