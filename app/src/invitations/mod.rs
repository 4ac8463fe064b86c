//! Inviting, the pending invitations, and the page on which one is accepted.

mod invite;
mod join;
mod pending;

pub use invite::InviteButton;
pub use join::JoinPage;
pub use pending::{INVITATIONS_CURSOR, PendingInvitations};
