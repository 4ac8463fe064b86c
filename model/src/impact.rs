//! What a change would take away, such as removing a member or making a project private.

use serde::{Deserialize, Serialize};

use crate::Keyed;
use crate::handover::Handover;
use crate::ids::{Id, TeamId};

/// The change that is being considered. Without `role` and `status`, it is a removal.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Proposal {
    /// The key of their new role.
    pub role: Option<String>,
    /// `suspended`, or `inactive` for a removal.
    pub status: Option<String>,
    /// For a removal: the id of the member, or `me`, who would get what they leave behind.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reassign_to: Option<String>,
}

keyed! {
    /// The label names the fields of [`PlannedChange`] that it takes.
    pub enum ChangeKind {
        MakePrivate = ("make_private", "project"),
        StopMembersMaintaining = ("stop_members_maintaining", "project"),
        ProjectRole = ("project_role", "project, member or team, and role"),
        LeaveTeam = ("leave_team", "team and member"),
        DeleteTeam = ("delete_team", "team"),
        RolePermissions = ("role_permissions", "role and permissions"),
        RevokeToken = ("revoke_token", "member and token"),
        EndTask = ("end_task", "task"),
    }
}

/// A change that is being considered, other than one to a member's own standing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct PlannedChange {
    /// `make_private`, `stop_members_maintaining`, `project_role`, `leave_team`, `delete_team`, `role_permissions`,
    /// `revoke_token`, or `end_task` for cancelling or deleting one.
    pub change: Option<String>,
    /// A project's id or slug.
    pub project: Option<String>,
    /// A member's id, or `me`.
    pub member: Option<String>,
    pub team: Option<String>,
    /// For `project_role`: the new one, `none` for a removal, or nothing to clear it. Else a workspace role's key.
    pub role: Option<String>,
    /// The keys that the role would have, with commas between.
    pub permissions: Option<String>,
    pub token: Option<String>,
    pub task: Option<String>,
}

impl PlannedChange {
    fn of(kind: ChangeKind) -> Self {
        Self { change: Some(kind.key().to_owned()), ..Self::default() }
    }

    pub fn make_private(project: String) -> Self {
        Self { project: Some(project), ..Self::of(ChangeKind::MakePrivate) }
    }

    pub fn stop_members_maintaining(project: String) -> Self {
        Self { project: Some(project), ..Self::of(ChangeKind::StopMembersMaintaining) }
    }

    /// `holder` is the id of a member or of a team.
    pub fn project_role(project: String, holder: String, role: Option<String>) -> Self {
        let is_a_team = holder.split('_').next() == Some(TeamId::PREFIX);
        let (team, member) = if is_a_team { (Some(holder), None) } else { (None, Some(holder)) };
        Self { project: Some(project), team, member, role, ..Self::of(ChangeKind::ProjectRole) }
    }

    pub fn leave_team(team: String, member: String) -> Self {
        Self { team: Some(team), member: Some(member), ..Self::of(ChangeKind::LeaveTeam) }
    }

    pub fn delete_team(team: String) -> Self {
        Self { team: Some(team), ..Self::of(ChangeKind::DeleteTeam) }
    }

    pub fn role_permissions(role: String, permissions: String) -> Self {
        Self { role: Some(role), permissions: Some(permissions), ..Self::of(ChangeKind::RolePermissions) }
    }

    pub fn revoke_token(agent: String, token: String) -> Self {
        Self { member: Some(agent), token: Some(token), ..Self::of(ChangeKind::RevokeToken) }
    }
}

/// What a change takes away. It names nothing in projects that the reader may not read.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Impact {
    /// The agents that they sponsor, which lose what they lose.
    pub agents: Vec<Named>,
    /// The tasks that they or their agents hold, which would return to the queue.
    pub tasks: Vec<Named>,
    /// The runs on those tasks, which would stop.
    #[serde(default)]
    pub runs: Vec<Named>,
    /// The agents whose prompts for permission they could no longer answer as a deputy.
    #[serde(default)]
    pub deputy_for: Vec<Named>,
    /// The projects that would have no other person as an active owner.
    pub projects: Vec<Named>,
    /// The pending invitations that they or their agents sent, and that would stop working.
    pub invitations: Vec<Named>,
    /// The schedules and triggers that would pause.
    pub automations: Vec<Named>,
    /// The outgoing webhooks that would pause.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub webhooks: Vec<Named>,
    /// The running imports that would stop. The tasks that have arrived stay.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub imports: Vec<Named>,
    /// The pending approvals of agents' actions that could no longer be carried out.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub approvals: Vec<Named>,
    /// The admitted domains and mapped groups that would let nobody in any more.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub admission_rules: Vec<Named>,
    /// The SCIM tokens that they made, and that would stop working.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub scim_tokens: Vec<Named>,
    /// The present members who came in by their invitation. Nothing happens to these.
    pub invited_members: Vec<Named>,
    /// The waiting tasks that would lose their assignee, who could no longer read them.
    #[serde(default)]
    pub assigned_tasks: Vec<Named>,
    /// Each member who could no longer read a project, named with that project. It is empty for a change to the
    /// member themself, and for one to a role.
    #[serde(default)]
    pub losing_access: Vec<Named>,
    /// For `stop_members_maintaining`: each member who would still read the project, but hold less there.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub losing_rights: Vec<Named>,
    /// The tasks that wait only for the one that would end, and could then be claimed.
    #[serde(default)]
    pub freed_tasks: Vec<Named>,
    /// With `reassign_to`. What passes is left out of the other lists.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub handover: Option<Handover>,
    /// Whether a list of tasks or of members was cut at 200 items.
    #[serde(default)]
    pub is_cut: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Named {
    pub id: String,
    pub name: String,
}

impl Impact {
    /// Adds what is not there yet. Several members have no handover.
    pub fn absorb(&mut self, other: Self) {
        let Self {
            agents,
            tasks,
            runs,
            deputy_for,
            projects,
            invitations,
            automations,
            webhooks,
            imports,
            approvals,
            admission_rules,
            scim_tokens,
            invited_members,
            assigned_tasks,
            losing_access,
            losing_rights,
            freed_tasks,
            handover: _,
            is_cut,
        } = other;
        self.is_cut |= is_cut;
        for (own, mut more) in [
            (&mut self.agents, agents),
            (&mut self.tasks, tasks),
            (&mut self.runs, runs),
            (&mut self.deputy_for, deputy_for),
            (&mut self.projects, projects),
            (&mut self.invitations, invitations),
            (&mut self.automations, automations),
            (&mut self.webhooks, webhooks),
            (&mut self.imports, imports),
            (&mut self.approvals, approvals),
            (&mut self.admission_rules, admission_rules),
            (&mut self.scim_tokens, scim_tokens),
            (&mut self.invited_members, invited_members),
            (&mut self.assigned_tasks, assigned_tasks),
            (&mut self.losing_access, losing_access),
            (&mut self.losing_rights, losing_rights),
            (&mut self.freed_tasks, freed_tasks),
        ] {
            more.retain(|item| !own.contains(item));
            own.extend(more);
        }
    }
}

impl Named {
    pub fn new(id: &impl ToString, name: impl Into<String>) -> Self {
        Self { id: id.to_string(), name: name.into() }
    }
}
