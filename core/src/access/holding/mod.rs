//! Holding an agent's write until a person approves it.
//!
//! A write is judged at its commit, when it is known to be valid and all that it took is known. One that a rule holds is
//! undone under the same lock, and its [`Stored`] form is kept. An operation without such a form is refused instead.

mod errand;
mod guard;
mod stored;
mod taken;

pub(super) use errand::Errand;
pub(crate) use errand::Permit;
use futures::future::BoxFuture;
pub(super) use guard::Guard;
pub(crate) use guard::{HeldWrite, Logged};
use muster_model::ids::{ProjectId, WorkspaceId};
use muster_model::{Error, Result};
use serde_json::Value;
pub(crate) use stored::Stored;
pub(crate) use taken::Needs;
pub(super) use taken::SharedTaken;

use super::audit::Event;
use super::{Actor, Write};
use crate::{Caller, Muster};

/// The field of the refusal that an agent gets when too many of its approvals are pending.
pub(crate) const TOO_MANY: &str = "approvals";

/// What the features do about a held write. Only the top of the crate knows them all, so it supplies this.
#[derive(Clone, Copy)]
pub(crate) struct Holding {
    /// Turns a write into a pending approval, and returns the refusal for its agent.
    pub hold: fn(Write, HeldWrite) -> BoxFuture<'static, Result<Error>>,
    /// Asked with the approver as each transaction of an approved action begins. Returns whether it is the first.
    pub confirm: for<'a> fn(&'a mut Write, &'a Actor, &'a Permit) -> BoxFuture<'a, Result<bool>>,
    /// Marks the approval as used, in the transaction of its effect. Returns the approver's entry.
    pub spend: for<'a> fn(&'a mut Write, &'a Actor, &'a Permit) -> BoxFuture<'a, Result<Event>>,
    /// Calls the operation that was stored.
    pub perform: for<'a> fn(&'a Muster, &'a Order) -> BoxFuture<'a, Result<Value>>,
}

/// An approved action, with the ids of the place where it was held.
pub(crate) struct Order {
    pub caller: Caller,
    pub action: Stored,
    pub workspace_id: WorkspaceId,
    pub project_id: Option<ProjectId>,
}

/// Whether a write ended as a whole at an approval rule. An operation of several transactions then stops.
pub(crate) fn is_held(error: &Error) -> bool {
    error.details.decision_id.is_some() || error.details.fields.contains_key(TOO_MANY)
}
