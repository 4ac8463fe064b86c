//! Operating a project's queue.

mod agents;
mod commands;
mod overview;
mod pickup;
mod rate_limits;
mod takers;
