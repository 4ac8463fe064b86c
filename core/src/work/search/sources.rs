//! Reading the tasks, comments, goals and knowledge entries that the index has named.

use muster_model::Result;
use muster_model::Timestamp;
use muster_model::ids::{ProjectId, TaskId};
use muster_model::tasks::TaskStatus;

use crate::store::text_index::TextKind;
use crate::store::{Connection, FromRow, Query, Row};

/// For a comment, the title, number and status are its task's.
pub(super) struct Source {
    /// As the index names it.
    pub source_id: String,
    pub id: String,
    pub project_id: ProjectId,
    pub title: String,
    pub written_at: Timestamp,
    pub task_id: Option<TaskId>,
    pub number: Option<i64>,
    pub status: Option<TaskStatus>,
}

impl FromRow for Source {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            source_id: row.get("source_id")?,
            id: row.get("id")?,
            project_id: row.get("project_id")?,
            title: row.get("title")?,
            written_at: row.get("written_at")?,
            task_id: row.get("task_id")?,
            number: row.get("number")?,
            status: row.get("status")?,
        })
    }
}

const OF_A_TASK: &str = "t.project_id, t.title, t.id AS task_id, t.number, t.status";
const OF_NO_TASK: &str =
    "project_id, title, CAST(NULL AS TEXT) AS task_id, CAST(NULL AS BIGINT) AS number, CAST(NULL AS TEXT) AS status";

pub(super) async fn load(db: &mut Connection, kind: TextKind, ids: &[&str]) -> Result<Vec<Source>> {
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    let query = match kind {
        TextKind::Task => sql!("SELECT t.id AS source_id, t.id, t.updated_at AS written_at,")
            .then(OF_A_TASK)
            .with_list("FROM tasks t WHERE t.id IN", ids),
        TextKind::Comment => sql!("SELECT c.id AS source_id, c.id, c.created_at AS written_at,")
            .then(OF_A_TASK)
            .with_list("FROM comments c JOIN tasks t ON t.id = c.task_id WHERE c.id IN", ids),
        TextKind::Goal => sql!("SELECT id AS source_id, id, created_at AS written_at,")
            .then(OF_NO_TASK)
            .with_list("FROM goals WHERE id IN", ids),
        TextKind::Knowledge => entries(
            sql!("SELECT project_id || ' ' || key AS source_id, key AS id, updated_at AS written_at,").then(OF_NO_TASK),
            ids,
        ),
    };
    query.all(db).await
}

/// Each source's id with its text as it was written, without the title.
pub(super) async fn texts(db: &mut Connection, kind: TextKind, ids: &[&str]) -> Result<Vec<(String, String)>> {
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    let query = match kind {
        TextKind::Task => sql!("SELECT task_id, description FROM task_texts").with_list("WHERE task_id IN", ids),
        TextKind::Comment => sql!("SELECT id, body FROM comments").with_list("WHERE id IN", ids),
        TextKind::Goal => sql!("SELECT id, description FROM goals").with_list("WHERE id IN", ids),
        // Each tag stands between two line breaks.
        TextKind::Knowledge => entries(sql!("SELECT project_id || ' ' || key, content || tags || key"), ids),
    };
    query.all(db).await
}

/// The first two lists lead to the primary key, and the third drops the pairs that nobody asked for.
fn entries(select: Query, ids: &[&str]) -> Query {
    let (projects, keys): (Vec<_>, Vec<_>) = ids.iter().filter_map(|id| id.split_once(' ')).unzip();
    let projects = std::collections::BTreeSet::from_iter(projects);
    select
        .with_list("FROM knowledge WHERE project_id IN", projects)
        .with_list("AND key IN", keys)
        .with_list("AND project_id || ' ' || key IN", ids)
}
