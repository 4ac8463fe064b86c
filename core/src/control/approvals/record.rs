//! An approval's row, without its long columns.

use muster_model::approvals::ApprovalStatus;
use muster_model::audit::Action;
use muster_model::ids::{DecisionId, Id, MemberId, ProjectId, RunId, TaskId};
use muster_model::{ErrorCode, Result, Timestamp};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Muster;
use crate::access::audit::Event;
use crate::access::holding::Needs;
use crate::access::{Actor, Write};
use crate::store::{Connection, FromRow, Query, Row};

/// Of `approvals a`. An approval expires at its instant, whether or not the upkeep has come round. `?` is the time.
pub(super) const STATUS: &str = "CASE WHEN a.status = 'pending' AND a.expires_at <= ? THEN 'expired' ELSE a.status END";

pub(super) struct ApprovalRecord {
    pub id: DecisionId,
    pub project_id: Option<ProjectId>,
    pub agent_id: MemberId,
    pub sponsor_id: Option<MemberId>,
    pub credential_id: Option<String>,
    pub run_id: Option<RunId>,
    pub task_id: Option<TaskId>,
    pub status: ApprovalStatus,
    pub answered_by: Option<MemberId>,
    /// That of the [`crate::access::holding::Permit`] which carried it out.
    pub attempt: Option<String>,
    pub needs: Needs,
}

impl FromRow for ApprovalRecord {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            project_id: row.get("project_id")?,
            agent_id: row.get("agent_id")?,
            sponsor_id: row.get("sponsor_id")?,
            credential_id: row.get("credential_id")?,
            run_id: row.get("run_id")?,
            task_id: row.get("task_id")?,
            status: row.get("status")?,
            answered_by: row.get("answered_by")?,
            attempt: row.get("attempt")?,
            needs: from_json(&row.get::<String>("needs")?)?,
        })
    }
}

impl ApprovalRecord {
    /// The start of a query on the workspace's `approvals a` and their agents `m`, to be continued with `AND`.
    pub fn select(actor: &Actor, now: Timestamp) -> Query {
        sql!(
            "SELECT a.id, a.project_id, a.agent_id, m.sponsor_id, a.credential_id, a.run_id, a.task_id, a.answered_by,
                    a.attempt, a.needs,"
        )
        .with(STATUS, now)
        .with(
            "AS status FROM approvals a JOIN members m ON m.id = a.agent_id WHERE a.workspace_id = ?",
            &actor.workspace.id,
        )
    }

    pub async fn by_id(db: &mut Connection, actor: &Actor, id: &str) -> Result<Self> {
        Self::select(actor, actor.facts.now).with("AND a.id = ?", id).one(db).await
    }

    /// The id of what its inbox items and its entries are about.
    pub fn subject_id(&self, actor: &Actor) -> String {
        let in_a_project = self.task_id.as_ref().map(Id::as_str).or(self.project_id.as_ref().map(Id::as_str));
        in_a_project.unwrap_or(actor.workspace.id.as_str()).to_owned()
    }

    /// The log holds none of its words. Its task or project may be gone, and then has no name any more.
    pub async fn entry_about_it(&self, write: &mut Write, action: Action) -> Result<Event> {
        let id = self.subject_id(&write.actor);
        let (kind, name) = match (&self.task_id, &self.project_id) {
            (Some(_), _) => (
                "task",
                "SELECT '#' || CAST(number AS TEXT) FROM tasks WHERE id = $1
                 UNION ALL SELECT '#' || CAST(number AS TEXT) FROM deleted_tasks WHERE id = $1",
            ),
            (None, Some(_)) => ("project", "SELECT name FROM projects WHERE id = $1"),
            (None, None) => ("workspace", "SELECT name FROM workspaces WHERE id = $1"),
        };
        let name: Option<String> = sql!(name, id).optional(&mut write.tx).await?;
        let event = Event::new(action, kind, &id, &name.unwrap_or_else(|| format!("a deleted {kind}")));
        let event = event.in_project(self.project_id.as_ref()).set("decision_id", &self.id);
        Ok(event.change_optional("run_id", None::<&str>, self.run_id.as_ref()))
    }
}

pub(super) fn to_json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(|_| ErrorCode::Internal.into())
}

pub(super) fn from_json<T: DeserializeOwned>(json: &str) -> Result<T> {
    serde_json::from_str(json).map_err(|_| ErrorCode::Internal.into())
}

/// A sealed value opens only as this `column` of this approval.
pub(super) fn sealed(muster: &Muster, id: &DecisionId, column: &str, value: &impl Serialize) -> Result<String> {
    muster.keys().seal(&format!("approval {column} {id}"), to_json(value)?.as_bytes())
}

pub(super) fn unsealed<T: DeserializeOwned>(muster: &Muster, id: &DecisionId, column: &str, text: &str) -> Option<T> {
    serde_json::from_slice(&muster.keys().unseal(&format!("approval {column} {id}"), text)?).ok()
}
