//! The roles of a workspace: those defined in code, and its own.

use muster_model::ids::WorkspaceId;
use muster_model::roles::{Role, SystemRole};
use muster_model::{Error, Keyed, Result};

use crate::access::audit::Subject;
use crate::store::{Connection, FromRow, Row};

impl FromRow for Role {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            key: row.get("key")?,
            name: row.get("name")?,
            description: row.get("description")?,
            permissions: row.get("permissions")?,
        })
    }
}

/// The system roles, and then the workspace's own by key.
pub(crate) async fn all(db: &mut Connection, workspace_id: &WorkspaceId) -> Result<Vec<Role>> {
    let custom = sql!(
        "SELECT key, name, description, permissions FROM roles WHERE workspace_id = $1 ORDER BY key",
        workspace_id
    )
    .all(db)
    .await?;
    Ok(SystemRole::ALL.iter().copied().map(Role::from).chain(custom).collect())
}

pub(crate) async fn find(db: &mut Connection, workspace_id: &WorkspaceId, key: &str) -> Result<Role> {
    if let Some(role) = SystemRole::from_key(key) {
        return Ok(role.into());
    }
    let roles = all(db, workspace_id).await?;
    roles.iter().find(|role| role.key == key).cloned().ok_or_else(|| Error::invalid("role", choices(&roles)))
}

pub(crate) fn choices(roles: &[Role]) -> String {
    format!("Choose one of {}.", roles.iter().map(|role| role.key.as_str()).collect::<Vec<_>>().join(", "))
}

impl Subject for Role {
    const KIND: &'static str = "role";

    fn id_and_name(&self) -> (String, String) {
        (self.key.clone(), self.name.clone())
    }
}
