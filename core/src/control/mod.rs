//! Steering the work of agents.

pub(crate) mod access_requests;
pub(crate) mod approvals;
mod budgets;
pub(crate) mod decisions;
pub(crate) mod queue;
pub(crate) mod runs;
mod spend;
