//! Listing the roles of a workspace, with how many hold each.

mod edit;

use muster_model::ids::WorkspaceId;
use muster_model::permissions::{CatalogueEntry, catalogue};
use muster_model::roles::{Role, RoleInUse, SystemRole};
use muster_model::{Error, Keyed, Page, Permission, Result};

use crate::access::Read;
use crate::access::rights::role_rows;
use crate::store::Connection;
use crate::{Caller, Muster};

impl Muster {
    pub async fn permissions(&self, caller: &Caller) -> Result<Page<CatalogueEntry>> {
        self.outsider(caller).await?;
        Ok(Page::whole(catalogue()))
    }

    pub async fn roles(&self, caller: &Caller, workspace: &str) -> Result<Page<RoleInUse>> {
        let Read { mut db, actor } = self.read_to_manage(caller, workspace, Permission::RoleManage).await?;
        Ok(Page::whole(in_use(&mut db, &actor.workspace.id).await?))
    }

    pub async fn role(&self, caller: &Caller, workspace: &str, key: &str) -> Result<RoleInUse> {
        let Read { mut db, actor } = self.read_to_manage(caller, workspace, Permission::RoleManage).await?;
        one_in_use(&mut db, &actor.workspace.id, key).await
    }
}

async fn in_use(db: &mut Connection, workspace_id: &WorkspaceId) -> Result<Vec<RoleInUse>> {
    let held = "SELECT role, COUNT(*) FROM members WHERE workspace_id = $1 AND status <> 'inactive' GROUP BY role";
    let offered = "SELECT role, COUNT(*) FROM invitations WHERE workspace_id = $1 AND state = 'open' AND project_id IS NULL GROUP BY role";
    let (held, offered) = (sql!(held, workspace_id).all(db).await?, sql!(offered, workspace_id).all(db).await?);
    let count = |counts: &[(String, i64)], role: &Role| {
        counts.iter().find(|(key, _)| *key == role.key).map_or(0, |(_, count)| *count)
    };
    let versions = sql!("SELECT key, version FROM role_versions WHERE workspace_id = $1", workspace_id).all(db).await?;
    let describe = |role: Role| RoleInUse {
        version: count(&versions, &role).max(1),
        id: role.key.clone(),
        system: SystemRole::from_key(&role.key).is_some(),
        member_count: count(&held, &role),
        invitation_count: count(&offered, &role),
        role,
    };
    Ok(role_rows::all(db, workspace_id).await?.into_iter().map(describe).collect())
}

async fn one_in_use(db: &mut Connection, workspace_id: &WorkspaceId, key: &str) -> Result<RoleInUse> {
    in_use(db, workspace_id).await?.into_iter().find(|role| role.id == key).ok_or_else(Error::not_found)
}
