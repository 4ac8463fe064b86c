//! The ceiling: you may grant a role, or touch a member who holds it, only if you hold all that it gives.

use super::Facts;
use crate::roles::{ProjectRole, Role, SystemRole};
use crate::{ErrorCode, Keyed, Permission, Permissions, Result};

pub fn workspace_role(actor: &Facts, role: &Role) -> Result<()> {
    if role.is(SystemRole::Owner) && !actor.member.is_human_owner() {
        let message = "Only an owner can grant, change or remove the role Owner. Ask one of the workspace's owners.";
        return Err(ErrorCode::InsufficientRole.saying(message).naming(Permission::WorkspaceDelete));
    }
    within(actor, &role.name, role.permissions)
}

/// `actor` holds the facts of the project in which the role applies.
pub fn project_role(actor: &Facts, role: ProjectRole) -> Result<()> {
    within(actor, role.label(), role.permissions())
}

pub(super) fn within(actor: &Facts, role_name: &str, involved: Permissions) -> Result<()> {
    let Some(missing) = involved.iter().find(|permission| !actor.allows(*permission)) else {
        return Ok(());
    };
    let message =
        format!("The role {role_name} includes “{}”, which you do not hold. Ask someone who does.", missing.label());
    Err(ErrorCode::InsufficientRole.saying(message).naming(missing))
}
