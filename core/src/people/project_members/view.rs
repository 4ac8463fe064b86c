//! A member as the list of a project shows them.

use muster_model::policy::project_membership;
use muster_model::projects::ProjectMember;

use crate::access::Actor;
use crate::access::rights::{MemberInProject, visibility};

pub(super) fn shown_to(actor: &Actor, in_project: MemberInProject) -> ProjectMember {
    let (role, source) = project_membership::summarize(&in_project.facts);
    let member = visibility::shown_to(actor, in_project.record.view);
    ProjectMember {
        member_id: member.id,
        kind: member.kind,
        display_name: member.display_name,
        email: member.email,
        status: member.status,
        sponsor_name: member.sponsor_name,
        sponsor_status: member.sponsor_status,
        role,
        direct_role: in_project.facts.member.direct_role,
        source,
        workspace_role: member.role,
        because: None,
        version: in_project.set_at_seq.map_or(0, |seq| seq + 1),
    }
}
