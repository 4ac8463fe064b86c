//! What one operation of an agent is about: an action that may be held, or one that was approved.

use std::sync::atomic::AtomicI64;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use muster_model::Error;
use muster_model::ids::{DecisionId, Id, MemberId, RunId};

use super::Stored;
use super::taken::Taken;
use crate::access::Actor;
use crate::access::identity::Kind;
use crate::{Caller, Credential};

pub(in crate::access) enum Errand {
    Asking(Box<Mutex<Asked>>),
    CarryingOut(Arc<Permit>),
}

pub(in crate::access) struct Asked {
    pub action: Stored,
    /// What the operation's later transactions will take.
    pub foreseen: Taken,
    /// Once a part is done, the action can no longer be held as a whole.
    pub has_changed_something: bool,
}

/// One try at carrying out an approved action.
pub(crate) struct Permit {
    pub decision_id: DecisionId,
    /// Tells this try from another approver's.
    pub attempt: String,
    pub agent_id: MemberId,
    /// The id of the token, connection or run that the write came with. A schedule and a trigger have none.
    pub credential_id: Option<String>,
    pub approver: Caller,
    pub note: Option<String>,
    /// Why the action may not begin. A bulk change would otherwise report that as each item's own refusal.
    pub refusal: OnceLock<Error>,
    /// The number of the log's next entry when the target was last found unchanged.
    pub compared_at: AtomicI64,
}

impl Permit {
    /// The agent's rights are read as for any request, but by an id in place of a secret's hash.
    pub(in crate::access) fn looked_up_by(&self) -> (Kind, String) {
        match &self.credential_id {
            Some(id) if id.starts_with(RunId::PREFIX) => (Kind::RunById, id.clone()),
            Some(id) => (Kind::TokenById, id.clone()),
            None => (Kind::AgentById, self.agent_id.to_string()),
        }
    }
}

impl Caller {
    /// The same request, with the form in which it is stored if a rule holds it. An operation that is a part of another
    /// keeps that one's.
    pub(crate) fn asking(&self, action: impl FnOnce() -> Stored) -> Self {
        match (&self.credential, &self.errand) {
            (Credential::Bearer(_), None) => self.with_action(action()),
            _ => self.clone(),
        }
    }

    pub(super) fn with_action(&self, action: Stored) -> Self {
        let asked = Asked { action, foreseen: Taken::default(), has_changed_something: false };
        self.clone().with_errand(Errand::Asking(Box::new(Mutex::new(asked))))
    }

    /// The agent of an approved action. Its writes commit only together with the approval.
    pub(crate) fn carrying_out(permit: Arc<Permit>) -> Self {
        Self::default().with_errand(Errand::CarryingOut(permit))
    }

    fn with_errand(mut self, errand: Errand) -> Self {
        self.errand = Some(Arc::new(errand));
        self
    }

    pub(in crate::access) fn permit(&self) -> Option<&Arc<Permit>> {
        match self.errand.as_deref()? {
            Errand::CarryingOut(permit) => Some(permit),
            Errand::Asking(_) => None,
        }
    }

    pub(in crate::access) fn note_a_commit(&self) {
        if let Some(mut asked) = self.asked() {
            asked.has_changed_something = true;
        }
    }

    pub(super) fn asked(&self) -> Option<MutexGuard<'_, Asked>> {
        match self.errand.as_deref()? {
            Errand::Asking(asked) => Some(asked.lock().unwrap_or_else(PoisonError::into_inner)),
            Errand::CarryingOut(_) => None,
        }
    }
}

impl Actor {
    /// Whether the operation could end as a pending approval.
    pub fn may_be_held(&self) -> bool {
        self.caller.asked().is_some()
    }

    /// For an operation of several transactions. Its first is judged by all that was noted of this actor, so that either
    /// none of it is held or all. `resolved` replaces the stored form, and names each item by its id.
    pub fn foresee(&self, resolved: Stored) {
        if let Some(mut asked) = self.caller.asked() {
            asked.action = resolved;
            asked.foreseen.absorb(&self.taken.noted());
        }
    }

    /// The approval that is being carried out. No consequence of its own action withdraws it.
    pub fn approval_in_hand(&self) -> Option<&DecisionId> {
        self.caller.permit().map(|permit| &permit.decision_id)
    }
}
