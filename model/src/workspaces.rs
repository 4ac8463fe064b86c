//! The tenant. Nothing crosses from one workspace to another.

use serde::{Deserialize, Serialize};

use crate::accounts::Me;
use crate::demands::Demands;
use crate::ids::{MemberId, ProjectId, WorkspaceId};
use crate::members::{Member, MemberStatus};
use crate::patch::Patch;
use crate::projects::Project;
use crate::roles::{Role, SystemRole};
use crate::{Permission, Permissions, Timestamp};

keyed! {
    /// Who may make agents and tokens, of those whose role allows it.
    #[derive(Default)]
    pub enum AgentCreation {
        #[default]
        Anyone = ("anyone", "Anyone, guests included"),
        Members = ("members", "Members, but no guests"),
        Managers = ("managers", "Only those who manage every agent"),
    }
}

impl AgentCreation {
    /// Whether the setting leaves it to the holders of `role`.
    pub fn allows(self, role: &Role) -> bool {
        match self {
            Self::Anyone => true,
            Self::Members => !role.is(SystemRole::Guest),
            Self::Managers => role.permissions.contains(Permission::AgentManage),
        }
    }

    pub fn rule(self) -> &'static str {
        match self {
            Self::Anyone => "In this workspace anyone whose role allows it makes agents and tokens.",
            Self::Members => "In this workspace guests do not make agents or tokens.",
            Self::Managers => "In this workspace only those who manage every agent make agents and tokens.",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Workspace {
    pub id: WorkspaceId,
    pub slug: String,
    pub name: String,
    /// Whether only those who may change the workspace can make a project public or open to join.
    pub restrict_publishing: bool,
    /// Who may make agents and tokens: `anyone`, `members` (no guests) or `managers` (holders of `agent:manage`).
    #[serde(default)]
    pub agent_creation: AgentCreation,
    /// While this is true no run goes on, and every write by an agent is refused.
    #[serde(default)]
    pub agents_paused: bool,
    /// While this is true, nobody's inbox is sent to an address of theirs.
    #[serde(default)]
    pub forbid_inbox_webhooks: bool,
    /// Whether a sign-in must have gone through the server's OIDC provider.
    #[serde(default)]
    pub require_sso: bool,
    /// Whether a sign-in must have proved a passkey or a code.
    #[serde(default)]
    pub require_second_factor: bool,
    /// How many days a sign-in at the provider is good for. Null sets no limit.
    #[serde(default)]
    pub fresh_sign_in_days: Option<i64>,
    /// The IANA time zone in which the days, weeks and months of budgets turn.
    #[serde(default)]
    pub timezone: String,
    pub created_at: Timestamp,
    /// Grows with every change. Send it with an edit, to be told if someone else was faster.
    #[serde(default)]
    pub version: i64,
}

impl Workspace {
    pub fn demands(&self) -> Demands {
        let Self { require_sso, require_second_factor, fresh_sign_in_days, .. } = *self;
        Demands { require_sso, require_second_factor, fresh_sign_in_days }
    }
}

/// A workspace in the list of one's own, with one's place in it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Membership {
    pub id: WorkspaceId,
    pub slug: String,
    pub name: String,
    pub member_id: MemberId,
    pub role: String,
    pub status: MemberStatus,
}

/// The caller's place in one workspace, at one point of its event stream.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct OwnMembership {
    pub workspace: Workspace,
    pub member: Member,
    pub permissions: Permissions,
    /// The keys of the roles under the caller's ceiling: those they could grant, or whose holders they could change.
    pub roles_within_ceiling: Vec<String>,
    /// The workspace's own roles. A reader who may not see roles gets their names only.
    pub custom_roles: Vec<Role>,
    pub has_mail: bool,
    /// The newest event's number. A socket opened with it as `after` misses nothing.
    pub seq: i64,
}

/// What the frame around every page of a workspace shows.
#[derive(Serialize, Deserialize)]
pub struct FrameContents {
    /// A tab that was opened before an upgrade reads this under its released name.
    #[serde(rename = "seat")]
    pub own: OwnMembership,
    pub me: Me,
    /// The first of the projects that the reader may read, by name.
    pub projects: Vec<Project>,
    /// The rest of them. Every page carries this, so it holds only what a link needs.
    #[serde(default)]
    pub further_projects: Vec<(ProjectId, String, String)>,
    /// The items in the reader's inbox about those projects.
    pub unread: i64,
    /// The first of the tasks in those projects that agents hold now.
    #[serde(default)]
    pub agents_at_work: Vec<AgentAtWork>,
    /// Without any, no event can change who is at work.
    #[serde(default)]
    pub has_agents: bool,
    /// The reader's own views and the shared ones, by name.
    #[serde(default)]
    pub views: Vec<crate::views::SavedView>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AgentAtWork {
    pub agent: crate::members::MemberName,
    pub task: crate::agents::HeldTask,
    /// Its run has asked something that is not answered yet.
    #[serde(default)]
    pub is_waiting: bool,
}

impl FrameContents {
    /// The id, slug and name of every project that the reader may read.
    pub fn project_names(&self) -> impl Iterator<Item = (&ProjectId, &str, &str)> {
        let first = self.projects.iter().map(|project| (&project.id, project.slug.as_str(), project.name.as_str()));
        first.chain(self.further_projects.iter().map(|(id, slug, name)| (id, slug.as_str(), name.as_str())))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct NewWorkspace {
    pub name: String,
    /// The workspace's name in addresses. Made from `name` if left out.
    pub slug: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct WorkspaceChange {
    pub name: Option<String>,
    pub slug: Option<String>,
    pub restrict_publishing: Option<bool>,
    /// `anyone`, `members` or `managers`. Agents and tokens that exist keep working. For a signed-in person.
    pub agent_creation: Option<String>,
    /// True stops every run, returns its task to the queue, and refuses every agent's writes. For people only.
    pub agents_paused: Option<bool>,
    /// True stops at once what people have set up to be sent their inbox. For a signed-in person.
    pub forbid_inbox_webhooks: Option<bool>,
    /// For a signed-in owner whose own sign-in meets it. Turning it off also clears `fresh_sign_in_days`.
    pub require_sso: Option<bool>,
    /// For a signed-in owner whose own sign-in meets it.
    pub require_second_factor: Option<bool>,
    /// 1 to 365, together with `require_sso`. Null sets no limit.
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub fresh_sign_in_days: Patch<i64>,
    /// An IANA name, such as `Europe/Lisbon`. Each budget follows it from its next period. For a signed-in person.
    pub timezone: Option<String>,
    /// The version that the edit is based on. If there is a later one, nothing is changed.
    pub version: Option<i64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AgentCreationQuery {
    /// `anyone`, `members` or `managers`. Without it, the workspace's present setting.
    pub agent_creation: Option<String>,
}

impl OwnMembership {
    /// The workspace's rule, if it keeps this member from making agents and tokens.
    pub fn rule_against_agents(&self) -> Option<&'static str> {
        let (key, permissions) = (self.member.role.clone(), self.permissions);
        let role = Role { key, name: String::new(), description: String::new(), permissions };
        let setting = self.workspace.agent_creation;
        (!setting.allows(&role)).then(|| setting.rule())
    }
}

/// The released name of [`OwnMembership`].
pub type Seat = OwnMembership;
/// The released name of [`FrameContents`].
pub type Surroundings = FrameContents;
