//! Outgoing webhooks. Each sends only what its author may read, and only while they may manage it.

mod address;
mod endpoint;
mod manage;
mod standing;

pub(crate) use endpoint::Endpoint;
pub(crate) use manage::managed;
pub(crate) use standing::{pause_all_of, pause_for_its_author, pause_unfounded, paused_by};
