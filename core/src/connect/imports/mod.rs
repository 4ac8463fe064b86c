//! Bringing tasks in from a file.

pub(crate) mod reading;
