//! After access was taken away: takes away what rested on it, in the same transaction.

use muster_model::Result;
use muster_model::ids::{MemberId, ProjectId, WorkspaceId};
use muster_model::members::{Member, MemberStatus};

use crate::access::Write;
use crate::connect::automations;
use crate::people::{agents, invitations, project_members, teams};
use crate::store::Query;
use crate::work::tasks;

/// Whose rights may have shrunk.
#[derive(Clone, Copy)]
pub(crate) enum Affected<'a> {
    /// One member, and the agents whom they sponsor.
    Member(&'a MemberId),
    /// Anyone's, in one project.
    Project(&'a ProjectId),
    /// Anyone's, anywhere.
    Workspace(&'a WorkspaceId),
}

impl Affected<'_> {
    /// Narrows a query on members `m` and a table with a `project_id`.
    pub fn narrow(self, query: Query) -> Query {
        match self {
            Self::Member(id) => query.with("AND (m.id = ? OR m.sponsor_id = ?)", id),
            Self::Workspace(id) => query.with("AND m.workspace_id = ?", id),
            Self::Project(id) => query.with("AND project_id = ?", id),
        }
    }
}

/// `member` is as they stand after the change.
pub(crate) async fn member(write: &mut Write, member: &Member) -> Result<()> {
    if member.status == MemberStatus::Inactive {
        agents::revoke_tokens_under(write, member).await?;
        project_members::drop_roles_of(write, member).await?;
        teams::drop_places_of(write, member).await?;
        invitations::revoke_addressed_to(write, member).await?;
    }
    rights(write, Affected::Member(&member.id)).await
}

pub(crate) async fn project(write: &mut Write, project_id: &ProjectId) -> Result<()> {
    rights(write, Affected::Project(project_id)).await
}

pub(crate) async fn workspace(write: &mut Write) -> Result<()> {
    let workspace_id = write.actor.workspace.id.clone();
    rights(write, Affected::Workspace(&workspace_id)).await
}

async fn rights(write: &mut Write, affected: Affected<'_>) -> Result<()> {
    invitations::revoke_unfounded(write, affected).await?;
    automations::settle(write, affected).await?;
    tasks::release_unfounded(write, affected).await
}
