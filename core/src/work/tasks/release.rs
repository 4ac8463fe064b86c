//! Returning tasks to the queue when their holder can no longer work on them.

use muster_model::audit::Action;
use muster_model::ids::{Id, MemberId, ProjectId, TaskId, TokenId};
use muster_model::tasks::Task;
use muster_model::tasks::machine::State;
use muster_model::{Keyed, Permission, Result, Timestamp};

use super::record::{save, select, set_state};
use crate::access::audit::Event;
use crate::access::rights::{MemberInProject, project_rows};
use crate::access::{Affected, Write};
use crate::store::{Query, Transaction};

const LOST_ACCESS: &str = "its holder lost access";

/// Each holder is judged once in each project, however many tasks they hold there.
pub(crate) async fn release_unfounded(write: &mut Write, affected: Affected<'_>) -> Result<()> {
    let holders = sql!(
        "SELECT DISTINCT t.project_id, m.id FROM tasks t JOIN members m ON m.id = t.assignee_id
         WHERE t.status = 'in_progress'"
    );
    let holders: Vec<(ProjectId, MemberId)> = affected.narrow(holders).then("ORDER BY 1, 2").all(&mut write.tx).await?;
    for (project_id, holder) in holders {
        let project = project_rows::load(&mut write.tx, &project_id).await?;
        let member = MemberInProject::find(&mut write.tx, &project, holder.as_str(), write.muster.now()).await?;
        if !member.is_some_and(|member| member.facts.allows(Permission::TaskClaim)) {
            let held = select().with("WHERE t.status = 'in_progress' AND t.project_id = ?", &project_id);
            release(write, held.with("AND t.assignee_id = ?", &holder), LOST_ACCESS).await?;
        }
    }
    Ok(())
}

pub(crate) async fn release_held_by_token(write: &mut Write, token_id: &TokenId) -> Result<()> {
    let held = select().with("WHERE t.lease_expires_at IS NOT NULL AND t.lease_token_id = ?", token_id);
    release(write, held, LOST_ACCESS).await.map(drop)
}

pub(crate) async fn release(write: &mut Write, held: Query, reason: &str) -> Result<Vec<TaskId>> {
    let mut freed = Vec::new();
    for task in held.then("ORDER BY t.id").all::<Task>(&mut write.tx).await? {
        freed.push(task.id.clone());
        let event = requeue(&mut write.tx, task, Action::TaskReleased, write.muster.now()).await?;
        write.record(event.set("reason", reason)).await?;
    }
    Ok(freed)
}

pub(super) async fn requeue(tx: &mut Transaction, mut task: Task, action: Action, now: Timestamp) -> Result<Event> {
    let before = State::of(&task);
    set_state(&mut task, State::QUEUED);
    save(tx, &mut task, now).await?;
    Ok(Event::about(action, &task)
        .in_project(Some(&task.project_id))
        .change("status", before.status.key(), task.status.key())
        .change_optional("assignee_id", before.assignee, task.assignee_id.as_ref()))
}
