//! The facts of one moment, in memory, and what they give the policy.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use muster_model::account_life::DELETED_USER;
use muster_model::demands::Compliance;
use muster_model::ids::Id;
use muster_model::members::{MemberKind, MemberName, MemberStatus};
use muster_model::policy::terms::Term;
use muster_model::policy::{Facts, ProjectFacts, Standing};
use muster_model::roles::{ProjectRole, Role, SystemRole};
use muster_model::workspaces::AgentCreation;
use muster_model::{Keyed, Permission, Timestamp};

use super::fact::{Fact, MemberFact, ProjectFact, kind};
use super::rows::HistoryRow;

/// The keys are the subjects of the facts, and then their objects. It holds only what it was given.
#[derive(Default)]
pub(crate) struct Ledger {
    agent_creation: Option<AgentCreation>,
    pub(super) members: HashMap<String, MemberFact>,
    roles: BTreeMap<String, Role>,
    teams: HashMap<String, String>,
    pub(super) projects: BTreeMap<String, ProjectFact>,
    direct_roles: HashMap<String, BTreeMap<String, Vec<Term>>>,
    pub(super) places: HashMap<String, BTreeMap<String, Option<Timestamp>>>,
    pub(super) team_roles: HashMap<String, BTreeMap<String, ProjectRole>>,
    /// The members whose account was deleted since, and who have no name at any moment.
    deleted_users: BTreeSet<String>,
}

impl Ledger {
    pub(super) fn hiding(deleted_users: BTreeSet<String>) -> Self {
        Self { deleted_users, ..Self::default() }
    }

    /// `fact` is that of `row`.
    pub(super) fn absorb_row(&mut self, row: &HistoryRow, fact: Option<Fact>) {
        let (subject, object) = (row.subject.clone(), row.object.clone());
        match (fact, row.kind.as_str()) {
            (Some(Fact::Workspace { agent_creation }), _) => self.agent_creation = Some(agent_creation),
            (Some(Fact::Member(member)), _) if self.deleted_users.contains(&subject) => {
                self.members.insert(subject, MemberFact { name: DELETED_USER.to_owned(), ..member });
            }
            (Some(Fact::Member(member)), _) => _ = self.members.insert(subject, member),
            (Some(Fact::Role { name, permissions }), _) => {
                let permissions = permissions.split(' ').filter_map(Permission::from_key).collect();
                self.roles
                    .insert(subject.clone(), Role { key: subject, name, description: String::new(), permissions });
            }
            (Some(Fact::Team { name }), _) => _ = self.teams.insert(subject, name),
            (Some(Fact::Project(project)), _) => _ = self.projects.insert(subject, project),
            (Some(Fact::DirectRole(terms)), _) => {
                _ = self.direct_roles.entry(subject).or_default().insert(object, terms)
            }
            (Some(Fact::Place { until }), _) => _ = self.places.entry(subject).or_default().insert(object, until),
            (Some(Fact::TeamRole(role)), _) => _ = self.team_roles.entry(subject).or_default().insert(object, role),
            (None, kind::MEMBER) => _ = self.members.remove(&subject),
            (None, kind::ROLE) => _ = self.roles.remove(&subject),
            (None, kind::TEAM) => _ = self.teams.remove(&subject),
            (None, kind::PROJECT) => _ = self.projects.remove(&subject),
            (None, kind::DIRECT_ROLE) => _ = self.direct_roles.entry(subject).or_default().remove(&object),
            (None, kind::PLACE) => _ = self.places.entry(subject).or_default().remove(&object),
            (None, kind::TEAM_ROLE) => _ = self.team_roles.entry(subject).or_default().remove(&object),
            (Some(Fact::Gap { .. }) | None, _) => {}
        }
    }

    pub fn project(&self, id: &str) -> Option<&ProjectFact> {
        self.projects.get(id)
    }

    /// Each with its id.
    pub fn all_projects(&self) -> impl Iterator<Item = (&String, &ProjectFact)> {
        self.projects.iter()
    }

    pub fn all_roles(&self) -> Vec<Role> {
        SystemRole::ALL.iter().copied().map(Role::from).chain(self.roles.values().cloned()).collect()
    }

    /// The names of the teams that the member is on.
    pub fn teams_of(&self, member: &str, now: Timestamp) -> Vec<&str> {
        let places =
            self.places.get(member).into_iter().flatten().filter(|(_, until)| until.is_none_or(|until| now < until));
        places.filter_map(|(team, _)| self.teams.get(team)).map(String::as_str).collect()
    }

    pub(super) fn sponsor_of(&self, member: &str) -> Option<&str> {
        self.members.get(member)?.sponsor_id.as_ref().map(Id::as_str)
    }

    pub(super) fn name_of(&self, id: &str) -> Option<MemberName> {
        let member = self.members.get(id)?;
        let sponsor = self.sponsor_of(id).and_then(|sponsor| self.members.get(sponsor));
        Some(MemberName {
            id: id.to_owned().into(),
            kind: member.kind,
            display_name: member.name.clone(),
            sponsor_name: sponsor.map(|sponsor| sponsor.name.clone()),
        })
    }

    /// Someone who is not a member yet, or who is asked about in a project that does not exist, is not active.
    pub fn facts(&self, member: &str, project: Option<&str>, now: Timestamp) -> Facts {
        let known = project.and_then(|id| Some((id, self.projects.get(id)?)));
        let standing = self.standing(member, project, now).filter(|_| project.is_none() || known.is_some());
        let nobody = || Standing::new(MemberKind::Human, MemberStatus::Inactive, SystemRole::Guest.into());
        Facts {
            sponsor: self.sponsor_of(member).and_then(|sponsor| self.standing(sponsor, project, now)),
            project: known.map(|(id, project)| ProjectFacts {
                id: id.to_owned().into(),
                access: project.access,
                members_maintain: project.members_maintain,
            }),
            agent_creation: self.agent_creation.unwrap_or(AgentCreation::Anyone),
            ..Facts::of(standing.unwrap_or_else(nobody), now)
        }
    }

    fn standing(&self, id: &str, project: Option<&str>, now: Timestamp) -> Option<Standing> {
        let member = self.members.get(id)?;
        let role =
            SystemRole::from_key(&member.role).map(Role::from).or_else(|| self.roles.get(&member.role).cloned())?;
        let compliance = Compliance { shortfall: member.shortfall, fresh_until: member.fresh_until };
        let mut standing =
            Standing { expires_at: member.expires_at, compliance, ..Standing::new(member.kind, member.status, role) };
        let Some(project) = project else { return Some(standing) };
        let terms = self.direct_roles.get(id).and_then(|held| held.get(project));
        standing.hold_terms(terms.map_or(&[], Vec::as_slice), now);
        let places = self.places.get(id).into_iter().flatten().filter_map(|(team, until)| {
            let role = *self.team_roles.get(team)?.get(project)?;
            Some((self.teams.get(team)?.as_str(), Term { role, until: *until }))
        });
        standing.hold_places(places, now);
        Some(standing)
    }
}
