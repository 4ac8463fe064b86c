//! The rules for project roles. All facts here are those of one project.

use super::{Facts, Reason, Standing, ceiling, membership};
use crate::members::{MemberKind, MemberStatus};
use crate::projects::AccessSource;
use crate::roles::ProjectRole;
use crate::{ErrorCode, Keyed, Permission, Permissions, Result, Timestamp};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Grant(ProjectRole),
    /// Deletes the direct role, so that the workspace role applies again.
    Clear,
    Remove,
    /// The actor gives up their own direct role.
    Leave,
}

/// The people, besides the target, who hold `owner` directly and with no end. They must be counted under the workspace's lock.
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
        may_give_up(actor, after.without(before))?;
        if target.member.direct_role.is_none() {
            let message = "You hold no role of your own here to give up. Ask a project owner to remove you.";
            return Err(ErrorCode::InvalidTransition.saying(message));
        }
    } else {
        actor.require(Permission::ProjectMembers)?;
        for role in [target.member.direct_role, direct_role].into_iter().flatten() {
            ceiling::project_role(actor, role)?;
        }
        ceiling::within(actor, &target.member.role.name, before.with(after))?;
    }

    if direct_role != Some(ProjectRole::Owner) {
        may_stop_owning(target, others)?;
    }
    Ok(direct_role)
}

/// Whether the actor may give up their own role, by which they would get `gained`.
pub(super) fn may_give_up(actor: &Facts, gained: Permissions) -> Result<()> {
    if actor.token.permissions.is_some() {
        return Err(membership::too_narrow_to_leave(Permission::ProjectMembers));
    }
    let Some(gained) = gained.iter().next() else { return Ok(()) };
    let message = "Leaving would give you more rights here, through another role. Ask a project owner.";
    Err(ErrorCode::InsufficientRole.saying(message).naming(gained))
}

/// Only a person whose role has no end counts as an owner here.
pub(super) fn may_stop_owning(target: &Facts, others: OtherOwners) -> Result<()> {
    let Standing { kind, status, direct_role, ends, .. } = &target.member;
    let owns = *kind == MemberKind::Human && *direct_role == Some(ProjectRole::Owner) && ends.direct_role.is_none();
    let successors = others.active + if *status == MemberStatus::Active { 0 } else { others.suspended };
    if owns && successors == 0 {
        let message = "A project must keep a person as its owner. Make someone else one first, with no end.";
        return Err(ErrorCode::LastOwner.saying(message));
    }
    Ok(())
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
    (role.unwrap_or(ProjectRole::None), source_of(member.decide(Permission::ProjectRead).because))
}

pub fn source_of(reason: Reason<'_>) -> AccessSource {
    match reason {
        Reason::Administers(_) => AccessSource::Administers,
        Reason::DirectRole(_) => AccessSource::Direct,
        Reason::Team(..) => AccessSource::Team,
        Reason::Inherited | Reason::SponsorLacks | Reason::SponsorNotActive | Reason::SponsorFallsShort(_) => {
            AccessSource::Sponsor
        }
        _ => AccessSource::Workspace,
    }
}

/// The name of the member's team with the highest role.
pub fn leading_team(member: &Facts) -> Option<&str> {
    member.member.team_roles.iter().min_by_key(|(_, role)| *role).map(|(team, _)| team.as_str())
}

/// When time alone next changes what the member's access amounts to, and to what.
pub fn next_change(member: &Facts) -> Option<(Timestamp, ProjectRole)> {
    let mut ends = member.role_ends();
    ends.extend(std::iter::once(&member.member).chain(&member.sponsor).filter_map(|standing| standing.expires_at));
    ends.sort();
    let role_at = |now| summarize(&Facts { now, ..member.with_roles_at(now) }).0;
    ends.into_iter().map(|end| (end, role_at(end))).find(|(_, role)| *role != role_at(member.now))
}
