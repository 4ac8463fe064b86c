//! Projects and what is in them.

pub(crate) mod activity;
mod attachments;
pub(crate) mod comments;
pub(crate) mod former_numbers;
mod frame;
pub(crate) mod goals;
pub(crate) mod inbox;
pub(crate) mod knowledge;
pub(crate) mod labels;
pub(crate) mod live;
pub(crate) mod old_keys;
pub(crate) mod projects;
pub(crate) mod public;
pub(crate) mod search;
pub(crate) mod spending;
pub(crate) mod sprints;
pub(crate) mod tasks;
pub(crate) mod views;
