//! The rules for project roles. All facts here are those of one project.

use super::{Facts, Reason, ceiling, membership};
use crate::members::{MemberKind, MemberStatus};
use crate::projects::AccessSource;
use crate::roles::ProjectRole;
use crate::{ErrorCode, Keyed, Permission, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Grant(ProjectRole),
    /// Deletes the direct role, so that the workspace role applies again.
    Clear,
    Remove,
    /// The actor gives up their own direct role.
    Leave,
}

/// The people, besides the target, who hold `owner` directly. They must be counted under the workspace's lock.
#[derive(Clone, Copy, Debug)]
pub struct OtherOwners {
    pub active: i64,
    pub suspended: i64,
}

pub fn may_invite(actor: &Facts, role: ProjectRole) -> Result<()> {
    actor.require(Permission::ProjectMembers)?;
    ceiling::project_role(actor, role)
}

/// Returns the target's direct role after `step`, or why it is refused.
pub fn apply(actor: &Facts, target: &Facts, step: Step, others: OtherOwners) -> Result<Option<ProjectRole>> {
    let direct_role = match step {
        Step::Grant(role) => Some(role),
        Step::Remove => Some(ProjectRole::None),
        Step::Clear | Step::Leave => None,
    };
    let held_with = |role| target.with_direct_role(role).unsuspended().project_permissions();
    let (before, after) = (held_with(target.member.direct_role), held_with(direct_role));

    if step == Step::Leave {
        if actor.token.permissions.is_some() {
            return Err(membership::too_narrow_to_leave(Permission::ProjectMembers));
        }
        if target.member.direct_role.is_none() {
            let message = "You hold no role of your own here to give up. Ask a project owner to remove you.";
            return Err(ErrorCode::InvalidTransition.saying(message));
        }
        if let Some(gained) = after.without(before).iter().next() {
            let message = "Leaving would give you more rights here, through your workspace role. Ask a project owner.";
            return Err(ErrorCode::InsufficientRole.saying(message).naming(gained));
        }
    } else {
        actor.require(Permission::ProjectMembers)?;
        for role in [target.member.direct_role, direct_role].into_iter().flatten() {
            ceiling::project_role(actor, role)?;
        }
        ceiling::within(actor, &target.member.role.name, before.with(after))?;
    }

    let owner = Some(ProjectRole::Owner);
    let stops_owning =
        target.member.kind == MemberKind::Human && target.member.direct_role == owner && direct_role != owner;
    let successors = others.active + if target.member.status == MemberStatus::Active { 0 } else { others.suspended };
    if stops_owning && successors == 0 {
        return Err(
            ErrorCode::LastOwner.saying("A project must keep a person as its owner. Make someone else one first.")
        );
    }
    Ok(direct_role)
}

/// Whether an invitation or an open door to `role` gives the member more, and takes nothing away.
pub fn would_gain(member: &Facts, role: ProjectRole) -> bool {
    let held = member.clone().unsuspended().project_permissions();
    held != role.permissions() && held.without(role.permissions()).is_empty()
}

/// What a member's access amounts to, and where it comes from. A suspension is left aside.
pub fn summarize(member: &Facts) -> (ProjectRole, AccessSource) {
    let member = member.clone().unsuspended();
    let held = member.project_permissions();
    let role = ProjectRole::ALL.iter().copied().find(|role| role.permissions().without(held).is_empty());
    let source = match member.decide(Permission::ProjectRead).because {
        Reason::Administers(_) => AccessSource::Administers,
        Reason::DirectRole(_) => AccessSource::Direct,
        Reason::Team(..) => AccessSource::Team,
        Reason::Inherited | Reason::SponsorLacks | Reason::SponsorNotActive => AccessSource::Sponsor,
        _ => AccessSource::Workspace,
    };
    (role.unwrap_or(ProjectRole::None), source)
}
