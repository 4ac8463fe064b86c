//! How a feature says that access was taken away, without knowing what rested on it.

use futures::future::BoxFuture;
use muster_model::ids::{Id, MemberId, ProjectId, TokenId, WorkspaceId};
use muster_model::members::Member;
use muster_model::policy::{Facts, Standing};
use muster_model::projects::Project;
use muster_model::{Permission, Result, Timestamp};

use super::Write;
use crate::access::rights::MemberInProject;
use crate::store::{Connection, Query};

/// Access that a change has just taken away, or may have.
#[derive(Clone, Copy)]
pub(crate) enum Loss<'a> {
    /// A member's role, status, expiry or teams have changed. The member is as they stand after the change.
    OfMember(&'a Member),
    /// Someone may have fewer rights in this project.
    InProject(&'a ProjectId),
    /// Anyone may have fewer rights anywhere in the workspace.
    InWorkspace,
    /// This token was revoked.
    OfToken(&'a TokenId),
    /// Whoever acted as this member so far may not have been the holder of their address.
    OfTrust(&'a Member),
}

/// Takes away whatever rested on lost access. Only the top of the crate knows every feature, so it supplies this.
pub(crate) type Consequences = for<'a> fn(&'a mut Write, Loss<'a>) -> BoxFuture<'a, Result<()>>;

impl Write {
    /// Ends what rested on the lost access, in this same transaction.
    pub async fn settle(&mut self, loss: Loss<'_>) -> Result<()> {
        (self.muster.0.consequences)(self, loss).await
    }
}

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

/// A member as they would stand after a change.
pub(crate) struct MemberAfterChange {
    pub id: MemberId,
    pub standing: Standing,
}

impl MemberAfterChange {
    /// `facts` are those of `holder`: the member, or one of their agents.
    pub fn applied_to(&self, holder: &MemberId, mut facts: Facts) -> Facts {
        if let Some(standing) = if *holder == self.id { Some(&mut facts.member) } else { facts.sponsor.as_mut() } {
            (standing.role, standing.status) = (self.standing.role.clone(), self.standing.status);
        }
        facts
    }

    /// Whether `holder` could do this in the project afterwards.
    pub async fn leaves(
        &self,
        db: &mut Connection,
        now: Timestamp,
        holder: &MemberId,
        project: &Project,
        permission: Permission,
    ) -> Result<bool> {
        let member = MemberInProject::find(db, project, holder.as_str(), now).await?;
        Ok(member.is_some_and(|member| self.applied_to(holder, member.facts).allows(permission)))
    }
}
