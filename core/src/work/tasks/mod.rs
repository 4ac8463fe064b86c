//! Tasks. Their transitions are decided by `muster_model::tasks::machine`.

mod act;
mod board;
mod checklist;
mod claims;
mod create;
mod dependencies;
mod edit;
mod lease;
mod list;
mod queue;
mod record;
mod release;
mod retention;
mod unfounded;
mod waiting;

pub(crate) use act::act_for_the_queue;
pub(crate) use create::{NewTasks, create};
pub(crate) use list::{matching, number_in};
pub(crate) use record::{complete, select};
pub(crate) use release::{release_for_a_restart, release_held_by_token, release_unfounded};
pub(crate) use unfounded::unfounded_holds;
pub(crate) use waiting::WaitingCalls;
