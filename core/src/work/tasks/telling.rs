//! Whom an action on a task concerns directly. Its followers are told by the inbox itself.

use muster_model::Result;
use muster_model::inbox::InboxKind;
use muster_model::tasks::machine::{State, TaskAction};
use muster_model::tasks::{Task, TaskStatus};

use super::reviewers;
use crate::access::Write;
use crate::work::inbox;

pub(super) async fn tell(write: &mut Write, task: &Task, action: TaskAction, before: &State) -> Result<()> {
    if before.status == TaskStatus::Review && task.status != TaskStatus::Review {
        inbox::settle_reviews(write, &task.id).await?;
    }
    let assignee = task.assignee_id.as_slice();
    if let Some(former) = before.assignee.as_ref().filter(|_| task.assignee_id != before.assignee) {
        inbox::settle_assignment(write, &task.id, former).await?;
        if before.holder().is_some() {
            inbox::notify(write, task, InboxKind::TakenAway, std::slice::from_ref(former)).await?;
        }
    }
    match action {
        TaskAction::Assign | TaskAction::Handoff if task.assignee_id != before.assignee => {
            inbox::notify(write, task, InboxKind::Assignment, assignee).await
        }
        TaskAction::RequestChanges => inbox::notify(write, task, InboxKind::ChangesRequested, assignee).await,
        TaskAction::Block => inbox::notify(write, task, InboxKind::Blocked, assignee).await,
        TaskAction::Cancel => inbox::notify(write, task, InboxKind::Cancelled, assignee).await,
        TaskAction::Fail => {
            let concerned = [Some(task.creator_id.clone()), write.actor.member.sponsor_id.clone()];
            inbox::notify(write, task, InboxKind::Failed, &Vec::from_iter(concerned.into_iter().flatten())).await
        }
        TaskAction::SubmitReview => reviewers::ask(write, task).await,
        TaskAction::Complete | TaskAction::Close if assignee.contains(&write.actor.member.id) => {
            let sponsor = write.actor.member.sponsor_id.clone();
            inbox::notify(write, task, InboxKind::Completed, sponsor.as_slice()).await
        }
        _ => Ok(()),
    }
}
