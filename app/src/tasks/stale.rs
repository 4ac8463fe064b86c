//! Which columns of a board some events have changed.

use muster_model::Keyed;
use muster_model::audit::Action;
use muster_model::live::Frame;
use muster_model::tasks::{Column, TaskStatus};

/// `None` if the events do not say, and any column may have.
pub(super) fn stale_columns(board: &[Column], events: &[Frame]) -> Option<Vec<TaskStatus>> {
    let mut stale = Vec::new();
    let mut places: Vec<_> =
        board.iter().flat_map(|column| &column.tasks.items).map(|task| (task.id.to_string(), task.status)).collect();
    for event in events {
        let id = event.data.get("task_id").filter(|_| event.noun() == "task")?;
        let now = event.data.get("status").and_then(|status| TaskStatus::from_key(status));
        let before = match places.iter().rfind(|(shown, _)| shown == id) {
            Some((_, status)) => *status,
            None => now.filter(|_| event.kind == Action::TaskCreated.key())?,
        };
        let now = now.unwrap_or(before);
        // Any card could wait for a task that is open again.
        if before.is_finished() && !now.is_finished() {
            return None;
        }
        if now.is_finished() || event.kind == Action::TaskDeleted.key() {
            let waits = |column: &&Column| column.tasks.items.iter().any(|task| task.open_dependencies > 0);
            stale.extend(board.iter().filter(waits).map(|column| column.status));
        }
        // The columns are read one after another, so a card that moved meanwhile can stand in two.
        stale.extend(places.iter().filter(|(shown, _)| shown == id).map(|(_, status)| *status).chain([now]));
        places.push((id.clone(), now));
    }
    Some(TaskStatus::ALL.iter().copied().filter(|status| stale.contains(status)).collect())
}
