//! Finding an imported task by what its source called it, such as `ENG-412`.

use muster_model::Result;
use muster_model::ids::{ProjectId, TaskId};

use crate::store::{Connection, Query};
use crate::text::fold::fold;

/// Several imports may have brought the same key.
const MOST_FOUND: i64 = 8;

/// The form in which an old key is stored and looked up.
pub(crate) fn folded_key(key: &str) -> String {
    fold(key.trim().trim_start_matches('#'))
}

/// The tasks in these projects that had the key, the latest first.
pub(crate) async fn find(db: &mut Connection, projects: &[&ProjectId], key: &str) -> Result<Vec<TaskId>> {
    sql!("SELECT came.task_id FROM imported_tasks came WHERE came.folded_key = $1", folded_key(key))
        .with_list("AND (SELECT project_id FROM tasks WHERE id = came.task_id) IN", projects)
        .with("ORDER BY came.task_id DESC LIMIT ?", MOST_FOUND)
        .all(db)
        .await
}

/// Continues a condition on `tasks t` with the alternative that the task had the key.
pub(crate) fn or_had_the_key(condition: Query, key: &str) -> Query {
    condition.with("OR t.id IN (SELECT task_id FROM imported_tasks WHERE folded_key = ?)", folded_key(key))
}
