//! The roles that are defined in code.

use serde::{Deserialize, Serialize};

use crate::Permission::*;
use crate::permissions::Scope;
use crate::{Error, Keyed, Permissions, Result};

keyed! {
    pub enum SystemRole {
        Owner = ("owner", "Owner"),
        Admin = ("admin", "Admin"),
        Member = ("member", "Member"),
        Agent = ("agent", "Worker"),
        Viewer = ("viewer", "Viewer"),
        Guest = ("guest", "Guest"),
        /// An assistant's role. It holds every project key so that only its sponsor's rights limit it there.
        Inherit = ("inherit", "Assistant"),
    }
}

impl SystemRole {
    /// Workspace keys, and the project keys that apply in projects open to the whole workspace.
    pub fn permissions(self) -> Permissions {
        let of_a_member = Permissions::of(&[ProjectCreate, AgentCreate, MemberRead]);
        match self {
            Self::Owner => Permissions::all(),
            Self::Admin => Permissions::all().without(Permissions::of(&[WorkspaceDelete, AuditRetain])),
            Self::Member => of_a_member.with(ProjectRole::Editor.permissions()),
            Self::Agent => Permissions::of(&[MemberRead]).with(ProjectRole::Contributor.permissions()),
            Self::Viewer => Permissions::of(&[MemberRead]).with(ProjectRole::Viewer.permissions()),
            Self::Guest => Permissions::of(&[AgentCreate]),
            Self::Inherit => of_a_member.with(ProjectRole::Owner.permissions()),
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Owner => "Can do everything, including deleting the workspace.",
            Self::Admin => "Manages members, settings and every project, but not owners.",
            Self::Member => "Creates projects, and edits those open to the workspace.",
            Self::Agent => "Picks up and submits tasks in projects open to the workspace.",
            Self::Viewer => "Sees members and projects open to the workspace. Changes nothing.",
            Self::Guest => "Sees only the projects they are added to.",
            Self::Inherit => "An agent that has its sponsor's rights in every project.",
        }
    }
}

/// A workspace role.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Role {
    pub key: String,
    pub name: String,
    pub description: String,
    pub permissions: Permissions,
}

impl Role {
    pub fn is(&self, role: SystemRole) -> bool {
        self.key == role.key()
    }
}

impl From<SystemRole> for Role {
    fn from(role: SystemRole) -> Self {
        Self {
            key: role.key().to_owned(),
            name: role.label().to_owned(),
            description: role.description().to_owned(),
            permissions: role.permissions(),
        }
    }
}

keyed! {
    pub enum ProjectRole {
        Owner = ("owner", "Owner"),
        Maintainer = ("maintainer", "Maintainer"),
        Editor = ("editor", "Editor"),
        Contributor = ("contributor", "Contributor"),
        Operator = ("operator", "Operator"),
        Viewer = ("viewer", "Viewer"),
        /// Left behind by a removal, so that the workspace role does not let the member back in.
        None = ("none", "No access"),
    }
}

impl ProjectRole {
    pub const GRANTABLE: [Self; 6] =
        [Self::Owner, Self::Maintainer, Self::Editor, Self::Contributor, Self::Operator, Self::Viewer];

    /// A role that can be granted, by its key. `admin` is another name for `owner`.
    pub fn granted_as(key: &str) -> Result<Self> {
        let key = if key == "admin" { Self::Owner.key() } else { key };
        let role = Self::GRANTABLE.into_iter().find(|role| role.key() == key);
        role.ok_or_else(|| {
            Error::invalid("role", "Choose one of owner, maintainer, editor, contributor, operator, viewer.")
        })
    }
    pub fn permissions(self) -> Permissions {
        match self {
            Self::Owner => Permissions::all_in(Scope::Project),
            Self::Maintainer => {
                Self::Editor.permissions().with(Permissions::of(&[TaskApprove, TaskHandoff, TaskLink, QueueOperate]))
            }
            Self::Editor => Self::Contributor.permissions().with(Permissions::of(&[
                TaskCreate,
                TaskDelete,
                TaskComplete,
                TaskAssign,
                LabelManage,
                GoalManage,
                KnowledgeWrite,
                TaskCancel,
                RunRead,
            ])),
            Self::Contributor => {
                Permissions::of(&[ProjectRead, TaskUpdate, TaskClaim, TaskSubmit, TaskReview, CommentWrite])
            }
            Self::Operator => {
                Permissions::of(&[ProjectRead, CommentWrite, TaskCancel, RunRead, QueueOperate, ScheduleManage])
            }
            Self::Viewer => Permissions::of(&[ProjectRead]),
            Self::None => Permissions::NONE,
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Owner => "Approves work, and manages the project's members and settings.",
            Self::Maintainer => "An editor who also approves, hands off, links and retries tasks.",
            Self::Editor => "Creates, assigns and completes tasks. Writes knowledge and goals.",
            Self::Contributor => "Claims, edits and submits tasks, and comments.",
            Self::Operator => "Runs the queue and the schedules, and comments.",
            Self::Viewer => "Sees everything in the project. Changes nothing.",
            Self::None => "Cannot see the project, whatever their workspace role gives.",
        }
    }
}

/// A workspace role, with how much it is used.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct RoleInUse {
    /// The same as its key, which never changes.
    pub id: String,
    #[serde(flatten)]
    pub role: Role,
    /// Whether it is defined in code, and so cannot be changed.
    pub system: bool,
    pub member_count: i64,
    pub invitation_count: i64,
    /// Grows with every change. Send it with an edit, to be told if someone else was faster.
    pub version: i64,
}

/// Creating a role needs its name and permissions. A change gives only what differs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct RoleInput {
    /// Lower-case letters, digits, hyphens and underscores. Made from `name` if left out, and never changed.
    pub key: Option<String>,
    pub name: Option<String>,
    pub description: Option<String>,
    /// Keys of the catalogue. Those for projects apply in the projects that are open to the workspace.
    pub permissions: Option<Vec<String>>,
    /// The version that the edit is based on. If there is a later one, nothing is changed.
    pub version: Option<i64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Replacement {
    /// The key of the role that its holders and invitations get instead. Needed if there are any.
    pub replacement: Option<String>,
}
