//! Goals that serve as sprints: their load and burn-up, and ending one.

mod ending;
mod figures;

pub(crate) use ending::RemainingCarryOver;
pub(crate) use figures::delete_old_changes;
