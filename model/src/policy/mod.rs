//! Who may do what: one pure function from facts to a decision that carries its reason.
//!
//! Enforcement, the controls that a page shows and the explanation of a member's access all ask [`Facts::decide`].

pub mod access_requests;
pub mod admission;
pub mod agents;
pub mod approval_rules;
pub mod approvals;
pub mod budgets;
pub mod ceiling;
pub mod expiry;
pub mod handover;
pub mod membership;
pub mod project_membership;
mod reason;
pub mod runs;
pub mod terms;

pub use reason::Reason;

use crate::Keyed;
use crate::demands::{Compliance, Shortfall};
use crate::ids::ProjectId;
use crate::members::{MemberKind, MemberStatus};
use crate::permissions::Scope;
use crate::projects::ProjectAccess;
use crate::roles::{ProjectRole, Role, SystemRole};
use crate::workspaces::AgentCreation;
use crate::{Error, Permission, Permissions, Result, Timestamp};

/// Everything that a decision depends on.
#[derive(Clone, Debug)]
pub struct Facts {
    pub member: Standing,
    /// For an agent, the person who answers for it.
    pub sponsor: Option<Standing>,
    pub token: TokenScope,
    /// The project in question. Without one, project keys are judged as in a project that is open to the workspace
    /// and in which the member holds no role, which is what granting a workspace role hands out.
    pub project: Option<ProjectFacts>,
    /// The workspace's setting. It takes no permission away, so it leaves the ceiling as it is.
    pub agent_creation: AgentCreation,
    pub now: Timestamp,
}

/// Where one member stands, in the workspace and in the project in question.
#[derive(Clone, Debug)]
pub struct Standing {
    pub kind: MemberKind,
    pub status: MemberStatus,
    pub expires_at: Option<Timestamp>,
    pub role: Role,
    pub direct_role: Option<ProjectRole>,
    /// Each team's name, with the project role that the team holds.
    pub team_roles: Vec<(String, ProjectRole)>,
    pub ends: terms::Ends,
    /// For a person. Falling short holds their agents. They themself are judged by each sign-in, before any permission.
    pub compliance: Compliance,
}

#[derive(Clone, Debug)]
pub struct ProjectFacts {
    pub id: ProjectId,
    pub access: ProjectAccess,
    pub members_maintain: bool,
}

/// How a token narrows its agent's rights. The default narrows nothing.
#[derive(Clone, Debug, Default)]
pub struct TokenScope {
    pub project: Option<ProjectId>,
    pub permissions: Option<Permissions>,
    /// Set for a run's token, which is always bound to a project.
    pub run: Option<runs::RunLimits>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Verdict<'a> {
    pub allowed: bool,
    pub because: Reason<'a>,
}

/// The name under which [`Verdict`] was released.
pub type Decision<'a> = Verdict<'a>;

impl Facts {
    /// The facts of a person, outside any project.
    pub fn of(member: Standing, now: Timestamp) -> Self {
        Self {
            member,
            sponsor: None,
            token: TokenScope::default(),
            project: None,
            agent_creation: AgentCreation::Anyone,
            now,
        }
    }

