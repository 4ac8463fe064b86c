//! Creating many imported tasks with a few statements. They arrive in any status, and nobody is told of them.

use std::collections::HashMap;

use muster_model::ids::{ImportId, LabelId, MemberId, TaskId};
use muster_model::import_files::ImportSource;
use muster_model::tasks::{Estimate, Priority, TaskStatus};
use muster_model::{Result, Timestamp, limits};
use serde::{Deserialize, Serialize};

use super::create::take_numbers;
use super::ranks;
use crate::access::Write;
use crate::store::many_rows::insert_rows;
use crate::store::{Connection, Query};
use crate::text::fold::fold;
use crate::work::comments::imported::{self, ImportedComment};
use crate::work::old_keys::folded_key;

/// It waits as JSON in `import_batches`, so this is a released format: add only fields that have a default.
#[derive(Serialize, Deserialize)]
pub(crate) struct ImportedTask {
    pub fingerprint: String,
    pub key: Option<String>,
    pub title: String,
    pub description: String,
    pub status: TaskStatus,
    pub priority: Priority,
    pub labels: Vec<String>,
    /// A person. If the task is in progress, there is one, who may work on tasks.
    pub assignee_id: Option<MemberId>,
    pub estimate: Option<Estimate>,
    pub due_date: Option<String>,
    pub created_at: Option<Timestamp>,
    pub finished_at: Option<Timestamp>,
    pub comments: Vec<ImportedComment>,
}

/// All of it has been checked under the lock. The parent may be an earlier one of the same list.
pub(crate) struct Arrival {
    pub id: TaskId,
    pub task: ImportedTask,
    pub parent_id: Option<TaskId>,
    pub label_ids: Vec<LabelId>,
}

/// Finished tasks keep their own time, and stay out of the queue's daily counts.
pub(crate) async fn bring_in(
    write: &mut Write,
    (import_id, source): (&ImportId, ImportSource),
    arrivals: &[Arrival],
) -> Result<()> {
    if arrivals.is_empty() {
        return Ok(());
    }
    let (first, now) = (take_numbers(write, arrivals.len()).await?, write.muster.now());
    let [mut tasks, mut texts, mut origins, mut labels, mut parents, mut estimates]: [Vec<Query>; 6] =
        Default::default();
    for (Arrival { id, task, parent_id, label_ids }, number) in arrivals.iter().zip(first..) {
        let rank = match task.status.is_finished() {
            true => ranks::if_finished_at(task.finished_at.unwrap_or(now)),
            false => ranks::by_age(task.priority, number),
        };
        tasks.push(sql!(
            "",
            id,
            write.actor.project_id(),
            number,
            task.title,
            task.status,
            task.priority,
            rank,
            task.assignee_id,
            write.actor.member.id,
            task.due_date,
            1_i64,
            task.created_at.unwrap_or(now),
            now,
        ));
        texts.push(sql!("", id, fold(&format!("{}\n{}", task.title, task.description)), task.description));
        let folded = task.key.as_deref().map(folded_key);
        origins.push(sql!("", id, import_id, source, task.fingerprint, task.key, folded, false));
        labels.extend(label_ids.iter().map(|label_id| sql!("", id, label_id)));
        parents.extend(parent_id.iter().map(|parent_id| sql!("", id, parent_id)));
        estimates.extend(task.estimate.map(|estimate| sql!("", id, estimate)));
    }
    let tables = [
        (
            "INSERT INTO tasks (id, project_id, number, title, status, priority, rank, assignee_id, creator_id, due_date,
                                version, created_at, updated_at)",
            tasks,
        ),
        ("INSERT INTO task_texts (task_id, search_text, description)", texts),
        (
            "INSERT INTO imported_tasks (task_id, import_id, source, fingerprint, old_key, folded_key, agents_allowed)",
            origins,
        ),
        ("INSERT INTO task_labels (task_id, label_id)", labels),
        ("INSERT INTO task_parents (task_id, parent_id)", parents),
        ("INSERT INTO task_estimates (task_id, estimate)", estimates),
    ];
    for (start, rows) in tables {
        insert_rows(&mut write.tx, start, rows).await?;
    }
    let comments: Vec<_> = arrivals.iter().map(|arrival| (&arrival.id, arrival.task.comments.as_slice())).collect();
    imported::add_all(write, import_id, &comments).await
}

/// How deep each of the tasks lies, counting the topmost as 1.
pub(crate) async fn levels_of(db: &mut Connection, ids: &[TaskId]) -> Result<HashMap<TaskId, i64>> {
    if ids.is_empty() {
        return Ok(HashMap::new());
    }
    let levels: Vec<(TaskId, i64)> = sql!("WITH RECURSIVE above (lowest, id, level) AS (SELECT id, id, 1 FROM tasks")
        .with_list("WHERE id IN", ids)
        .with(
            "UNION ALL SELECT a.lowest, (SELECT parent_id FROM task_parents WHERE task_id = a.id), a.level + 1
                       FROM above a WHERE a.id IS NOT NULL AND a.level < ?
             ) SELECT lowest, CAST(MAX(level) AS BIGINT) FROM above WHERE id IS NOT NULL GROUP BY lowest",
            limits::TASK_LEVELS,
        )
        .all(db)
        .await?;
    Ok(levels.into_iter().collect())
}
