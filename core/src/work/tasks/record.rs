//! A task's row.

use muster_model::ids::TaskId;
use muster_model::tasks::machine::State;
use muster_model::tasks::reference::task_key;
use muster_model::tasks::{SubTaskProgress, Task, TaskStatus};
use muster_model::{Error, Result, Timestamp};

use super::goal_changes::Contribution;
use super::{ranks, sub_tasks};
use crate::access::Write;
use crate::access::audit::Subject;
use crate::access::rights::{Names, project_rows};
use crate::store::{Connection, FromRow, Query, Row, Transaction};
use crate::text::fold::fold;
use crate::work::comments::TaskRef;

impl FromRow for Task {
    /// Reads the task without its labels, names and description.
    fn from_row(row: &Row) -> Result<Self> {
        let task = Self {
            id: row.get("id")?,
            project_id: row.get("project_id")?,
            number: row.get("number")?,
            key: task_key(&row.get::<String>("project_key")?, row.get("number")?),
            title: row.get("title")?,
            description: None,
            status: row.get("status")?,
            priority: row.get("priority")?,
            labels: Vec::new(),
            assignee_id: row.get("assignee_id")?,
            assignee: None,
            reviewer_id: row.get("reviewer_id")?,
            reviewer: None,
            creator_id: row.get("creator_id")?,
            due_date: row.get("due_date")?,
            goal_id: row.get("goal_id")?,
            estimate: row.get("estimate")?,
            ordered_by_hand: false,
            parent_id: row.get("parent_id")?,
            parent: None,
            sub_tasks: SubTaskProgress { total: row.get("sub_tasks")?, done: 0, cancelled: 0 },
            open_dependencies: row.get("open_dependencies")?,
            imported: super::origin::of_row(row)?,
            pull_requests: super::pull_requests::of_row(row)?,
            lease_expires_at: row.get("lease_expires_at")?,
            attempts: row.get("attempts")?,
            run_id: row.get("run_id")?,
            version: row.get("version")?,
            created_at: row.get("created_at")?,
            updated_at: row.get("updated_at")?,
        };
        Ok(Self { ordered_by_hand: ranks::is_by_hand(&task, row.get("rank")?), ..task })
    }
}

impl Subject for Task {
    const KIND: &'static str = TaskRef::KIND;

    fn id_and_name(&self) -> (String, String) {
        task_ref(self).id_and_name()
    }
}

pub(super) fn task_ref(task: &Task) -> TaskRef {
    TaskRef { id: task.id.clone(), number: task.number }
}

/// The start of a query on `tasks t`.
pub(crate) fn select() -> Query {
    columns().then("FROM tasks t")
}

/// The start of [`select`], to which more columns can be added.
pub(crate) fn columns() -> Query {
    super::pull_requests::with_column(super::origin::with_column(own_columns()))
}

