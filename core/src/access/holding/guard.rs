//! What stands between an agent's write and its commit.

use std::sync::Arc;

use muster_model::audit::{Action, Changes, Target};
use muster_model::ids::{Id, ProjectId};
use muster_model::members::MemberKind;
use muster_model::policy::approvals::{self, Rule};
use muster_model::{ErrorCode, Keyed, Permission, Permissions, Result};

use super::taken::{Taken, add};
use super::{Needs, Permit, Stored};
use crate::access::audit::{Event, Head};
use crate::access::place::Intent;
use crate::access::{Actor, Need, Place, Write};

pub(in crate::access) enum Guard {
    Ruled(Box<Ruled>),
    Approved { approver: Box<Actor>, permit: Arc<Permit>, is_the_first: bool },
}

/// A write of an agent for whom there are rules.
pub(in crate::access) struct Ruled {
    rules: Vec<Rule>,
    /// As the write began. Some writes move from project to project.
    actor: Actor,
    /// False in the middle of a shared commit, where the write cannot be undone by itself.
    has_a_savepoint: bool,
    effects: Needs,
    logged: Vec<Logged>,
}

/// An entry that a held write would have logged.
pub(crate) struct Logged {
    pub action: Action,
    pub target: Target,
    pub changes: Changes,
}

/// What is known of a write that a rule holds. Its changes are still in the transaction.
pub(crate) struct HeldWrite {
    pub action: Stored,
    /// The keys whose rules hold it.
    pub permissions: Permissions,
    pub needs: Needs,
    /// The last is the change itself.
    pub logged: Vec<Logged>,
}

impl Guard {
    /// `event` knows its project by now.
    pub fn observe(&mut self, event: &Event) {
        if let Self::Ruled(ruled) = self {
            add(&mut ruled.effects, event.project_id.as_ref(), approvals::implied_by(event.action));
            let (target, changes) = (event.target.clone(), event.changes.clone());
            ruled.logged.push(Logged { action: event.action, target, changes });
        }
    }
}

impl Ruled {
    /// All that the write took, and those of its keys that a rule holds.
    fn verdict(&self) -> (Taken, Permissions) {
        let mut taken = Taken { ruled: self.effects.clone(), needs: Needs::new() };
        taken.absorb(&self.actor.taken.noted());
        if let Some(asked) = self.actor.caller.asked() {
            taken.absorb(&asked.foreseen);
        }
        let ruled_at = |(place, keys): (&String, &Permissions)| {
            let project_id = (!place.is_empty()).then(|| ProjectId::from(place.clone()));
            approvals::ruled_keys(&self.rules, &self.actor.member.id, project_id.as_ref(), *keys)
        };
        let permissions = taken.ruled.iter().map(ruled_at).fold(Permissions::NONE, Permissions::with);
        (taken, permissions)
    }

    fn action_to_store(&self) -> Option<Stored> {
        let asked = self.actor.caller.asked()?;
        (self.has_a_savepoint && !asked.has_changed_something).then(|| asked.action.clone())
    }
}

impl Write {
    /// For what a schedule or a trigger does in its author's name. What the write has changed so far stands either way.
    pub async fn submit_to_rules(&mut self, action: Stored) -> Result<()> {
        self.actor.caller = self.actor.caller.with_action(action);
        self.stand_guard(true).await
    }

    /// Whether a rule would hold a change of the actor's that takes these keys, in the place where the write is.
    pub async fn would_be_held(&mut self, keys: Permissions) -> Result<bool> {
        if self.actor.member.kind != MemberKind::Agent {
            return Ok(false);
        }
        let rules = self.rules_for_the_actor().await?;
        Ok(!approvals::ruled_keys(&rules, &self.actor.member.id, self.actor.project_id(), keys).is_empty())
    }

    /// Called under the lock, before the actor changes anything.
    pub(in crate::access) async fn stand_guard(&mut self, is_alone: bool) -> Result<()> {
        self.guard = None;
        if self.actor.member.kind != MemberKind::Agent {
            return Ok(());
        }
        if let Some(permit) = self.actor.caller.permit().cloned() {
            // A shared commit that is refused is made again singly.
            return if is_alone { self.confirm_permit(permit).await } else { Err(ErrorCode::Internal.into()) };
        }
        let rules = self.rules_for_the_actor().await?;
        if rules.is_empty() {
            return Ok(());
        }
        if is_alone {
            sql!("SAVEPOINT before_the_change").execute(&mut self.tx).await?;
        }
        let (actor, effects, logged) = (self.actor.clone(), Needs::new(), Vec::new());
        self.guard = Some(Guard::Ruled(Box::new(Ruled { rules, actor, has_a_savepoint: is_alone, effects, logged })));
        Ok(())
    }

