//! Invitations: signed, single-use, expiring links.

mod accept;
mod link;
mod manage;
mod record;
mod send;

pub(crate) use manage::revoke_unfounded;