fn own_columns() -> Query {
    sql!(
        "SELECT t.id, t.project_id, t.number, t.title, t.status, t.priority, t.rank, t.assignee_id, t.reviewer_id,
           t.creator_id, t.due_date, t.goal_id, t.lease_expires_at, t.attempts, t.version, t.created_at, t.updated_at,
           (SELECT COUNT(*) FROM task_dependencies d JOIN tasks needed ON needed.id = d.depends_on_id
            WHERE d.task_id = t.id AND needed.status NOT IN ('done', 'cancelled')) AS open_dependencies,
           (SELECT up.parent_id FROM task_parents up WHERE up.task_id = t.id) AS parent_id,
           (SELECT COUNT(*) FROM task_parents down WHERE down.parent_id = t.id) AS sub_tasks,
           (SELECT sized.estimate FROM task_estimates sized WHERE sized.task_id = t.id) AS estimate,
           (SELECT r.id FROM runs r WHERE r.task_id = t.id ORDER BY r.id DESC LIMIT 1) AS run_id,
           (SELECT"
    )
    .then(project_rows::KEY)
    .then("FROM projects p WHERE p.id = t.project_id) AS project_key")
}

/// Loads the task's own row. `id` must be the task that the caller was authorized at.
pub(crate) async fn load(db: &mut Connection, id: &str) -> Result<Task> {
    select().with("WHERE t.id = ?", id).one(db).await
}

/// For a write that was admitted to a project, from which the task may have been moved since it was chosen.
pub(super) async fn load_here(write: &mut Write, id: &str) -> Result<Task> {
    let query = select().with("WHERE t.id = ?", id).with("AND t.project_id = ?", write.actor.project_id());
    query.one(&mut write.tx).await
}

/// Adds labels, names, parents and progress, in a few queries for any number of tasks.
pub(crate) async fn complete(db: &mut Connection, mut tasks: Vec<&mut Task>) -> Result<()> {
    if tasks.is_empty() {
        return Ok(());
    }
    let members =
        tasks.iter().flat_map(|task| [task.assignee_id.clone(), task.reviewer_id.clone()]).flatten().collect();
    let names = Names::load(db, members).await?;
    let labels: Vec<(TaskId, String)> =
        sql!("SELECT tl.task_id, l.name FROM task_labels tl JOIN labels l ON l.id = tl.label_id")
            .with_list("WHERE tl.task_id IN", tasks.iter().map(|task| task.id.clone()).collect::<Vec<_>>())
            .then("ORDER BY l.folded_name")
            .all(db)
            .await?;
    for task in &mut tasks {
        task.assignee = names.optional(task.assignee_id.as_ref());
        task.reviewer = names.optional(task.reviewer_id.as_ref());
        task.labels = labels.iter().filter(|(id, _)| *id == task.id).map(|(_, name)| name.clone()).collect();
    }
    sub_tasks::complete(db, &mut tasks).await
}

/// Adds the labels, the names and the description, as a single task is returned.
pub(super) async fn whole(db: &mut Connection, mut task: Task) -> Result<Task> {
    complete(db, vec![&mut task]).await?;
    task.description = Some(sql!("SELECT description FROM task_texts WHERE task_id = $1", task.id).one(db).await?);
    Ok(task)
}

pub(super) fn set_state(task: &mut Task, State { status, assignee, reviewer }: State) {
    (task.status, task.assignee_id, task.reviewer_id) = (status, assignee, reviewer);
}

pub(super) async fn set_rank(tx: &mut Transaction, task: &Task, rank: i64) -> Result<()> {
    sql!("UPDATE tasks SET rank = $2 WHERE id = $1", task.id, rank).execute(tx).await.map(drop)
}

pub(super) async fn save_estimate(tx: &mut Transaction, task: &Task) -> Result<()> {
    let set = "INSERT INTO task_estimates (task_id, estimate) VALUES ($1, $2) ON CONFLICT (task_id) DO UPDATE SET estimate = $2";
    let save = match task.estimate {
        Some(estimate) => sql!(set, task.id, estimate),
        None => sql!("DELETE FROM task_estimates WHERE task_id = $1", task.id),
    };
    save.execute(tx).await.map(drop)
}

/// For the columns `task_id`, `search_text` and `description`.
fn with_text(query: Query, task: &Task) -> Result<Query> {
    let description = task.description.as_deref().ok_or_else(Error::not_found)?;
    Ok(query.bind(&task.id).bind(&fold(&format!("{}\n{description}", task.title))).bind(&description))
}

pub(super) async fn insert(tx: &mut Transaction, task: &Task) -> Result<()> {
    let row = sql!(
        "INSERT INTO tasks (id, project_id, number, title, status, priority, rank, assignee_id, creator_id, due_date,
                            goal_id, version, created_at, updated_at, reviewer_id) VALUES",
        task.id,
        task.project_id,
        task.number,
        task.title,
        task.status,
        task.priority,
        ranks::usual(task),
        task.assignee_id,
        task.creator_id,
        task.due_date,
        task.goal_id,
        task.version,
        task.created_at,
        task.updated_at,
        task.reviewer_id,
    );
    row.insert_later(tx).await?;
    with_text(sql!("INSERT INTO task_texts (task_id, search_text, description) VALUES"), task)?
        .insert_later(tx)
        .await?;
    if let Some(estimate) = task.estimate {
        sql!("INSERT INTO task_estimates (task_id, estimate) VALUES", task.id, estimate).insert_later(tx).await?;
    }
    Contribution::default().becomes(Contribution::of(task), tx, task.created_at).await
}

/// Updates the row, as the task's next version.
pub(super) async fn save(tx: &mut Transaction, task: &mut Task, now: Timestamp) -> Result<()> {
    (task.version, task.updated_at) = (task.version + 1, now);
    task.lease_expires_at.take_if(|_| task.status != TaskStatus::InProgress);
    // A finished task keeps its place while it keeps its status, and an unfinished one while it keeps its priority.
    let update = sql!(
        "UPDATE tasks SET title = $2, status = $3, priority = $4, assignee_id = $6, reviewer_id = $7, due_date = $8,
           goal_id = $9, version = $10, updated_at = $11, lease_expires_at = $12, attempts = $13,
           rank = CASE WHEN status = $3 AND $3 IN ('done', 'cancelled') THEN rank
                       WHEN priority = $4 AND status NOT IN ('done', 'cancelled') AND $3 NOT IN ('done', 'cancelled') THEN rank
                       ELSE $5 END
         WHERE id = $1 RETURNING rank",
        task.id,
        task.title,
        task.status,
        task.priority,
        ranks::usual(task),
        task.assignee_id,
        task.reviewer_id,
        task.due_date,
        task.goal_id,
        task.version,
        task.updated_at,
        task.lease_expires_at,
        task.attempts,
    );
    let rank = update.one(tx).await?;
    task.ordered_by_hand = ranks::is_by_hand(task, rank);
    Ok(())
}

pub(super) async fn save_with_text(tx: &mut Transaction, task: &mut Task, now: Timestamp) -> Result<()> {
    save(tx, task, now).await?;
    with_text(sql!("UPDATE task_texts SET search_text = $2, description = $3 WHERE task_id = $1"), task)?
        .execute(tx)
        .await
        .map(drop)
}

/// Counts a task that has just come to its status. The counts are kept apart, so that no retention changes the chart.
pub(super) async fn count_ending(tx: &mut Transaction, task: &Task) -> Result<()> {
    let (finished, failed) = (i64::from(task.status.is_finished()), i64::from(task.status == TaskStatus::Failed));
    if finished + failed == 0 {
        return Ok(());
    }
    sql!(
        "INSERT INTO task_days (project_id, day, finished, failed) VALUES ($1, $2, $3, $4)
         ON CONFLICT (project_id, day) DO UPDATE SET finished = task_days.finished + $3, failed = task_days.failed + $4",
        task.project_id, task.updated_at.day(), finished, failed,
    )
    .execute(tx)
    .await
    .map(drop)
}
