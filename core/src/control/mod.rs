//! Steering the work of agents.

pub(crate) mod queue;
