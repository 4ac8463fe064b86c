//! Who may set and delete a rule of approval. Both take a person, which the caller has checked.

use super::Facts;
use crate::permissions::Scope;
use crate::{ErrorCode, Permission, Result};

/// How the actor stands to what a rule names.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stake {
    pub sponsors_its_agent: bool,
    /// The actor may change the settings of the rule's project.
    pub owns_its_project: bool,
}

/// Whether a rule on `permission` that names a project could ever hold anything. Inviting to a project counts as inviting.
pub fn can_hold_in_a_project(permission: Permission) -> bool {
    permission.scope() == Scope::Project || permission == Permission::MemberInvite
}

pub fn may_set(actor: &Facts, stake: Stake) -> Result<()> {
    if stake.sponsors_its_agent || stake.owns_its_project || actor.allows(Permission::AgentManage) {
        return Ok(());
    }
    let message = "You can set a rule for an agent that you sponsor, or in a project that you own. Name one of \
                   those, or ask an admin.";
    Err(ErrorCode::InsufficientRole.saying(message).naming(Permission::AgentManage))
}

/// Being the sponsor or the project's owner is not enough, or either could lift what the other relies on.
pub fn may_delete(actor: &Facts, has_set_it: bool) -> Result<()> {
    if has_set_it || actor.allows(Permission::AgentManage) {
        return Ok(());
    }
    let message = "Only whoever set this rule, or someone who manages all agents, can delete it. Ask them.";
    Err(ErrorCode::InsufficientRole.saying(message).naming(Permission::AgentManage))
}
