//! What listeners may read in a workspace. After a change of access they all ask at once, and share the statements.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use futures::FutureExt;
use muster_model::audit::{Action, AuditEntry, Touches};
use muster_model::ids::{Id, ProjectId, WorkspaceId};
use muster_model::members::Member;
use muster_model::projects::Project;
use muster_model::{Keyed, Permissions, Result, Timestamp};

use super::batch::Batch;
use crate::Muster;
use crate::access::rights::{Grants, project_rows};
use crate::access::{Actor, ReadPass, audit};
use crate::store::Connection;
use crate::store::groups::Groups;

const MEMBERS_AT_ONCE: usize = 64;
/// The most changed projects for which everyone's roles are read. Each project brings a row for all who are in it.
const PROJECTS_AT_ONCE: usize = 8;

pub(super) struct ProjectGrants {
    projects: Vec<Project>,
    grants: Grants,
    /// These grants, and any actor that was read before them, show no change later than this mark.
    pub mark: audit::Mark,
}

pub(super) type SharedGrantReads = Groups<Member, Arc<ProjectGrants>>;

pub(super) fn grant_reads() -> SharedGrantReads {
    Groups::of_up_to(MEMBERS_AT_ONCE)
}

impl ProjectGrants {
    pub async fn read(muster: &Muster, actor: &Actor) -> Result<Arc<Self>> {
        let (reader, pass, workspace_id) = (muster.clone(), actor.read_pass(), actor.workspace.id.clone());
        let work =
            move |members| Self::read_for_all(reader.clone(), pass.clone(), workspace_id.clone(), members).boxed();
        muster.0.hub.grant_reads.join(actor.workspace.id.as_str(), actor.member.clone(), work).await
    }

    async fn read_for_all(
        muster: Muster,
        pass: ReadPass,
        workspace_id: WorkspaceId,
        members: Vec<Member>,
    ) -> Result<Vec<Arc<Self>>> {
        let mut db = muster.read_as_member_again(&pass);
        let project_grants = Self {
            grants: Grants::load(&mut db, &members.iter().collect::<Vec<_>>(), None).await?,
            projects: project_rows::all(&mut db, &workspace_id).await?,
            mark: audit::mark(&mut db, &workspace_id).await?,
        };
        Ok(std::iter::repeat_n(Arc::new(project_grants), members.len()).collect())
    }

    /// The projects that the actor may read, with what they may do in each.
    pub fn readable(&self, actor: &Actor) -> HashMap<ProjectId, Permissions> {
        let held = |project| self.grants.held_by_a_reader(&actor.facts, &actor.member, project);
        self.projects.iter().filter_map(|project| Some((project.id.clone(), held(project)?))).collect()
    }

    /// When time alone next changes the actor's roles in these projects.
    pub fn next_end(&self, actor: &Actor) -> Option<Timestamp> {
        self.projects.iter().filter_map(|project| self.grants.next_end(&actor.facts, &actor.member, project)).min()
    }

    /// Everyone's roles in the projects that a batch changed. `None` if there are none, or many, or if access has changed
    /// since: a member as of one moment must not be judged in a project as of another.
    pub async fn after(db: &mut Connection, workspace_id: &WorkspaceId, batch: &Batch) -> Result<Option<Self>> {
        let ids: HashSet<_> = batch.entries.iter().filter_map(changed_project).collect();
        let ids = Vec::from_iter(ids);
        if !(1..=PROJECTS_AT_ONCE).contains(&ids.len()) {
            return Ok(None);
        }
        let project_grants = Self {
            grants: Grants::in_projects(db, &ids).await?,
            projects: project_rows::select().with_list("WHERE NOT p.is_deleted AND p.id IN", &ids).all(db).await?,
            mark: audit::mark(db, workspace_id).await?,
        };
        Ok((project_grants.mark.access_version == batch.reached.access_version).then_some(project_grants))
    }

    /// `None` if the actor may not read the project, or it is gone.
    pub fn held_in(&self, project_id: &ProjectId, actor: &Actor) -> Option<Permissions> {
        let project = self.projects.iter().find(|project| project.id == *project_id)?;
        self.grants.held_by_a_reader(&actor.facts, &actor.member, project)
    }
}

/// The project in which an entry could have changed anyone's rights, if it could nowhere else.
pub(super) fn changed_project(entry: &AuditEntry) -> Option<&ProjectId> {
    entry.project_id.as_ref().filter(|_| Action::from_key(&entry.action).map(Action::touches) == Some(Touches::Project))
}
