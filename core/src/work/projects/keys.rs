//! A project's key, which no other project of its workspace has.

use std::collections::BTreeSet;

use muster_model::ids::{ProjectId, WorkspaceId};
use muster_model::{Error, Result};

use crate::Muster;
use crate::access::rights::project_rows;
use crate::access::{Upkeep, each_alone};
use crate::store::{Connection, Transaction};
use crate::text::project_key;

impl Muster {
    /// Finds the projects that a server of 0.1.0 has made since the upgrade.
    pub(crate) async fn give_missing_keys(&self, upkeep: &Upkeep) -> Result<()> {
        let keyless = sql!("SELECT id, workspace_id FROM projects WHERE key IS NULL AND NOT is_deleted ORDER BY id");
        let keyless: Vec<(ProjectId, WorkspaceId)> = keyless.all(&mut self.read_as_upkeep(upkeep)).await?;
        each_alone("giving a project its key", keyless, |(id, workspace_id)| async move {
            let mut write = self.tidy_as_upkeep(upkeep).await?;
            write.lock_workspace(&workspace_id).await?;
            let name = sql!("SELECT name FROM projects WHERE id = $1 AND key IS NULL AND NOT is_deleted", id);
            let Some(name) = name.optional::<String>(&mut write.tx).await? else { return Ok(()) };
            let key = choose(&mut write.tx, &workspace_id, None, &name).await?;
            set(&mut write.tx, &id, &key).await?;
            write.announce_unlogged_change(workspace_id).await?;
            write.commit().await
        })
        .await
    }
}

/// The key that is `wanted`, if it is free, or without a wish one that is made from `name`.
pub(super) async fn choose(
    db: &mut Connection,
    workspace_id: &WorkspaceId,
    wanted: Option<&str>,
    name: &str,
) -> Result<String> {
    let taken = sql!("SELECT").then(project_rows::KEY).with("FROM projects p WHERE p.workspace_id = ?", workspace_id);
    let taken = BTreeSet::from_iter(taken.all::<String>(db).await?);
    match wanted {
        Some(key) if taken.contains(key) => {
            Err(Error::invalid("key", "Another project in this workspace has this key. Choose a different one."))
        }
        Some(key) => Ok(key.to_owned()),
        None => Ok(project_key::first_free(name, &taken)),
    }
}

pub(super) async fn set(tx: &mut Transaction, id: &ProjectId, key: &str) -> Result<()> {
    sql!("UPDATE projects SET key = $2 WHERE id = $1", id, key).execute(tx).await.map(drop)
}
