//! The numbers that a task had in the projects that it was moved from. They lead on to it for whoever may read it where
//! it is now, and tell nobody else anything.

use muster_model::ids::{ProjectId, TaskId};
use muster_model::projects::Project;
use muster_model::tasks::Task;
use muster_model::{Error, Result, Timestamp, limits};

use crate::access::rights::project_rows;
use crate::access::{Actor, Need, Place, Read};
use crate::store::{Connection, FromRow, Row, Transaction};
use crate::{Caller, Muster};

/// So many keys and numbers of one text are looked up.
const MOST_LOOKED_UP: usize = 200;

pub(crate) struct MovedTask {
    pub former_project_key: String,
    pub former_number: i64,
    pub id: TaskId,
    /// The address of its page now.
    pub path: String,
}

/// A project that a task has left.
pub(crate) struct Departure {
    pub project_key: String,
    pub moved_at: Timestamp,
    /// The task's last version there.
    pub version: i64,
}

impl FromRow for Departure {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self { project_key: row.get("project_key")?, moved_at: row.get("moved_at")?, version: row.get("version")? })
    }
}

impl Muster {
    /// The address of the page of the task that had this number in the project with this slug. The caller need not be
    /// able to read that project.
    pub async fn page_of_a_moved_task(&self, caller: &Caller, ws: &str, project: &str, number: i64) -> Result<String> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(ws), Need::Membership).await?;
        let key = sql!("SELECT")
            .then(project_rows::KEY)
            .with("FROM projects p WHERE p.workspace_id = ?", &actor.workspace.id)
            .with("AND p.slug = ?", project);
        let key: String = key.one(&mut db).await?;
        let readable = actor.readable_projects(&mut db).await?;
        let moved = find(&mut db, &actor, &readable, &[key.as_str()], &[number]).await?.pop();
        moved.map(|task| task.path).ok_or_else(Error::not_found)
    }
}

/// The tasks that had one of `numbers` in a project with one of `keys`, and are now in one of the `readable` projects.
pub(crate) async fn find(
    db: &mut Connection,
    actor: &Actor,
    readable: &[Project],
    keys: &[&str],
    numbers: &[i64],
) -> Result<Vec<MovedTask>> {
    if keys.is_empty() {
        return Ok(Vec::new());
    }
    let query = sql!("SELECT f.number AS former_number, t.id, t.project_id, t.number,")
        .then(project_rows::KEY)
        .then("AS former_key FROM projects p JOIN task_former_numbers f ON f.project_id = p.id")
        .with("JOIN tasks t ON t.id = f.task_id WHERE p.workspace_id = ? AND", &actor.workspace.id)
        .then(project_rows::KEY)
        .with_list("IN", &keys[..keys.len().min(MOST_LOOKED_UP)])
        .with_list("AND f.number IN", &numbers[..numbers.len().min(MOST_LOOKED_UP)]);
    let mut found = Vec::new();
    for row in query.rows(db).await? {
        let (project_id, number): (ProjectId, i64) = (row.get("project_id")?, row.get("number")?);
        if let Some(project) = readable.iter().find(|project| project.id == project_id) {
            found.push(MovedTask {
                former_project_key: row.get("former_key")?,
                former_number: row.get("former_number")?,
                id: row.get("id")?,
                path: format!("/w/{}/p/{}/tasks/{number}", actor.workspace.slug, project.slug),
            });
        }
    }
    Ok(found)
}

/// The earliest first.
pub(crate) async fn departures_of(db: &mut Connection, task_id: &str) -> Result<Vec<Departure>> {
    sql!("SELECT f.moved_at, f.version,")
        .then(project_rows::KEY)
        .then("AS project_key FROM task_former_numbers f JOIN projects p ON p.id = f.project_id")
        .with("WHERE f.task_id = ? ORDER BY f.version", task_id)
        .all(db)
        .await
}

/// For a task that is about to leave its project.
pub(crate) async fn keep(tx: &mut Transaction, task: &Task, now: Timestamp) -> Result<()> {
    let keep =
        "INSERT INTO task_former_numbers (project_id, number, task_id, moved_at, version) VALUES ($1, $2, $3, $4, $5)";
    sql!(keep, task.project_id, task.number, task.id, now, task.version).execute(tx).await?;
    let forget = "DELETE FROM task_former_numbers WHERE task_id = $1 AND version <= (
                    SELECT version FROM task_former_numbers WHERE task_id = $1 ORDER BY version DESC LIMIT 1 OFFSET $2)";
    sql!(forget, task.id, limits::FORMER_NUMBERS).execute(tx).await.map(drop)
}