    /// An agent gets the intersection of its own rights, its sponsor's and its token's scope.
    pub fn decide(&self, permission: Permission) -> Verdict<'_> {
        let own = self.decide_for(&self.member, permission);
        if !own.allowed || self.member.kind == MemberKind::Human {
            return own;
        }
        let refusal = |because| Verdict { allowed: false, because };
        let Some(sponsor) = self.sponsor.as_ref().filter(|sponsor| sponsor.is_active(self.now)) else {
            return refusal(Reason::SponsorNotActive);
        };
        if let Some(shortfall) = self.held_for() {
            return refusal(Reason::SponsorFallsShort(shortfall));
        }
        if !self.decide_for(sponsor, permission).allowed {
            return refusal(Reason::SponsorLacks);
        }
        if let Some(bound) = &self.token.project {
            let inside = self.project.as_ref().is_some_and(|project| project.id == *bound);
            let is_left_to_a_run = self.token.run.is_some() && permission == Permission::MemberRead;
            if (!inside || permission.scope() == Scope::Workspace) && !is_left_to_a_run {
                return refusal(Reason::TokenBoundToProject);
            }
        }
        if let Some(because) = self.token.run.and_then(|run| run.withholds(permission)) {
            return refusal(because);
        }
        if self.token.permissions.is_some_and(|listed| !listed.contains(permission)) {
            return refusal(Reason::TokenOmits);
        }
        own
    }

    /// Like [`Self::decide`], but for whether the member can put the permission to use. An agent holds these two only
    /// in that its ceiling reaches the roles that have them. The workspace's setting can keep a person from making
    /// agents.
    pub fn decide_on_use(&self, permission: Permission) -> Verdict<'_> {
        let is_for_people = matches!(permission, Permission::AgentCreate | Permission::WorkspaceDelete);
        match self.decide(permission) {
            held if held.allowed && is_for_people && self.member.kind == MemberKind::Agent => {
                Verdict { allowed: false, because: Reason::PersonOnly }
            }
            held if held.allowed && permission == Permission::AgentCreate && !agents::setting_allows(self) => {
                Verdict { allowed: false, because: Reason::AgentCreation(self.agent_creation) }
            }
            decision => decision,
        }
    }

    /// Why an agent is held: its sponsor cannot meet the workspace's demands on sign-in.
    pub fn held_for(&self) -> Option<Shortfall> {
        self.sponsor.as_ref()?.shortfall(self.now)
    }

    /// The demand on sign-in that the person, or the agent's sponsor, cannot meet.
    pub fn shortfall(&self) -> Option<Shortfall> {
        self.member.shortfall(self.now).or(self.held_for())
    }

    pub fn allows(&self, permission: Permission) -> bool {
        self.decide(permission).allowed
    }

    pub fn require(&self, permission: Permission) -> Result<()> {
        let verdict = self.decide(permission);
        if verdict.allowed {
            return Ok(());
        }
        let refusal = Error::lacking(permission);
        if matches!(verdict.because, Reason::RequesterLacks | Reason::ForeignText) {
            let message = format!("This needs the permission “{}”. {}", permission.label(), verdict.explain());
            return Err(Error { message, ..refusal });
        }
        if self.token.permissions.is_some_and(|listed| !listed.contains(permission)) {
            // No role would help, so the usual advice would send its reader to the wrong person.
            let message = format!(
                "This needs the permission “{}”, which this token's list leaves out. Ask the agent's sponsor for a token that includes it.",
                permission.label()
            );
            return Err(Error { message, ..refusal });
        }
        Err(refusal)
    }

    pub fn permissions(&self) -> Permissions {
        Permissions::all().iter().filter(|permission| self.allows(*permission)).collect()
    }

    /// What the member may do in the project in question.
    pub fn project_permissions(&self) -> Permissions {
        Permissions::all_in(Scope::Project).iter().filter(|permission| self.allows(*permission)).collect()
    }

    /// The same facts, were no one suspended or held. Both keep everything, so what they merely pause is judged so.
    pub fn unsuspended(mut self) -> Self {
        for standing in std::iter::once(&mut self.member).chain(&mut self.sponsor) {
            if standing.status == MemberStatus::Suspended {
                standing.status = MemberStatus::Active;
            }
            standing.compliance = Compliance::default();
        }
        self
    }

    /// Whether the project in question exists for the member. One who is suspended, or whose role or token
    /// lists few permissions, still finds it, and is told what they lack.
    pub fn sees_project(&self) -> bool {
        let mut facts = self.clone().unsuspended();
        facts.token.permissions = None;
        !facts.project_permissions().is_empty()
    }

    pub fn with_direct_role(&self, role: Option<ProjectRole>) -> Self {
        Self { member: Standing { direct_role: role, ..self.member.clone() }, ..self.clone() }
    }

    /// The first rule that fits decides.
    fn decide_for<'a>(&self, member: &'a Standing, permission: Permission) -> Verdict<'a> {
        let decision = |allowed, because| Verdict { allowed, because };
        let role = &member.role;
        let by_role = decision(role.permissions.contains(permission), Reason::WorkspaceRole(&role.name));

        if !member.is_active(self.now) {
            return decision(false, Reason::NotActive);
        }
        if permission.scope() == Scope::Workspace {
            return by_role;
        }
        if role.permissions.contains(Permission::ProjectAdminister) {
            return decision(true, Reason::Administers(&role.name));
        }
        if let Some(direct) = member.direct_role {
            return decision(direct.permissions().contains(permission), Reason::DirectRole(direct));
        }
        if role.is(SystemRole::Inherit) {
            return decision(member.kind == MemberKind::Agent, Reason::Inherited);
        }
        if let Some((team, held)) = member.team_roles.iter().find(|(_, held)| held.permissions().contains(permission)) {
            return decision(true, Reason::Team(team, *held));
        }
        match &self.project {
            Some(project) if project.access == ProjectAccess::Private => decision(false, Reason::PrivateProject),
            Some(project) if project.members_maintain && role.is(SystemRole::Member) && !by_role.allowed => {
                decision(ProjectRole::Maintainer.permissions().contains(permission), Reason::MembersMaintain)
            }
            _ => by_role,
        }
    }
}

impl Standing {
    pub fn new(kind: MemberKind, status: MemberStatus, role: Role) -> Self {
        Self {
            kind,
            status,
            expires_at: None,
            role,
            direct_role: None,
            team_roles: Vec::new(),
            ends: Default::default(),
            compliance: Compliance::default(),
        }
    }

    pub fn is_active(&self, now: Timestamp) -> bool {
        self.status == MemberStatus::Active && self.expires_at.is_none_or(|expiry| now < expiry)
    }

    /// The demand that their account cannot meet. None is made of someone who is not active.
    pub fn shortfall(&self, now: Timestamp) -> Option<Shortfall> {
        self.compliance.shortfall_at(now).filter(|_| self.is_active(now))
    }

    pub fn is_human_owner(&self) -> bool {
        self.kind == MemberKind::Human && self.role.is(SystemRole::Owner)
    }
}
