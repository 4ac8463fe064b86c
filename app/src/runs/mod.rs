//! Watching, steering and stopping an agent's run, on its task.

mod attempt;
mod controls;
mod detail;
mod entry;
mod figures;
mod live;
mod log;
mod of_task;
mod steering;
mod transcript;

pub use controls::controls;
pub use detail::detail;
pub use figures::{RunBadge, elapsed, grouped, spent};
#[cfg(feature = "ssr")]
pub use of_task::runs_of;
pub use of_task::{RUN, RunSection, TaskRuns};
pub use steering::Steering;
