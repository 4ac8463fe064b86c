//! How a feature says that access was taken away, without knowing what rested on it.

use futures::future::BoxFuture;
use muster_model::Result;
use muster_model::ids::{MemberId, ProjectId, TeamId, TokenId, WorkspaceId};
use muster_model::members::Member;

use super::{PlannedRights, Write};
use crate::store::Query;

/// Access that a change has just taken away, or may have.
#[derive(Clone, Copy)]
pub(crate) enum Loss<'a> {
    /// A member's role, status, expiry or teams have changed. The member is as they stand after the change.
    OfMember(&'a Member),
    /// Someone may have fewer rights in this project.
    InProject(&'a ProjectId),
    /// Anyone may have fewer rights anywhere in the workspace.
    InWorkspace,
    /// All agents of the workspace were paused.
    OfAllAgents,
    /// This token was revoked.
    OfToken(&'a TokenId),
    /// Whoever acted as this member so far may not have been the holder of their address.
    OfTrust(&'a Member),
    /// This member gives up the address that they have here, for another or with their whole account.
    OfAddress(&'a Member),
    /// This member has fewer rights than before, and is to be told. The item is about the write's project if they can
    /// still read it, and otherwise about the workspace.
    FeltBy { member: &'a Member, reads_the_project: bool },
    /// The same for all who lose by a change to the write's project or to a team. Settle it before the change is made.
    Foreseen { planned: &'a PlannedRights, team_id: Option<&'a TeamId> },
    /// A role or a place of the write's own member has reached its end, and they are to be told.
    RanOut { reads_the_project: bool },
    /// A label of the write's project was renamed, so its old name no longer leads to it.
    OfLabelName { from: &'a str, to: &'a str },
}

/// Takes away whatever rested on lost access. Only the top of the crate knows every feature, so it supplies this.
pub(crate) type Consequences = for<'a> fn(&'a mut Write, Loss<'a>) -> BoxFuture<'a, Result<()>>;

/// How many tasks, invitations and schedules one transaction ends. A job does the rest, and none of those can be used
/// meanwhile, since each use asks the policy.
pub(crate) const MOST_CONSEQUENCES: usize = 100;

#[derive(Default)]
pub(super) struct ConsequenceCount {
    done: usize,
    has_left_some: bool,
}

impl Write {
    /// Counts one consequence. If it returns false, the feature stops, and is asked again by a job.
    pub fn has_room_for_a_consequence(&mut self) -> bool {
        let has_room = self.consequences.done < MOST_CONSEQUENCES;
        self.consequences.done += 1;
        self.consequences.has_left_some |= !has_room;
        has_room
    }

    /// Whether a feature has stopped early since this was last asked.
    pub fn has_left_consequences(&mut self) -> bool {
        std::mem::take(&mut self.consequences.has_left_some)
    }

    /// Ends what rested on the lost access, in this same transaction as far as [`MOST_CONSEQUENCES`] allows.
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
