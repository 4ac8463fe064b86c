//! Operating a project's queue.

mod agents;
mod commands;
mod overview;
mod rate_limits;
mod throttle;

pub(crate) use overview::count_ending;
