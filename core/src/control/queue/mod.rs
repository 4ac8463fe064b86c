//! Operating a project's queue.

mod agents;
mod commands;
mod overview;
mod rate_limits;
