//! The caller as a member of one workspace, with the facts that the policy needs.

use muster_model::audit::AuditActor;
use muster_model::ids::AccountId;
use muster_model::members::{Member, MemberStatus};
use muster_model::policy::Facts;
use muster_model::workspaces::Workspace;
use muster_model::{Error, ErrorCode, Permission, Result};

use super::Caller;
use super::caller::Refusal;
use crate::db::{Connection, FromRow};
use crate::members::{self, MemberRecord};
use crate::{Muster, workspaces};

/// Where an operation takes place, as the request named it.
#[derive(Clone, Copy)]
pub(crate) enum Place<'a> {
    /// An id or a slug.
    Workspace(&'a str),
}

/// What an operation asks of its caller before it starts.
#[derive(Clone, Copy)]
pub(crate) enum Need {
    Permission(Permission),
    /// Any active member may start. The operation applies its own rule, through [`Actor::check`].
    Membership,
}

impl From<Permission> for Need {
    fn from(permission: Permission) -> Self {
        Self::Permission(permission)
    }
}

pub(crate) struct Actor {
    pub workspace: Workspace,
    pub member: Member,
    pub account_id: Option<AccountId>,
    pub facts: Facts,
    pub(super) caller: Caller,
}

impl Muster {
    /// Someone who is not a member learns nothing: to them the place does not exist.
    pub(super) async fn authorize(
        &self,
        db: &mut Connection,
        caller: &Caller,
        place: Place<'_>,
        need: Need,
    ) -> Result<Actor> {
        let person = self.person(db, caller).await?;
        let Place::Workspace(reference) = place;
        let rows = sql!("SELECT")
            .then(members::COLUMNS)
            .then(",")
            .then(workspaces::COLUMNS)
            .then(members::FROM)
            .then("JOIN workspaces w ON w.id = m.workspace_id")
            .with("WHERE m.account_id = ? AND m.status <> 'inactive'", &person.account_id)
            .with("AND (w.id = ? OR w.slug = ?)", reference)
            .rows(db)
            .await?;
        let row = rows.first().ok_or_else(Error::not_found)?;
        let record = MemberRecord::from_row(row)?;
        let actor = Actor {
            workspace: Workspace::from_row(row)?,
            facts: Facts::of(record.standing()?, self.now()),
            member: record.view,
            account_id: Some(person.account_id),
            caller: caller.clone(),
        };
        if actor.member.status == MemberStatus::Suspended {
            return actor.check(Err(ErrorCode::Suspended.into()));
        }
        if let Need::Permission(permission) = need {
            actor.require(permission)?;
        }
        Ok(actor)
    }
}

impl Actor {
    pub fn allows(&self, permission: Permission) -> bool {
        self.facts.allows(permission)
    }

    pub fn require(&self, permission: Permission) -> Result<()> {
        self.check(self.facts.require(permission))
    }

    /// Passes a rule's verdict through, and sees to it that a refusal is logged.
    pub fn check<T>(&self, verdict: Result<T>) -> Result<T> {
        verdict.inspect_err(|error| {
            if error.code.status() == 403 {
                let (workspace_id, actor) = (self.workspace.id.clone(), self.for_audit());
                self.caller.aftermath().refusal = Some(Refusal { workspace_id, actor, error: error.clone() });
            }
        })
    }

    pub(super) fn for_audit(&self) -> AuditActor {
        crate::audit::actor_of(&self.member)
    }
}
