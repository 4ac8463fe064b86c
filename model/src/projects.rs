//! Projects, where the work is, and who is in them.

use serde::{Deserialize, Serialize};

use crate::ids::{MemberId, ProjectId, WorkspaceId};
use crate::members::{MemberKind, MemberStatus};
use crate::patch::Patch;
use crate::roles::ProjectRole;
use crate::teams::TeamRole;
use crate::{Permissions, Timestamp};

keyed! {
    pub enum ProjectAccess {
        Workspace = ("workspace", "Whole workspace"),
        Private = ("private", "Private"),
    }
}

keyed! {
    pub enum JoinMode {
        Invite = ("invite", "By invitation"),
        Open = ("open", "Open to anyone"),
    }
}

keyed! {
    /// Where a member's access to a project comes from.
    pub enum AccessSource {
        Administers = ("administers", "Manages every project"),
        Direct = ("direct", "Role in this project"),
        Team = ("team", "Through a team"),
        Workspace = ("workspace", "From the workspace role"),
        Sponsor = ("sponsor", "From the sponsor"),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Project {
    pub id: ProjectId,
    pub workspace_id: WorkspaceId,
    pub slug: String,
    /// Stands before a task's number, as in `PLAT-12`.
    #[serde(default)]
    pub key: String,
    pub name: String,
    /// Markdown. Lists hold only its first 200 characters.
    pub description: String,
    pub access: ProjectAccess,
    pub is_public: bool,
    pub join_mode: JoinMode,
    pub cta_enabled: bool,
    /// Whether only people approve or complete tasks.
    pub human_approval: bool,
    /// Whether those who would be editors through the workspace role `member` are maintainers instead.
    #[serde(default)]
    pub members_maintain: bool,
    /// After how many days a finished task is deleted. Null keeps them.
    pub retention_days: Option<i64>,
    pub created_at: Timestamp,
    /// What the caller may do here.
    pub permissions: Permissions,
    /// Grows with every change. Send it with an edit, to be told if someone else was faster.
    #[serde(default)]
    pub version: i64,
}

impl Project {
    pub fn is_open_to_join(&self) -> bool {
        self.join_mode == JoinMode::Open && self.cta_enabled
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct NewProject {
    pub name: String,
    /// The project's name in addresses. Made from `name` if left out.
    pub slug: Option<String>,
    /// Up to 10 letters and digits, as in `PLAT-12`. Made from `name` if left out.
    pub key: Option<String>,
    pub description: Option<String>,
    /// `workspace`, the default, or `private`.
    pub access: Option<String>,
    /// Makes the workspace's members maintainers here, instead of editors.
    pub members_maintain: Option<bool>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct ProjectChange {
    pub name: Option<String>,
    pub slug: Option<String>,
    /// Tasks are no longer found by the old one.
    pub key: Option<String>,
    pub description: Option<String>,
    pub access: Option<String>,
    pub is_public: Option<bool>,
    /// `invite` or `open`. People can join by themselves once it is `open` and `cta_enabled` is set.
    pub join_mode: Option<String>,
    pub cta_enabled: Option<bool>,
    pub human_approval: Option<bool>,
    /// Takes `project:members`, while the other settings take `project:update`.
    pub members_maintain: Option<bool>,
    /// 1 to 36,500, or null to keep finished tasks for ever.
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub retention_days: Patch<i64>,
    /// The version that the edit is based on. If there is a later one, nothing is changed.
    pub version: Option<i64>,
}

/// A member of the workspace, as they stand in one project.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct ProjectMember {
    pub member_id: MemberId,
    pub kind: MemberKind,
    pub display_name: String,
    /// Null for an agent, and for a reader who may not see addresses.
    pub email: Option<String>,
    pub status: MemberStatus,
    pub sponsor_name: Option<String>,
    /// For an agent. Unless its sponsor is active it has no access, whatever its own status.
    pub sponsor_status: Option<MemberStatus>,
    /// The highest project role whose every permission they hold.
    pub role: ProjectRole,
    /// The role given to them in this project, if any.
    pub direct_role: Option<ProjectRole>,
    pub source: AccessSource,
    /// The team that the role comes through, for a reader who may see teams.
    #[serde(default)]
    pub team: Option<String>,
    /// When they stop holding `role`, because a project role, a place on a team or a membership ends.
    #[serde(default)]
    pub expires_at: Option<Timestamp>,
    /// What their access amounts to after `expires_at`.
    #[serde(default)]
    pub role_afterwards: Option<ProjectRole>,
    /// When `direct_role` ends.
    #[serde(default)]
    pub direct_role_expires_at: Option<Timestamp>,
    pub workspace_role: String,
    /// Why they can do what the list was asked about.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub because: Option<String>,
    /// Changes with the role that is given here. Send it with an edit, to be told if someone else was faster.
    #[serde(default)]
    pub version: i64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct ProjectMemberFilter {
    /// Part of a name. Names that start with it come first, and then those with a word that does.
    pub q: Option<String>,
    /// Only members who can be assigned or mentioned right now.
    pub assignable: Option<bool>,
    /// Those who were removed from the project, instead of those who are in it.
    pub removed: Option<bool>,
    /// `human` or `agent`.
    pub kind: Option<String>,
    /// Only those who hold this permission here, each with the reason.
    pub can: Option<String>,
    /// The list as it was at this moment, in RFC 3339. It takes `audit:read` or `project:audit`.
    pub at: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
// Generated clients know the list by its released name.
#[cfg_attr(feature = "schema", schemars(rename = "ProjectMemberPage"))]
pub struct ProjectRoster {
    pub items: Vec<ProjectMember>,
    pub next_cursor: Option<String>,
    /// Whether anyone at all could read the project's public page, at the moment that the list is for.
    pub is_public: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct NewProjectMember {
    /// Give this or `team_id`.
    pub member_id: Option<String>,
    pub team_id: Option<String>,
    /// `owner`, `maintainer`, `editor`, `contributor`, `operator` or `viewer`.
    pub role: String,
    /// When a member's role ends. It ends no later than the role from which you grant it.
    pub expires_at: Option<Timestamp>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct ProjectMemberChange {
    /// A project role. Null clears it, so that the workspace role applies again.
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub role: Patch<String>,
    /// When the role ends. With a new role, the earlier one applies again from then. Null lets it go on.
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub expires_at: Patch<Timestamp>,
    /// The version that the edit is based on. If there is a later one, nothing is changed.
    pub version: Option<i64>,
}

/// Whoever was given a project role.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(untagged)]
pub enum Grantee {
    Member(ProjectMember),
    Team(TeamRole),
}