    async fn rules_for_the_actor(&mut self) -> Result<Vec<Rule>> {
        // Asked once for a shared commit, whose changes would otherwise each take a round trip.
        if self.has_rules.is_none() {
            let any = sql!("SELECT 1 FROM approval_rules WHERE workspace_id = $1", self.actor.workspace.id);
            self.has_rules = Some(any.exists(&mut self.tx).await?);
        }
        if self.has_rules == Some(false) {
            return Ok(Vec::new());
        }
        let rows = "SELECT permission, member_id, project_id FROM approval_rules
            WHERE workspace_id = $1 AND (member_id IS NULL OR member_id = $2)";
        let mut rules = Vec::new();
        for row in sql!(rows, self.actor.workspace.id, self.actor.member.id).rows(&mut self.tx).await? {
            // A key of a later version is needed by no operation of this one.
            if let Some(permission) = Permission::from_key(&row.get::<String>("permission")?) {
                rules.push(Rule { permission, member_id: row.get("member_id")?, project_id: row.get("project_id")? });
            }
        }
        Ok(rules)
    }

    async fn confirm_permit(&mut self, permit: Arc<Permit>) -> Result<()> {
        let (muster, place) = (self.muster.clone(), Place::Approval(permit.decision_id.as_str()));
        let approver = muster.authorize(&mut self.tx, &permit.approver, place, Need::Membership, Intent::Write).await?;
        let verdict = (muster.0.holding.confirm)(self, &approver, &permit).await;
        let is_the_first = verdict.inspect_err(|refusal| _ = permit.refusal.set(refusal.clone()))?;
        self.guard = Some(Guard::Approved { approver: Box::new(approver), permit, is_the_first });
        Ok(())
    }

    /// Logs the change and gives the write back, unless a rule holds it.
    pub(in crate::access) async fn pass_guard(mut self, event: Event) -> Result<Self> {
        let event = event.in_project(self.actor.project_id());
        if let Some(guard) = &mut self.guard {
            guard.observe(&event);
        }
        match self.guard.take() {
            Some(Guard::Ruled(ruled)) => {
                let (taken, permissions) = ruled.verdict();
                if !permissions.is_empty() {
                    let action = ruled.action_to_store().ok_or(ErrorCode::ApprovalRequired)?;
                    let (hold, Ruled { actor, logged, .. }) = (self.muster.0.holding.hold, *ruled);
                    self.actor = actor;
                    self.actor.caller.bulk_id = None;
                    return Err(hold(self, HeldWrite { action, permissions, needs: taken.needs, logged }).await?);
                }
                self.record_change(event).await?;
            }
            Some(Guard::Approved { approver, permit, is_the_first }) => {
                let event = event.set("decision_id", &permit.decision_id).set("approver_id", &approver.member.id);
                self.record_change(event.set("approved_by", &approver.member.display_name)).await?;
                if is_the_first {
                    self.spend_permit(&approver, &permit).await?;
                }
            }
            None => self.record_change(event).await?,
        }
        Ok(self)
    }

    async fn spend_permit(&mut self, approver: &Actor, permit: &Permit) -> Result<()> {
        let spend = self.muster.0.holding.spend;
        let event = spend(self, approver, permit).await?;
        let Self { tx, muster, head, rights_changes, .. } = self;
        muster.spend_request_key(tx, &approver.caller).await?;
        let who = approver.for_audit();
        head.append(muster, tx, rights_changes, &approver.workspace.id, (&who, approver.caller.address), event).await
    }

    /// For a change in the middle of a shared commit. If it is refused here, it is made again singly and held there.
    pub(in crate::access) fn refuse_if_guarded(&mut self, event: &Event) -> Result<()> {
        let project_id = self.actor.project_id();
        let is_free = match self.guard.take() {
            Some(Guard::Ruled(mut ruled)) => {
                add(&mut ruled.effects, project_id, approvals::implied_by(event.action));
                ruled.verdict().1.is_empty()
            }
            Some(Guard::Approved { .. }) => false,
            None => true,
        };
        if is_free { Ok(()) } else { Err(ErrorCode::ApprovalRequired.into()) }
    }

    /// Takes back all that a held write has changed and logged. The lock stays.
    pub async fn undo_held_change(&mut self) -> Result<()> {
        sql!("ROLLBACK TO SAVEPOINT before_the_change").execute(&mut self.tx).await?;
        self.head = Head::load(&mut self.tx, &self.actor.workspace.id).await?;
        (self.rights_changes, self.consequences) = Default::default();
        Ok(())
    }

    /// Ends a held write. Its request's key stays unused, as after any refusal.
    pub async fn commit_hold(self) -> Result<()> {
        self.into_unaudited().commit().await
    }
}
