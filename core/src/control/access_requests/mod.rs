//! Requests for a project role. Each is a decision, and a member has at most one pending in a project.

mod answer;
mod ask;
mod end;
mod read;

pub(crate) use end::{cancel_unfounded, delete_old_ones};
pub(crate) use read::is_one;
