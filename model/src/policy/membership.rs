//! The rules for changing a member: the permission, the ceiling and the last owner, in that order.

use super::{Facts, Standing, ceiling};
use crate::members::{MemberKind, MemberStatus};
use crate::roles::{Role, SystemRole};
use crate::{Error, ErrorCode, Permission, Result};

#[derive(Clone, Debug)]
pub enum Step {
    SetRole(Role),
    Suspend,
    Restore,
    Remove,
    /// The actor removes themself, which needs no permission.
    Leave,
}

/// Whether `actor` may use `permission` on `target` at all. A page asks this to decide which controls to show.
pub fn may_touch(actor: &Facts, target: &Standing, permission: Permission) -> Result<()> {
    actor.require(permission)?;
    ceiling::workspace_role(actor, &target.role)
}

/// Whether `actor` may offer `role` to a person, in an invitation.
pub fn may_invite(actor: &Facts, role: &Role) -> Result<()> {
    actor.require(Permission::MemberInvite)?;
    may_grant(actor, role, MemberKind::Human)
}

/// Leaving needs no permission, so no list of permissions can have meant to allow it.
pub(super) fn too_narrow_to_leave(instead: Permission) -> Error {
    let message = "A token with limits cannot make its agent leave. Ask the agent's sponsor to remove it.";
    ErrorCode::InsufficientRole.saying(message).naming(instead)
}

pub fn may_grant(actor: &Facts, role: &Role, to: MemberKind) -> Result<()> {
    ceiling::workspace_role(actor, role)?;
    match to {
        MemberKind::Agent if role.is(SystemRole::Owner) => {
            Err(Error::invalid("role", "An agent cannot be an owner. Choose another role."))
        }
        MemberKind::Human if role.is(SystemRole::Inherit) => {
            Err(Error::invalid("role", "Only an agent can be an assistant. Choose another role."))
        }
        _ => Ok(()),
    }
}

/// Returns where `target` stands after `step`, or why it is refused.
///
/// `other_owners` counts the workspace's active human owners besides `target`. It must have been read under the
/// workspace's lock, or two owners could each remove the other.
pub fn apply(actor: &Facts, target: &Standing, step: &Step, other_owners: i64) -> Result<Standing> {
    let mut after = target.clone();
    match step {
        Step::SetRole(role) => {
            may_touch(actor, target, Permission::RoleAssign)?;
            may_grant(actor, role, target.kind)?;
            after.role = role.clone();
            after.expires_at.take_if(|_| role.is(SystemRole::Owner));
        }
        Step::Suspend | Step::Restore | Step::Remove => {
            may_touch(actor, target, Permission::MemberManage)?;
            after.status = match step {
                Step::Suspend => MemberStatus::Suspended,
                Step::Restore => MemberStatus::Active,
                _ => MemberStatus::Inactive,
            };
        }
        Step::Leave if actor.token.project.is_some() || actor.token.permissions.is_some() => {
            return Err(too_narrow_to_leave(Permission::MemberManage));
        }
        Step::Leave => after.status = MemberStatus::Inactive,
    }
    if target.status == MemberStatus::Inactive {
        return Err(ErrorCode::InvalidTransition.saying("This member has left or was removed. Invite them again."));
    }
    let counts_as_owner = |member: &Standing| member.is_human_owner() && member.is_active(actor.now);
    if counts_as_owner(target) && !counts_as_owner(&after) && other_owners == 0 {
        return Err(ErrorCode::LastOwner.into());
    }
    Ok(after)
}
