//! A project's row.

use muster_model::ids::{ProjectId, WorkspaceId};
use muster_model::projects::Project;
use muster_model::{Permissions, Result};

use crate::access::audit::Subject;
use crate::store::{Connection, FromRow, Query, Row};

macro_rules! key {
    () => {
        "COALESCE(p.key, 'P' || upper(substr(p.id, 30)))"
    };
}

/// The key of `projects p`. One that a server of 0.1.0 made goes by the end of its id until the upkeep gives it a key.
pub(crate) const KEY: &str = key!();

/// Of `projects p`, named so that they can stand beside another table's.
pub(crate) const COLUMNS: &str = concat!(
    key!(),
    " AS p_key, p.id AS p_id, p.workspace_id AS p_workspace_id, p.slug AS p_slug,
    p.name AS p_name, p.summary AS p_summary, p.access AS p_access,
    p.is_public AS p_is_public, p.join_mode AS p_join_mode, p.cta_enabled AS p_cta_enabled,
    p.human_approval AS p_human_approval, p.retention_days AS p_retention_days, p.created_at AS p_created_at,
    p.members_maintain AS p_members_maintain, p.version AS p_version"
);

impl FromRow for Project {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            id: row.get("p_id")?,
            workspace_id: row.get("p_workspace_id")?,
            slug: row.get("p_slug")?,
            key: row.get("p_key")?,
            name: row.get("p_name")?,
            description: row.get("p_summary")?,
            access: row.get("p_access")?,
            is_public: row.get("p_is_public")?,
            join_mode: row.get("p_join_mode")?,
            cta_enabled: row.get("p_cta_enabled")?,
            human_approval: row.get("p_human_approval")?,
            members_maintain: row.get("p_members_maintain")?,
            retention_days: row.get("p_retention_days")?,
            created_at: row.get("p_created_at")?,
            version: row.get("p_version")?,
            permissions: Permissions::NONE,
        })
    }
}

impl Subject for Project {
    const KIND: &'static str = "project";

    fn id_and_name(&self) -> (String, String) {
        (self.id.to_string(), self.name.clone())
    }
}

/// The start of a query on `projects p`.
pub(crate) fn select() -> Query {
    sql!("SELECT").then(COLUMNS).then("FROM projects p")
}

pub(crate) async fn load(db: &mut Connection, id: &ProjectId) -> Result<Project> {
    select().with("WHERE p.id = ?", id).one(db).await
}

/// All of a workspace's projects by name, before any reader's rights are applied.
pub(crate) async fn all(db: &mut Connection, workspace_id: &WorkspaceId) -> Result<Vec<Project>> {
    select()
        .with("WHERE p.workspace_id = ? AND NOT p.is_deleted ORDER BY p.folded_name, p.id", workspace_id)
        .all(db)
        .await
}
