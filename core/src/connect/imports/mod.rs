//! Bringing tasks in from a file.

mod commands;
pub(crate) mod reading;
mod record;
