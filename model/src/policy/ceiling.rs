//! The ceiling: you may grant a role, or touch a member who holds it, only if you hold all that it gives.

use super::Facts;
use crate::roles::{ProjectRole, Role, SystemRole};
use crate::{Error, ErrorCode, Keyed, Permission, Permissions, Result};

pub fn workspace_role(actor: &Facts, role: &Role) -> Result<()> {
    if role.is(SystemRole::Owner) && !actor.member.is_human_owner() {
        let message = "Only an owner can grant, change or remove the role Owner. Ask one of the workspace's owners.";
        return Err(ErrorCode::InsufficientRole.saying(message).naming(Permission::WorkspaceDelete));
    }
    permissions(actor, role)
}

/// The ceiling on what a role gives, whatever it is called. `project:administer` counts as holding all project keys.
pub fn permissions(actor: &Facts, role: &Role) -> Result<()> {
    within(actor, &role.name, involved_in(role))
}

pub fn involved_in(role: &Role) -> Permissions {
    let implied =
        if role.permissions.contains(Permission::ProjectAdminister) { ProjectRole::Owner } else { ProjectRole::None };
    role.permissions.with(implied.permissions())
}

/// `actor` holds the facts of a project in which the team holds `role`. It goes unnamed, since it may be hidden.
pub fn team_role(actor: &Facts, team: &str, role: ProjectRole) -> Result<()> {
    project_role(actor, role).map_err(|refusal| {
        let message = format!("The team {team} is {} in a project where you hold less. Ask an admin.", role.label());
        Error { message, ..refusal }
    })
}

/// `actor` holds the facts of the project in which the role applies.
pub fn project_role(actor: &Facts, role: ProjectRole) -> Result<()> {
    within(actor, role.label(), role.permissions())
}

pub(super) fn within(actor: &Facts, role_name: &str, involved: Permissions) -> Result<()> {
    let may_grant = |key: Permission| actor.allows(key) || key.parent().is_some_and(|parent| actor.allows(parent));
    let Some(missing) = involved.iter().find(|permission| !may_grant(*permission)) else {
        return Ok(());
    };
    let message =
        format!("The role {role_name} includes “{}”, which you do not hold. Ask someone who does.", missing.label());
    Err(ErrorCode::InsufficientRole.saying(message).naming(missing))
}
