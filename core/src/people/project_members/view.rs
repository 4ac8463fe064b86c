//! A member as the list of a project shows them.

use muster_model::members::Member;
use muster_model::policy::{Facts, project_membership};
use muster_model::projects::{AccessSource, ProjectMember};

use crate::access::Actor;
use crate::access::rights::{MemberInProject, visibility};

/// A member with their facts in the project, now or at a moment in the past.
pub(super) struct Listed {
    pub member: Member,
    pub folded_name: String,
    pub facts: Facts,
    pub version: i64,
}

impl From<MemberInProject> for Listed {
    fn from(MemberInProject { record, facts, set_at_seq }: MemberInProject) -> Self {
        Self {
            member: record.view,
            folded_name: record.folded_name,
            facts,
            version: set_at_seq.map_or(0, |seq| seq + 1),
        }
    }
}

impl Listed {
    pub fn shown_to(self, actor: &Actor) -> ProjectMember {
        let Self { member, facts, version, .. } = self;
        let (role, source) = project_membership::summarize(&facts);
        let team =
            project_membership::leading_team(&facts).filter(|_| source == AccessSource::Team && actor.sees_teams());
        let (expires_at, role_afterwards) = project_membership::next_change(&facts).unzip();
        let member = visibility::shown_at(actor, facts.now, member);
        ProjectMember {
            member_id: member.id,
            kind: member.kind,
            display_name: member.display_name,
            email: member.email,
            status: member.status,
            sponsor_name: member.sponsor_name,
            sponsor_status: member.sponsor_status,
            role,
            direct_role: facts.member.direct_role,
            source,
            team: team.map(str::to_owned),
            expires_at,
            role_afterwards,
            direct_role_expires_at: facts.member.ends.direct_role,
            workspace_role: member.role,
            because: None,
            version,
        }
    }
}
