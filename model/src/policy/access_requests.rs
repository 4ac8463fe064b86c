//! Who may ask for a project role, and who may answer. All facts here are those of one project.

use super::{Facts, project_membership};
use crate::access_requests::RequestEffect;
use crate::members::MemberKind;
use crate::roles::ProjectRole;
use crate::{ErrorCode, Permission, Result};

/// Whether the member would gain by `role`, now or once one of their roles has ended.
pub fn would_add(member: &Facts, role: ProjectRole) -> bool {
    let lacks = |facts: &Facts| !role.permissions().without(facts.project_permissions()).is_empty();
    lacks(member) || member.first_role_end(lacks).is_some()
}

pub fn effect(member: &Facts, role: ProjectRole) -> RequestEffect {
    let member = member.clone().unsuspended();
    let (before, after) = (member.project_permissions(), member.with_direct_role(Some(role)).project_permissions());
    // Approving leaves a member alone who holds the role for good already.
    let after = if would_add(&member, role) { after } else { before };
    let present_role = project_membership::summarize(&member).0;
    RequestEffect { present_role, gained: after.without(before), lost: before.without(after) }
}

/// `is_own` says that the actor made the request, or sponsors the agent that did.
pub fn may_answer(actor: &Facts, role: ProjectRole, is_own: bool) -> Result<()> {
    if actor.member.kind != MemberKind::Human {
        return Err(ErrorCode::PersonRequired.into());
    }
    if is_own {
        let message = "Nobody answers their own request for access, or their agent's. Wait for another project owner.";
        return Err(ErrorCode::InsufficientRole.saying(message).naming(Permission::ProjectMembers));
    }
    project_membership::may_invite(actor, role)
}
