//! Whom the log can be filtered by.

use muster_model::ids::MemberId;
use muster_model::members::MemberStatus;
use muster_model::{Permission, Result, limits};

use crate::access::{Place, Read};
use crate::{Caller, Muster};

/// No index leads from a project to its actors, so only its latest entries are looked through.
const ENTRIES_OF_A_PROJECT: i64 = 10_000;

impl Muster {
    /// The id and name of those who acted in the workspace, or in `project`, and whether they have since gone. Present
    /// and former members each get a page of their own, so that many of one kind do not crowd out the other.
    pub async fn audit_actors(
        &self,
        caller: &Caller,
        workspace: &str,
        project: Option<&str>,
    ) -> Result<Vec<(MemberId, String, bool)>> {
        let Read { mut db, actor } = match project {
            Some(project) => self.read(caller, Place::Project(project), Permission::ProjectAudit).await?,
            None => self.read(caller, Place::Workspace(workspace), Permission::AuditRead).await?,
        };
        let mut actors = Vec::new();
        for (status, is_former) in [("AND m.status <> ?", false), ("AND m.status = ?", true)] {
            let members =
                sql!("SELECT m.id, m.display_name FROM members m WHERE m.workspace_id = $1", actor.workspace.id)
                    .with(status, MemberStatus::Inactive);
            let acted = match actor.project_id() {
                Some(project_id) => members
                    .with("AND m.id IN (SELECT actor_id FROM events WHERE workspace_id = ?", &actor.workspace.id)
                    .with("AND project_id = ?", project_id)
                    .with("ORDER BY seq DESC LIMIT ?)", ENTRIES_OF_A_PROJECT),
                None => members.then(
                    "AND EXISTS (SELECT 1 FROM events e WHERE e.workspace_id = m.workspace_id AND e.actor_id = m.id)",
                ),
            };
            let page = acted.with("ORDER BY m.folded_name, m.id LIMIT ?", i64::from(limits::MAX_PAGE_SIZE));
            let found: Vec<(MemberId, String)> = page.all(&mut db).await?;
            actors.extend(found.into_iter().map(|(id, name)| (id, name, is_former)));
        }
        Ok(actors)
    }
}
