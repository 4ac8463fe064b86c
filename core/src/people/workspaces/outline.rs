//! A workspace's roles, projects and teams. Every page shows some, and they change only with the access version.

use std::sync::Arc;

use muster_model::ids::TeamId;
use muster_model::projects::Project;
use muster_model::roles::Role;
use muster_model::{Result, limits};

use crate::Muster;
use crate::access::{Actor, Reusable};
use crate::people::roles;
use crate::store::Connection;
use crate::work::projects;

const BYTES: u64 = 4 * 1024 * 1024;
/// More than a role, a team or a project with the start of its description commonly takes.
const BYTES_AN_ITEM: usize = 1024;

/// All of them, not yet judged for anyone.
pub(crate) struct Outline {
    pub roles: Vec<Role>,
    /// By name.
    pub projects: Vec<Project>,
    /// By name, and no more than a menu offers.
    pub teams: Vec<(TeamId, String)>,
}

pub(crate) struct Outlines(Reusable<Arc<Outline>>);

impl Default for Outlines {
    fn default() -> Self {
        Self(Reusable::within(BYTES))
    }
}

impl Muster {
    /// Not for a transaction, which may have changed what this reads.
    pub(crate) async fn outline(&self, db: &mut Connection, actor: &Actor) -> Result<Arc<Outline>> {
        let (Outlines(kept), workspace_id) = (&self.0.outlines, &actor.workspace.id);
        if let Some(outline) = kept.get(actor, "") {
            return Ok(outline);
        }
        let teams = sql!("SELECT id, name FROM teams WHERE workspace_id = $1", workspace_id)
            .with("ORDER BY folded_name LIMIT ?", i64::from(limits::MAX_PAGE_SIZE));
        let outline = Arc::new(Outline {
            roles: roles::all(db, workspace_id).await?,
            projects: projects::all(db, workspace_id).await?,
            teams: teams.all(db).await?,
        });
        let items = outline.roles.len() + outline.projects.len() + outline.teams.len();
        kept.keep(actor, String::new(), outline.clone(), None, items * BYTES_AN_ITEM);
        Ok(outline)
    }
}
