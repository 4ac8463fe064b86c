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
mod requests;
mod retention;
mod reviewers;
mod runs;
mod stopping;
mod telling;
mod unfounded;
mod waiting;
mod wanted;

pub(crate) use act::act_for_the_queue;
pub(crate) use create::{NewTasks, create};
pub(crate) use queue::{may_bring_work, take_next};
pub(crate) use record::{complete, select};
pub(crate) use release::{release_for_a_restart, release_held_by_token, release_unfounded};
pub(crate) use requests::note_text_from_outside;
pub(crate) use runs::check_current;
pub(crate) use stopping::{retry_after_its_run, stop_its_run};
pub(crate) use unfounded::unfounded_holds;
pub(crate) use waiting::WaitingCalls;
pub(crate) use wanted::WantedTasks;
