//! Steering the work of agents.

mod decisions;
pub(crate) mod queue;
pub(crate) mod runs;
