//! Tasks. Their transitions are decided by `muster_model::tasks::machine`.

mod act;
mod board;
mod create;
mod dependencies;
mod edit;
mod lease;
mod list;
mod queue;
mod record;
mod release;
mod retention;

pub(crate) use act::act_for_the_queue;
pub(crate) use create::{NewTasks, create};
pub(crate) use list::{matching, number_in};
pub(crate) use record::{complete, select};
pub(crate) use release::{release, release_held_by_token, release_unfounded};
