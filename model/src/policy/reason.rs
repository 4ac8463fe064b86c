//! Why the policy decided as it did, and how to say so.

use super::Verdict;
use crate::Keyed;
use crate::demands::Shortfall;
use crate::roles::ProjectRole;
use crate::workspaces::AgentCreation;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reason<'a> {
    NotActive,
    WorkspaceRole(&'a str),
    Administers(&'a str),
    DirectRole(ProjectRole),
    Team(&'a str, ProjectRole),
    PrivateProject,
    MembersMaintain,
    Inherited,
    SponsorNotActive,
    SponsorFallsShort(Shortfall),
    SponsorLacks,
    TokenBoundToProject,
    TokenOmits,
    PersonOnly,
    RequesterLacks,
    ForeignText,
    AgentCreation(AgentCreation),
}

impl Verdict<'_> {
    pub fn explain(&self) -> String {
        let gives = if self.allowed { "gives" } else { "does not give" };
        match self.because {
            Reason::NotActive => "The member is not active.".into(),
            Reason::WorkspaceRole(role) => format!("The workspace role {role} {gives} it."),
            Reason::Administers(role) => format!("The workspace role {role} acts as owner of every project."),
            Reason::DirectRole(ProjectRole::None) => "The member was removed from this project.".into(),
            Reason::DirectRole(role) => format!("The project role {} {gives} it.", role.label()),
            Reason::Team(team, role) => format!("The team {team} holds the project role {}.", role.label()),
            Reason::PrivateProject => "The project is private, and no role in it gives this.".into(),
            Reason::MembersMaintain => format!("Members hold the role Maintainer in this project, which {gives} it."),
            Reason::Inherited => "An assistant has its sponsor's rights.".into(),
            Reason::SponsorNotActive => "The agent's sponsor is not active.".into(),
            Reason::SponsorFallsShort(shortfall) => {
                format!("The agent is held, because its sponsor {}.", shortfall.of_a_person())
            }
            Reason::SponsorLacks => "The agent's sponsor does not hold it.".into(),
            Reason::TokenBoundToProject => "The token is bound to one project.".into(),
            Reason::PersonOnly => "Only a signed-in person can do this.".into(),
            Reason::AgentCreation(setting) => setting.rule().into(),
            Reason::TokenOmits => "The token's list of permissions leaves it out.".into(),
            Reason::RequesterLacks => {
                "The run's requester, or someone who sent its task back, does not hold it.".into()
            }
            Reason::ForeignText => {
                "The task's text is not its requester's alone, so the run has a contributor's rights at most.".into()
            }
        }
    }
}
