//! What a token reaches, for callers who name no workspace.

use muster_model::ids::WorkspaceId;
use muster_model::permissions::Scope;
use muster_model::{ErrorCode, Permissions, Result};

use crate::access::rights::grants;
use crate::access::{Holder, Need, Place, Read};
use crate::{Caller, Muster};

impl Muster {
    pub async fn workspace_of_token(&self, caller: &Caller) -> Result<WorkspaceId> {
        match self.outsider(caller).await?.holder() {
            Some(Holder::Agent(bearer)) => Ok(bearer.workspace_id.clone()),
            _ => Err(ErrorCode::Unauthenticated.saying("Send an agent's token, as “Authorization: Bearer mst_…”.")),
        }
    }

    pub async fn is_bound_to_a_project(&self, caller: &Caller, workspace: &str) -> Result<bool> {
        let Read { actor, .. } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        Ok(actor.facts.token.project.is_some())
    }

    /// Each permission that the caller holds in the workspace, or in at least one of its projects.
    pub async fn held_anywhere(&self, caller: &Caller, workspace: &str) -> Result<Permissions> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let projects = grants::judged(&mut db, &actor.workspace.id, &actor.member, &actor.facts).await?;
        let in_workspace = actor.facts.permissions().without(Permissions::all_in(Scope::Project));
        Ok(projects.iter().fold(in_workspace, |held, project| held.with(project.permissions)))
    }
}
