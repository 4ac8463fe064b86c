//! Which task is part of which. A tree stays inside one project, free of cycles, and at most [`limits::TASK_LEVELS`] deep.
//! Every change to it holds the workspace's lock, so two of them cannot together break what each has checked.

use muster_model::ids::TaskId;
use muster_model::tasks::reference::task_key;
use muster_model::tasks::{ParentTask, Task};
use muster_model::{Error, ErrorCode, Result, limits};

use super::dependencies::find;
use crate::access::Write;
use crate::store::{Connection, Transaction};

const FIELD: &str = "parent_id";

/// Makes one task a sub-task of another, in place of any parent that it had. `tx` must hold the workspace's lock. It
/// checks no right and logs nothing. A link that breaks a rule gives [`ErrorCode::Invalid`], and leaves `tx` as it was.
///
/// To create a sub-task, give `parent_id` to [`super::create()`].
pub(crate) async fn link(tx: &mut Transaction, task_id: &TaskId, parent_id: &TaskId) -> Result<()> {
    let above = "WITH RECURSIVE above (id, level) AS (
                   SELECT id, 1 FROM tasks WHERE id = $1 AND project_id = (SELECT project_id FROM tasks WHERE id = $2)
                   UNION ALL SELECT up.parent_id, a.level + 1 FROM task_parents up JOIN above a ON a.id = up.task_id
                   WHERE a.level < $3
                 )
                 SELECT id FROM above";
    let above: Vec<TaskId> = sql!(above, parent_id, task_id, limits::TASK_LEVELS).all(tx).await?;
    if above.is_empty() {
        return Err(not_of_this_project());
    }
    if above.contains(task_id) {
        return Err(Error::invalid(
            FIELD,
            "That would close a cycle. Choose neither this task nor one of its sub-tasks.",
        ));
    }
    let height = "WITH RECURSIVE below (id, level) AS (
                    SELECT id, 1 FROM tasks WHERE id = $1
                    UNION ALL SELECT down.task_id, b.level + 1 FROM task_parents down JOIN below b ON b.id = down.parent_id
                    WHERE b.level < $2
                  )
                  SELECT CAST(MAX(level) AS BIGINT) FROM below";
    let height: i64 = sql!(height, task_id, limits::TASK_LEVELS).one(tx).await?;
    if above.len() as i64 + height > limits::TASK_LEVELS {
        let most = limits::TASK_LEVELS;
        let problem =
            format!("Tasks nest at most {most} levels deep, counting their sub-tasks. Choose a parent further up.");
        return Err(Error::invalid(FIELD, problem));
    }
    let insert = "INSERT INTO task_parents (task_id, parent_id) VALUES ($1, $2)
                  ON CONFLICT (task_id) DO UPDATE SET parent_id = $2";
    sql!(insert, task_id, parent_id).execute(tx).await.map(drop)
}

/// Gives the task the parent that an input names, or none.
pub(super) async fn set_parent(write: &mut Write, task: &mut Task, reference: Option<&str>) -> Result<()> {
    let Some(reference) = reference else {
        (task.parent_id, task.parent) = (None, None);
        return unlink(&mut write.tx, &task.id).await.map(drop);
    };
    let Task { id, number, key, title, .. } = find(write, reference).await?.ok_or_else(not_of_this_project)?;
    if task.parent_id.as_ref() != Some(&id) {
        link(&mut write.tx, &task.id, &id).await?;
    }
    (task.parent_id, task.parent) = (Some(id), Some(ParentTask { number, key, title }));
    Ok(())
}

/// Returns the parent that the task had.
pub(super) async fn unlink(tx: &mut Transaction, task_id: &TaskId) -> Result<Option<TaskId>> {
    sql!("DELETE FROM task_parents WHERE task_id = $1 RETURNING parent_id", task_id).optional(tx).await
}

/// The task's parent as the log names it.
pub(super) fn parent_number(task: &Task) -> Option<String> {
    task.parent.as_ref().map(|parent| format!("#{}", parent.number))
}

/// While a task was deleted, its relatives may have moved, grown or been linked the opposite way. It keeps the sub-tasks
/// that still fit, and then its parent if that does.
pub(super) async fn mend_around(tx: &mut Transaction, task: &Task) -> Result<()> {
    let parent_id = unlink(tx, &task.id).await?;
    let misfits = "WITH RECURSIVE below (branch, id, level) AS (
                     SELECT task_id, task_id, 2 FROM task_parents WHERE parent_id = $1
                     UNION ALL SELECT b.branch, down.task_id, b.level + 1
                     FROM task_parents down JOIN below b ON b.id = down.parent_id WHERE b.level <= $3
                   )
                   DELETE FROM task_parents WHERE task_id IN (
                     SELECT b.branch FROM below b JOIN tasks t ON t.id = b.id WHERE b.level > $3 OR t.project_id <> $2
                   )";
    sql!(misfits, task.id, task.project_id, limits::TASK_LEVELS).execute(tx).await?;
    let Some(parent_id) = parent_id else { return Ok(()) };
    match link(tx, &task.id, &parent_id).await {
        Err(refusal) if refusal.code == ErrorCode::Invalid => Ok(()),
        linked => linked,
    }
}

/// Adds the parents' titles and the sub-tasks' progress. Tasks that have neither cost no query.
pub(super) async fn complete(db: &mut Connection, tasks: &mut [&mut Task]) -> Result<()> {
    let parent_ids: Vec<TaskId> = tasks.iter().filter_map(|task| task.parent_id.clone()).collect();
    if !parent_ids.is_empty() {
        for row in sql!("SELECT id, number, title FROM tasks").with_list("WHERE id IN", parent_ids).rows(db).await? {
            let (id, number, title): (TaskId, i64, String) = (row.get("id")?, row.get("number")?, row.get("title")?);
            for task in tasks.iter_mut().filter(|task| task.parent_id.as_ref() == Some(&id)) {
                let project_key = task.key.split('-').next().unwrap_or_default();
                task.parent = Some(ParentTask { number, key: task_key(project_key, number), title: title.clone() });
            }
        }
    }
    let parent_ids: Vec<TaskId> =
        tasks.iter().filter(|task| task.sub_tasks.total > 0).map(|task| task.id.clone()).collect();
    if !parent_ids.is_empty() {
        let counts = sql!(
            "SELECT down.parent_id, COUNT(*) FILTER (WHERE part.status = 'done') AS done,
               COUNT(*) FILTER (WHERE part.status = 'cancelled') AS cancelled
             FROM task_parents down JOIN tasks part ON part.id = down.task_id"
        );
        for row in counts.with_list("WHERE down.parent_id IN", parent_ids).then("GROUP BY 1").rows(db).await? {
            let id: TaskId = row.get("parent_id")?;
            for task in tasks.iter_mut().filter(|task| task.id == id) {
                (task.sub_tasks.done, task.sub_tasks.cancelled) = (row.get("done")?, row.get("cancelled")?);
            }
        }
    }
    Ok(())
}

fn not_of_this_project() -> Error {
    Error::invalid(FIELD, "Choose a task of this project, by its id, number or key.")
}
