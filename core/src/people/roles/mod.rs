//! The roles of a workspace: those defined in code, and its own.

mod edit;

use muster_model::ids::WorkspaceId;
use muster_model::permissions::{CatalogueEntry, catalogue};
use muster_model::roles::{Role, RoleInUse, SystemRole};
use muster_model::{Error, Keyed, Page, Permission, Result};

use crate::access::{Place, Read};
use crate::store::{Connection, FromRow, Row};
use crate::{Caller, Muster};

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

impl Muster {
    pub async fn permissions(&self, caller: &Caller) -> Result<Page<CatalogueEntry>> {
        self.identify(&mut self.unscoped().await?, caller).await?;
        Ok(Page::whole(catalogue()))
    }

    pub async fn roles(&self, caller: &Caller, workspace: &str) -> Result<Page<RoleInUse>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Permission::MemberRead).await?;
        Ok(Page::whole(in_use(&mut db, &actor.workspace.id).await?))
    }

    pub async fn role(&self, caller: &Caller, workspace: &str, key: &str) -> Result<RoleInUse> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Permission::MemberRead).await?;
        one_in_use(&mut db, &actor.workspace.id, key).await
    }
}

/// Those defined in code, and then the workspace's own by key.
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

async fn in_use(db: &mut Connection, workspace_id: &WorkspaceId) -> Result<Vec<RoleInUse>> {
    let held = "SELECT role, COUNT(*) FROM members WHERE workspace_id = $1 AND status <> 'inactive' GROUP BY role";
    let offered = "SELECT role, COUNT(*) FROM invitations WHERE workspace_id = $1 AND state = 'open' AND project_id IS NULL GROUP BY role";
    let (held, offered) = (sql!(held, workspace_id).all(db).await?, sql!(offered, workspace_id).all(db).await?);
    let count = |counts: &[(String, i64)], role: &Role| {
        counts.iter().find(|(key, _)| *key == role.key).map_or(0, |(_, count)| *count)
    };
    let describe = |role: Role| RoleInUse {
        id: role.key.clone(),
        system: SystemRole::from_key(&role.key).is_some(),
        member_count: count(&held, &role),
        invitation_count: count(&offered, &role),
        role,
    };
    Ok(all(db, workspace_id).await?.into_iter().map(describe).collect())
}

async fn one_in_use(db: &mut Connection, workspace_id: &WorkspaceId, key: &str) -> Result<RoleInUse> {
    in_use(db, workspace_id).await?.into_iter().find(|role| role.id == key).ok_or_else(Error::not_found)
}
