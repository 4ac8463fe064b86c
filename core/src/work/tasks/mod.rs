//! Tasks. Their transitions are decided by `muster_model::tasks::machine`.

mod act;
mod board;
mod bulk;
mod checklist;
mod claims;
mod create;
mod deleted;
mod dependencies;
mod edit;
mod lease;
mod list;
mod order;
mod queue;
mod record;
mod references;
mod release;
mod retention;
mod reviewers;
mod unfounded;
mod waiting;

pub(crate) use act::act_for_the_queue;
pub(crate) use create::{NewTasks, create};
pub(crate) use record::{complete, select};
pub(crate) use release::{release_for_a_restart, release_held_by_token, release_unfounded};
pub(crate) use unfounded::unfounded_holds;
pub(crate) use waiting::WaitingCalls;
