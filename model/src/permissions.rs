//! The fixed catalogue from which every role is made.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Keyed;

keyed! {
    /// Workspace permissions come first, then those that apply inside a project.
    pub enum Permission {
        WorkspaceDelete = ("workspace:delete", "Delete the workspace"),
        AuditRetain = ("audit:retain", "Set how long the audit log is kept"),
        WorkspaceUpdate = ("workspace:update", "Change the workspace's name and settings"),
        BudgetManage = ("budget:manage", "Manage budgets"),
        WebhookManage = ("webhook:manage", "Manage outgoing webhooks"),
        AuditRead = ("audit:read", "Read, export and verify the audit log"),
        MemberInvite = ("member:invite", "Invite people"),
        MemberManage = ("member:manage", "Suspend and remove members"),
        RoleAssign = ("role:assign", "Change a member's role"),
        RoleManage = ("role:manage", "Manage custom roles"),
        TeamManage = ("team:manage", "Manage teams"),
        AgentManage = ("agent:manage", "Manage anyone's agents"),
        ProjectAdminister = ("project:administer", "Act as owner of every project"),
        ProjectCreate = ("project:create", "Create projects"),
        AgentCreate = ("agent:create", "Create agents of their own"),
        MemberRead = ("member:read", "See members, agents, roles and teams"),

        ProjectRead = ("project:read", "See the project and its work"),
        TaskUpdate = ("task:update", "Edit tasks"),
        TaskClaim = ("task:claim", "Claim and release tasks"),
        TaskSubmit = ("task:submit", "Submit tasks for review"),
        TaskReview = ("task:review", "Start a review"),
        CommentWrite = ("comment:write", "Write comments"),
        TaskCreate = ("task:create", "Create tasks"),
        TaskDelete = ("task:delete", "Delete tasks"),
        TaskComplete = ("task:complete", "Complete and reopen tasks"),
        TaskAssign = ("task:assign", "Assign tasks"),
        LabelManage = ("label:manage", "Manage labels"),
        GoalManage = ("goal:manage", "Manage goals"),
        KnowledgeWrite = ("knowledge:write", "Write knowledge"),
        TaskCancel = ("task:cancel", "Cancel tasks"),
        RunRead = ("run:read", "Read the steps of agents' runs"),
        QueueOperate = ("queue:operate", "Retry tasks and operate the queue"),
        ScheduleManage = ("schedule:manage", "Manage schedules"),
        TaskApprove = ("task:approve", "Approve, block and send back tasks"),
        TaskHandoff = ("task:handoff", "Hand a task to another member"),
        TaskLink = ("task:link", "Set dependencies between tasks"),
        KnowledgeDelete = ("knowledge:delete", "Delete knowledge"),
        TriggerManage = ("trigger:manage", "Manage triggers"),
        ProjectUpdate = ("project:update", "Change the project's settings"),
        ProjectMembers = ("project:members", "Manage the project's members"),
        ProjectAgents = ("project:agents", "Manage the project's own agents"),
        ProjectAudit = ("project:audit", "Read the project's audit entries"),
        ProjectDelete = ("project:delete", "Delete the project"),
    }
}

keyed! {
    pub enum Scope {
        Workspace = ("workspace", "In the workspace"),
        Project = ("project", "In a project"),
    }
}

impl Permission {
    pub fn scope(self) -> Scope {
        if self < Self::ProjectRead { Scope::Workspace } else { Scope::Project }
    }

    /// For a key that the first release did not have: the key whose holders got it, and may grant it.
    pub fn parent(self) -> Option<Self> {
        match self {
            Self::RunRead => Some(Self::TaskCancel),
            Self::BudgetManage | Self::WebhookManage => Some(Self::WorkspaceUpdate),
            _ => None,
        }
    }
}

/// A set of permissions. The bits never leave the process: JSON and the database hold keys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema), schemars(inline))]
pub struct Permissions(#[cfg_attr(feature = "schema", schemars(with = "Vec<Permission>"))] u64);

impl Permissions {
    pub const NONE: Self = Self(0);

    pub fn all() -> Self {
        Self::of(Permission::ALL)
    }

    pub fn all_in(scope: Scope) -> Self {
        Permission::ALL.iter().copied().filter(|permission| permission.scope() == scope).collect()
    }

    pub fn of(permissions: &[Permission]) -> Self {
        permissions.iter().copied().collect()
    }

    pub const fn contains(self, permission: Permission) -> bool {
        self.0 & (1 << permission as u8) != 0
    }

    pub const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub const fn within(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn iter(self) -> impl Iterator<Item = Permission> {
        Permission::ALL.iter().copied().filter(move |permission| self.contains(*permission))
    }
}

impl FromIterator<Permission> for Permissions {
    fn from_iter<I: IntoIterator<Item = Permission>>(permissions: I) -> Self {
        Self(permissions.into_iter().fold(0, |bits, permission| bits | (1 << permission as u8)))
    }
}

/// The keys, with spaces between.
impl fmt::Display for Permissions {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.iter().map(Keyed::key).collect::<Vec<_>>().join(" "))
    }
}

impl Serialize for Permissions {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

impl<'de> Deserialize<'de> for Permissions {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::deserialize(deserializer).map(|permissions| Self::of(&permissions))
    }
}

/// One line of the catalogue.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct CatalogueEntry {
    pub key: Permission,
    pub scope: Scope,
    pub description: String,
}

pub fn catalogue() -> Vec<CatalogueEntry> {
    let entry = |key: Permission| CatalogueEntry { key, scope: key.scope(), description: key.label().to_owned() };
    Permissions::all().iter().map(entry).collect()
}
