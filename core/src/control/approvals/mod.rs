//! Approvals: the writes of agents that a rule held back. Each is a decision, for the people who could do the same.
//!
//! `access/holding` decides that a write is held, and calls [`hold`], [`confirm`] and [`spend`] under the write's lock.

mod answer;
mod end;
mod intended;
mod keep;
mod read;
mod record;
mod snapshot;
mod standings;
mod touched;
mod wording;

pub(crate) use answer::{confirm, spend};
pub(crate) use end::{delete_old_ones, withdraw_unfounded};
pub(crate) use keep::hold;
pub(crate) use read::{readable_approval, waiting_approval};
pub(crate) use standings::stopped_by;
