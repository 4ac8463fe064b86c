//! What outlasts one claim of a task: whether its holder was chosen for it, and how many leases in a row ran out.

use muster_model::Result;
use muster_model::ids::TaskId;
use muster_model::tasks::Task;
use muster_model::tasks::machine::State;

use crate::store::Transaction;

/// `is_chosen` says that someone assigned or handed the task to its holder, who did not just take it from the queue.
pub(super) async fn begin(tx: &mut Transaction, task_id: &TaskId, is_chosen: bool) -> Result<()> {
    let begin = "INSERT INTO task_claims (task_id, is_chosen, lapses) VALUES ($1, $2, 0)
                 ON CONFLICT (task_id) DO UPDATE SET is_chosen = $2";
    sql!(begin, task_id, is_chosen).execute(tx).await.map(drop)
}

/// Where a task goes when its holder stops without giving it up: back to the queue, and still theirs if they were chosen.
pub(super) async fn state_after_a_stop(tx: &mut Transaction, task: &Task) -> Result<State> {
    let is_chosen = sql!("SELECT 1 FROM task_claims WHERE task_id = $1 AND is_chosen", task.id).exists(tx).await?;
    Ok(State { assignee: task.assignee_id.clone().filter(|_| is_chosen), ..State::QUEUED })
}

/// Returns how many leases in a row have run out, counting this one.
pub(super) async fn count_lapse(tx: &mut Transaction, task_id: &TaskId) -> Result<i64> {
    let count = "INSERT INTO task_claims (task_id, is_chosen, lapses) VALUES ($1, FALSE, 1)
                 ON CONFLICT (task_id) DO UPDATE SET lapses = task_claims.lapses + 1 RETURNING lapses";
    sql!(count, task_id).one(tx).await
}

pub(super) async fn forget_lapses(tx: &mut Transaction, task_id: &TaskId) -> Result<()> {
    sql!("UPDATE task_claims SET lapses = 0 WHERE task_id = $1", task_id).execute(tx).await.map(drop)
}
