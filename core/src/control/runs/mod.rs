//! Runs: taking the next one, its steps, and watching and stopping it. `work/tasks/runs.rs` opens and ends them.

mod follow;
mod ledger;
mod next;
mod parties;
mod read;
mod retention;
mod step;
mod steps;
mod stop;
mod waiting;

pub(super) use parties::{PARTIES, Parties, Reader};
pub(crate) use steps::StepPosts;
pub(super) use waiting::resume_unless_waiting;
