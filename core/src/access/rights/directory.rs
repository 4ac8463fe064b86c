//! A workspace's roles, projects and teams. Every page shows some, and they change only with the access version.

use std::sync::Arc;

use muster_model::ids::TeamId;
use muster_model::projects::Project;
use muster_model::roles::Role;
use muster_model::{Result, limits};

use super::{project_rows, role_rows};
use crate::Muster;
use crate::access::{Actor, Reusable};
use crate::store::Connection;

const BYTES: u64 = 4 * 1024 * 1024;
/// More than a role, a team or a project with the start of its description commonly takes.
const BYTES_AN_ITEM: usize = 1024;

/// All of a workspace's roles, projects and teams, before any reader's rights are applied.
pub(crate) struct Directory {
    pub roles: Vec<Role>,
    /// By name.
    pub projects: Vec<Project>,
    /// By name, and no more than a menu offers.
    pub teams: Vec<(TeamId, String)>,
}

pub(crate) struct Directories(Reusable<Arc<Directory>>);

impl Default for Directories {
    fn default() -> Self {
        Self(Reusable::within(BYTES))
    }
}

impl Muster {
    /// Do not call this in a transaction: it could miss that transaction's own changes.
    pub(crate) async fn directory(&self, db: &mut Connection, actor: &Actor) -> Result<Arc<Directory>> {
        let (Directories(kept), workspace_id) = (&self.0.directories, &actor.workspace.id);
        if let Some(directory) = kept.get(actor, "") {
            return Ok(directory);
        }
        let teams = sql!("SELECT id, name FROM teams WHERE workspace_id = $1", workspace_id)
            .with("ORDER BY folded_name LIMIT ?", i64::from(limits::MAX_PAGE_SIZE));
        let directory = Arc::new(Directory {
            roles: role_rows::all(db, workspace_id).await?,
            projects: project_rows::all(db, workspace_id).await?,
            teams: teams.all(db).await?,
        });
        let items = directory.roles.len() + directory.projects.len() + directory.teams.len();
        kept.keep(actor, String::new(), directory.clone(), None, items * BYTES_AN_ITEM);
        Ok(directory)
    }
}
