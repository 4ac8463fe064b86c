//! Outgoing webhooks. Each sends only what its author may read, and only while they may manage it.

mod address;
mod endpoint;
mod manage;
mod standing;

pub(crate) use standing::{pause_all_of, pause_unfounded, paused_by};
