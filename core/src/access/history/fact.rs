//! What history records. These forms are stored as JSON, so a field that is added needs a default.

use muster_model::demands::Shortfall;
use muster_model::ids::MemberId;
use muster_model::members::{MemberKind, MemberName, MemberStatus};
use muster_model::policy::terms::Term;
use muster_model::projects::ProjectAccess;
use muster_model::roles::ProjectRole;
use muster_model::workspaces::AgentCreation;
use muster_model::{ErrorCode, Result, Timestamp};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// The kinds of fact, each with what its subject and its object are.
pub(super) mod kind {
    /// The workspace.
    pub const WORKSPACE: &str = "workspace";
    /// A member.
    pub const MEMBER: &str = "member";
    /// A custom role's key.
    pub const ROLE: &str = "role";
    /// A team.
    pub const TEAM: &str = "team";
    /// A project.
    pub const PROJECT: &str = "project";
    /// A member, and a project.
    pub const DIRECT_ROLE: &str = "direct_role";
    /// A member, and a team.
    pub const PLACE: &str = "place";
    /// A team, and a project.
    pub const TEAM_ROLE: &str = "team_role";
    /// The row's own number.
    pub const GAP: &str = "gap";
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Fact {
    Workspace {
        agent_creation: AgentCreation,
    },
    Member(MemberFact),
    /// The keys are kept as they are stored, so that one which this version does not know does no harm.
    Role {
        name: String,
        permissions: String,
    },
    Team {
        name: String,
    },
    Project(ProjectFact),
    DirectRole(Vec<Term>),
    Place {
        until: Option<Timestamp>,
    },
    TeamRole(ProjectRole),
    /// From this time until the row's own, a server that keeps no history was changing access.
    Gap {
        from: Timestamp,
    },
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct MemberFact {
    pub kind: MemberKind,
    pub name: String,
    pub role: String,
    pub status: MemberStatus,
    pub sponsor_id: Option<MemberId>,
    pub expires_at: Option<Timestamp>,
    /// These two are left out when empty, so that a fact which was recorded without them still compares equal.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shortfall: Option<Shortfall>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fresh_until: Option<Timestamp>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ProjectFact {
    pub name: String,
    pub access: ProjectAccess,
    pub members_maintain: bool,
    pub is_public: bool,
}

/// The audit entry of a change.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Cause {
    pub seq: i64,
    pub action: String,
    pub by: MemberName,
    pub target_type: String,
    pub target_name: String,
}

pub(super) fn to_json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(|_| ErrorCode::Internal.into())
}

pub(super) fn from_json<T: DeserializeOwned>(json: &str) -> Result<T> {
    let unreadable = "The history of access holds a record that cannot be read. Verify the audit log.";
    serde_json::from_str(json).map_err(|_| ErrorCode::InvalidTransition.saying(unreadable))
}
