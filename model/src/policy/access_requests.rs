//! Who may ask for a project role, and who may answer. All facts here are those of one project.

use super::{Facts, project_membership, terms};
use crate::access_requests::{AccessRequest, RequestEffect};
use crate::members::MemberKind;
use crate::roles::ProjectRole;
use crate::time::HOUR;
use crate::{ErrorCode, Permission, Result, Timestamp};

/// Whether the member would gain by `role`, now or once one of their roles has ended.
pub fn would_add(member: &Facts, role: ProjectRole) -> bool {
    held_long_enough(member, role, None).is_none()
}

/// If the member holds all that `role` gives until `end` at least, the time until which they do.
pub fn held_long_enough(member: &Facts, role: ProjectRole, end: Option<Timestamp>) -> Option<Option<Timestamp>> {
    let lacks = |facts: &Facts| !role.permissions().without(facts.project_permissions()).is_empty();
    let until = member.first_role_end(lacks);
    (!lacks(member) && terms::later(until, end) == until).then_some(until)
}

/// When a role that is asked for would end, were it approved now.
pub fn end_of(request: &AccessRequest, now: Timestamp) -> Option<Timestamp> {
    request.hours.map(|hours| now + HOUR * u32::try_from(hours).unwrap_or_default())
}

pub fn effect(member: &Facts, request: &AccessRequest) -> RequestEffect {
    let member = member.clone().unsuspended();
    let before = member.project_permissions();
    let after = match held_long_enough(&member, request.role, end_of(request, member.now)) {
        Some(_) => before,
        None => member.with_direct_role(Some(request.role)).project_permissions(),
    };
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
