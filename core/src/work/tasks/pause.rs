//! What pausing all agents does to their runs.

use muster_model::Result;
use muster_model::runs::WaitReason;
use muster_model::tasks::Task;

use super::record::select;
use super::release::return_to_wait;
use crate::access::{MOST_CONSEQUENCES, Write};

/// Every run is marked first. So a job stops those for which this write has no room even if the pause is over by then,
/// since their workers have left them, and stops none that began afterwards.
pub(crate) async fn stop_every_run(write: &mut Write) -> Result<()> {
    let mark = "UPDATE runs SET wait_reason = $2 WHERE workspace_id = $1 AND ended_at IS NULL";
    sql!(mark, write.actor.workspace.id, WaitReason::AgentsPaused).execute(&mut write.tx).await?;
    stop_paused_runs(write).await
}

pub(crate) async fn stop_paused_runs(write: &mut Write) -> Result<()> {
    let held = select()
        .with(
            "WHERE t.status = 'in_progress' AND t.id IN (SELECT task_id FROM runs WHERE workspace_id = ?",
            &write.actor.workspace.id,
        )
        .with("AND ended_at IS NULL AND wait_reason = ?)", WaitReason::AgentsPaused)
        .with("ORDER BY t.id LIMIT ?", MOST_CONSEQUENCES as i64 + 1);
    for task in held.all::<Task>(&mut write.tx).await? {
        if !write.has_room_for_a_consequence() {
            break;
        }
        return_to_wait(write, task, WaitReason::AgentsPaused).await?;
    }
    Ok(())
}
