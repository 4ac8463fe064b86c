//! Who may do what to an agent, beyond what the rules for any member allow.

use super::membership::{self, Step, may_grant};
use super::{Facts, Standing, ceiling};
use crate::members::{MemberKind, MemberStatus};
use crate::roles::{Role, SystemRole};
use crate::workspaces::AgentCreation;
use crate::{Error, ErrorCode, Permission, Result};

/// How the actor stands to one agent.
#[derive(Clone, Copy, Debug, Default)]
pub struct Relation {
    pub is_sponsor: bool,
    /// The agent is bound to a project in which the actor holds `project:agents`.
    pub manages_its_project: bool,
    /// Someone other than its sponsor suspended it.
    pub is_locked: bool,
}

/// Whether the actor may see the agent's tokens and doings, revoke those tokens, and stop it.
pub fn may_oversee(actor: &Facts, agent: &Standing, relation: Relation) -> Result<()> {
    if relation.is_sponsor || relation.manages_its_project {
        return Ok(());
    }
    actor.require(Permission::AgentManage)?;
    ceiling::workspace_role(actor, &agent.role)
}

pub(super) fn setting_allows(actor: &Facts) -> bool {
    actor.agent_creation.allows(&actor.member.role)
}

/// The workspace's setting, which every way of making an agent or a token passes, besides its own permission.
pub fn may_make(actor: &Facts) -> Result<()> {
    if setting_allows(actor) {
        return Ok(());
    }
    let lacking = match actor.agent_creation {
        AgentCreation::Managers => Permission::AgentManage,
        AgentCreation::Anyone | AgentCreation::Members => Permission::AgentCreate,
    };
    let message = format!("{} Ask an admin.", actor.agent_creation.rule());
    Err(ErrorCode::InsufficientRole.saying(message).naming(lacking))
}

/// Only the sponsor mints an agent's tokens. Anyone else who did could act with the sponsor's rights.
pub fn may_mint(actor: &Facts, relation: Relation) -> Result<()> {
    if actor.member.kind != MemberKind::Human {
        return Err(ErrorCode::PersonRequired.into());
    }
    if !relation.is_sponsor {
        let message = "Only an agent's sponsor mints its tokens. Ask them, or take the agent over.";
        return Err(ErrorCode::InsufficientRole.saying(message).naming(Permission::AgentCreate));
    }
    if !relation.manages_its_project {
        actor.require(Permission::AgentCreate)?;
    }
    may_make(actor)
}

/// The one exception to the ceiling: one's own agent may always be a worker or an assistant, since it never gets more
/// than its sponsor has.
pub fn may_give_own_agent(actor: &Facts, role: &Role) -> Result<()> {
    if role.is(SystemRole::Agent) || role.is(SystemRole::Inherit) {
        Ok(())
    } else {
        may_grant(actor, role, MemberKind::Agent)
    }
}

pub fn may_take_over(actor: &Facts, agent: &Standing) -> Result<()> {
    if actor.member.kind != MemberKind::Human {
        return Err(ErrorCode::PersonRequired.into());
    }
    may_oversee(actor, agent, Relation::default())
}

/// Returns where the agent stands after `step`, or why it is refused.
pub fn apply(actor: &Facts, agent: &Standing, step: &Step, relation: Relation) -> Result<Standing> {
    let mut after = agent.clone();
    match step {
        Step::SetRole(role) if relation.is_sponsor => {
            actor.require(Permission::AgentCreate)?;
            may_give_own_agent(actor, role)?;
            after.role = role.clone();
        }
        Step::SetRole(_) | Step::Leave => return membership::apply(actor, agent, step, 0),
        Step::Restore if relation.is_locked && relation.is_sponsor && !actor.allows(Permission::AgentManage) => {
            let message = "Someone else suspended this agent, so its sponsor cannot restore it. Ask an admin.";
            return Err(ErrorCode::InsufficientRole.saying(message).naming(Permission::AgentManage));
        }
        Step::Restore => {
            may_oversee(actor, agent, if relation.is_locked { Relation::default() } else { relation })?;
            after.status = MemberStatus::Active;
        }
        Step::Suspend | Step::Remove => {
            may_oversee(actor, agent, relation)?;
            after.status = if matches!(step, Step::Suspend) { MemberStatus::Suspended } else { MemberStatus::Inactive };
        }
    }
    if agent.status == MemberStatus::Inactive {
        return Err(removed());
    }
    Ok(after)
}

pub fn removed() -> Error {
    ErrorCode::InvalidTransition.saying("This agent was removed. Create a new one.")
}
