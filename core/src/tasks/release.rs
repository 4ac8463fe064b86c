//! Returning tasks to the queue when their holder can no longer work on them.

use muster_model::audit::Action;
use muster_model::ids::Id;
use muster_model::tasks::Task;
use muster_model::tasks::machine::State;
use muster_model::{Keyed, Permission, Result};

use super::record::{save, select, set_state};
use crate::access::Write;
use crate::audit::Event;
use crate::project_members::ProjectSeat;
use crate::projects;
use crate::settle::Affected;

pub(crate) async fn release_unfounded(write: &mut Write, affected: Affected<'_>) -> Result<()> {
    let held = select().then("JOIN members m ON m.id = t.assignee_id WHERE t.status = 'in_progress'");
    let held: Vec<Task> = affected.narrow(held).then("ORDER BY t.id").all(&mut write.tx).await?;
    let now = write.muster.now();
    for mut task in held {
        let before = State::of(&task);
        let project = projects::load(&mut write.tx, &task.project_id).await?;
        let holder = before.holder().map(Id::as_str).unwrap_or_default();
        let seat = ProjectSeat::find(&mut write.tx, &project, holder, now).await?;
        if seat.is_some_and(|seat| seat.facts.allows(Permission::TaskClaim)) {
            continue;
        }
        set_state(&mut task, State::QUEUED);
        save(&mut write.tx, &mut task, now).await?;
        let event = Event::about(Action::TaskReleased, &task)
            .in_project(Some(&project.id))
            .change("status", before.status.key(), task.status.key())
            .change_optional("assignee_id", before.assignee, task.assignee_id)
            .set("reason", "its holder lost access");
        write.record(event).await?;
    }
    Ok(())
}
