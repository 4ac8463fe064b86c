//! What a run's token may do, and who may watch, stop and answer a run.

use super::{Facts, Reason};
use crate::decisions::DecisionKind;
use crate::members::MemberKind;
use crate::permissions::Scope;
use crate::roles::ProjectRole;
use crate::{Error, ErrorCode, Permission, Permissions, Result};

/// These keep anyone from borrowing an agent's rights by giving it work.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RunLimits {
    /// What the requester may do in the run's project now.
    pub requester_holds: Permissions,
    /// A trigger wrote the task's text, or someone other than the requester has changed it.
    pub has_foreign_text: bool,
}

impl RunLimits {
    pub(super) fn withholds(self, permission: Permission) -> Option<Reason<'static>> {
        if permission.scope() == Scope::Workspace || ProjectRole::Contributor.permissions().contains(permission) {
            None
        } else if self.has_foreign_text {
            Some(Reason::ForeignText)
        } else {
            (!self.requester_holds.contains(permission)).then_some(Reason::RequesterLacks)
        }
    }
}

/// How the actor stands to one run. Each rule also needs them to be able to read its task.
#[derive(Clone, Copy, Debug, Default)]
pub struct RunRelation {
    pub is_its_agent: bool,
    pub is_sponsor: bool,
    pub is_requester: bool,
    /// The sponsor has named them to answer the agent's prompts for permission.
    pub is_deputy: bool,
    /// The actor has come with the token of a different run.
    pub is_another_run: bool,
}

impl RunRelation {
    fn begin(self, actor: &Facts) -> Result<()> {
        actor.require(Permission::ProjectRead)?;
        if self.is_another_run { Err(another_run()) } else { Ok(()) }
    }
}

pub fn another_run() -> Error {
    ErrorCode::InsufficientRole.saying("A run's token acts on no other run. Keep to this run's own task.")
}

pub fn may_read_steps(actor: &Facts, relation: RunRelation) -> Result<()> {
    relation.begin(actor)?;
    let is_concerned = relation.is_its_agent || relation.is_sponsor || relation.is_requester;
    if is_concerned { Ok(()) } else { actor.require(Permission::RunRead) }
}

/// Whoever may stop a run may also retry it.
pub fn may_stop(actor: &Facts, relation: RunRelation) -> Result<()> {
    relation.begin(actor)?;
    if relation.is_sponsor || relation.is_requester { Ok(()) } else { actor.require(Permission::TaskCancel) }
}

pub fn may_ask(relation: RunRelation) -> Result<()> {
    match relation {
        RunRelation { is_another_run: true, .. } => Err(another_run()),
        RunRelation { is_its_agent: true, .. } => Ok(()),
        _ => Err(ErrorCode::InsufficientRole.saying("Only a run's own agent asks in it. Comment on the task instead.")),
    }
}

pub fn may_read_decision(actor: &Facts, relation: RunRelation, kind: DecisionKind) -> Result<()> {
    if relation.is_deputy && kind == DecisionKind::Permission {
        return relation.begin(actor);
    }
    may_read_steps(actor, relation)
}

/// No role helps here: the agent's machine is its sponsor's, whatever anyone may do in the workspace.
pub fn may_answer(actor: &Facts, relation: RunRelation, kind: DecisionKind) -> Result<()> {
    if actor.member.kind != MemberKind::Human {
        return Err(ErrorCode::PersonRequired.into());
    }
    relation.begin(actor)?;
    let (is_asked, refusal) = match kind {
        DecisionKind::Question => {
            (relation.is_requester, "Only the run's requester or the agent's sponsor answers this.")
        }
        DecisionKind::Permission => {
            (relation.is_deputy, "Only the agent's sponsor, or a deputy whom they named, answers this.")
        }
    };
    if is_asked || relation.is_sponsor { Ok(()) } else { Err(ErrorCode::InsufficientRole.saying(refusal)) }
}
