//! A workspace's row.

use muster_model::Result;
use muster_model::ids::WorkspaceId;
use muster_model::workspaces::Workspace;

use crate::store::{Connection, FromRow, Row};

/// Of `workspaces w`, named so that they can stand beside another table's.
pub(crate) const COLUMNS: &str = "w.id AS w_id, w.slug AS w_slug, w.name AS w_name, w.created_at AS w_created_at,
    w.restrict_publishing AS w_restrict_publishing, w.agent_creation AS w_agent_creation, w.version AS w_version,
    w.timezone AS w_timezone,
    w.agents_paused AS w_agents_paused, w.forbid_inbox_webhooks AS w_forbid_inbox_webhooks,
    w.require_sso AS w_require_sso, w.require_second_factor AS w_require_second_factor,
    w.fresh_sign_in_days AS w_fresh_sign_in_days";
/// The same without what 0.1.0 lacks, for commands that read a database without migrating it.
pub(crate) const IN_ANY_SCHEMA: &str = "w.id AS w_id, w.slug AS w_slug, w.name AS w_name, w.created_at AS w_created_at,
    w.restrict_publishing AS w_restrict_publishing, 'anyone' AS w_agent_creation, CAST(0 AS BIGINT) AS w_version,
    'UTC' AS w_timezone,
    FALSE AS w_agents_paused, FALSE AS w_forbid_inbox_webhooks,
    FALSE AS w_require_sso, FALSE AS w_require_second_factor, CAST(NULL AS BIGINT) AS w_fresh_sign_in_days";

impl FromRow for Workspace {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            id: row.get("w_id")?,
            slug: row.get("w_slug")?,
            name: row.get("w_name")?,
            restrict_publishing: row.get("w_restrict_publishing")?,
            agent_creation: row.get("w_agent_creation")?,
            agents_paused: row.get("w_agents_paused")?,
            forbid_inbox_webhooks: row.get("w_forbid_inbox_webhooks")?,
            require_sso: row.get("w_require_sso")?,
            require_second_factor: row.get("w_require_second_factor")?,
            fresh_sign_in_days: row.get("w_fresh_sign_in_days")?,
            timezone: row.get("w_timezone")?,
            version: row.get("w_version")?,
            created_at: row.get("w_created_at")?,
        })
    }
}

pub(crate) async fn load(db: &mut Connection, id: &WorkspaceId) -> Result<Workspace> {
    sql!("SELECT").then(COLUMNS).with("FROM workspaces w WHERE w.id = ?", id).one(db).await
}
