//! Inviting, the pending invitations, and the page on which one is accepted.

mod bulk;
mod invite;
mod join;
mod pending;

pub use bulk::invite_many;
pub use invite::InviteButton;
pub use join::JoinPage;
#[cfg(feature = "ssr")]
pub use join::path_after_joining;
use leptos::prelude::*;
use muster_model::invitations::InvitedTo;
pub use pending::{INVITATIONS_CURSOR, PendingInvitations};

use crate::roles::Grantable;

/// Where the reader invites to, and the roles that they may offer there.
#[derive(Clone, Copy)]
pub struct InviteScope {
    pub to: StoredValue<InvitedTo>,
    pub roles: Memo<Grantable>,
}
