//! What listeners may read in a workspace. After a change of access they all ask at once, and share the statements.

use std::collections::HashMap;
use std::sync::Arc;

use futures::FutureExt;
use muster_model::ids::{Id, ProjectId, WorkspaceId};
use muster_model::members::Member;
use muster_model::projects::Project;
use muster_model::{Permission, Permissions, Result};

use crate::access::Actor;
use crate::groups::Groups;
use crate::projects::{self, Grants};
use crate::{Muster, audit};

const MEMBERS_AT_ONCE: usize = 64;

pub(super) struct Outlook {
    projects: Vec<Project>,
    grants: Grants,
    /// No change beyond this shows in it, or in an actor that was read before it.
    pub mark: audit::Mark,
}

pub(super) type Outlooks = Groups<Member, Arc<Outlook>>;

pub(super) fn outlooks() -> Outlooks {
    Groups::of_up_to(MEMBERS_AT_ONCE)
}

impl Outlook {
    /// The caller must hold no connection, since this takes one.
    pub async fn read(muster: &Muster, actor: &Actor) -> Result<Arc<Self>> {
        let (reader, workspace_id) = (muster.clone(), actor.workspace.id.clone());
        let work = move |members| Self::read_for_all(reader.clone(), workspace_id.clone(), members).boxed();
        muster.0.hub.outlooks.join(actor.workspace.id.as_str(), actor.member.clone(), work).await
    }

    async fn read_for_all(muster: Muster, workspace_id: WorkspaceId, members: Vec<Member>) -> Result<Vec<Arc<Self>>> {
        let mut db = muster.unscoped().await?;
        let outlook = Self {
            grants: Grants::load(&mut db, &members.iter().collect::<Vec<_>>(), None).await?,
            projects: projects::all(&mut db, &workspace_id).await?,
            mark: audit::mark(&mut db, &workspace_id).await?,
        };
        Ok(std::iter::repeat_n(Arc::new(outlook), members.len()).collect())
    }

    /// The projects that the actor may read, with what they may do in each.
    pub fn readable(&self, actor: &Actor) -> HashMap<ProjectId, Permissions> {
        let held = |project| self.grants.apply(&actor.facts, &actor.member, project).project_permissions();
        let all = self.projects.iter().map(|project| (project.id.clone(), held(project)));
        all.filter(|(_, held)| held.contains(Permission::ProjectRead)).collect()
    }
}
