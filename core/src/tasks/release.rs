//! Returning tasks to the queue when their holder can no longer work on them.

use muster_model::audit::Action;
use muster_model::ids::{Id, MemberId, ProjectId};
use muster_model::tasks::Task;
use muster_model::tasks::machine::State;
use muster_model::{Keyed, Permission, Result};

use super::record::{save, select, set_state};
use crate::access::Write;
use crate::audit::Event;
use crate::project_members::ProjectSeat;
use crate::projects;
use crate::settle::Affected;

/// Each holder is judged once in each project, however many tasks they hold there.
pub(crate) async fn release_unfounded(write: &mut Write, affected: Affected<'_>) -> Result<()> {
    let holders = sql!(
        "SELECT DISTINCT t.project_id, m.id FROM tasks t JOIN members m ON m.id = t.assignee_id
         WHERE t.status = 'in_progress'"
    );
    let holders: Vec<(ProjectId, MemberId)> = affected.narrow(holders).then("ORDER BY 1, 2").all(&mut write.tx).await?;
    for (project_id, holder) in holders {
        let project = projects::load(&mut write.tx, &project_id).await?;
        let seat = ProjectSeat::find(&mut write.tx, &project, holder.as_str(), write.muster.now()).await?;
        if !seat.is_some_and(|seat| seat.facts.allows(Permission::TaskClaim)) {
            release_all(write, &project_id, &holder).await?;
        }
    }
    Ok(())
}

async fn release_all(write: &mut Write, project_id: &ProjectId, holder: &MemberId) -> Result<()> {
    let held: Vec<Task> = select()
        .with("WHERE t.status = 'in_progress' AND t.project_id = ?", project_id)
        .with("AND t.assignee_id = ? ORDER BY t.number", holder)
        .all(&mut write.tx)
        .await?;
    for mut task in held {
        let before = State::of(&task);
        set_state(&mut task, State::QUEUED);
        save(&mut write.tx, &mut task, write.muster.now()).await?;
        let event = Event::about(Action::TaskReleased, &task)
            .in_project(Some(project_id))
            .change("status", before.status.key(), task.status.key())
            .change_optional("assignee_id", before.assignee, task.assignee_id)
            .set("reason", "its holder lost access");
        write.record(event).await?;
    }
    Ok(())
}
