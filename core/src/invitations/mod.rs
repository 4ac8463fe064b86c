//! Invitations to a workspace or to a project: signed, single-use, expiring links.

mod accept;
mod link;
mod manage;
mod offer;
mod record;
mod redeem;
mod send;

pub(crate) use manage::{revoke_addressed_to, revoke_unfounded};
use muster_model::Permission;
use muster_model::invitations::InvitedTo;

use crate::access::Place;

/// Where invitations to `to` are managed, and what that takes.
fn desk(to: &InvitedTo) -> (Place<'_>, Permission) {
    match to {
        InvitedTo::Workspace(workspace) => (Place::Workspace(workspace), Permission::MemberInvite),
        InvitedTo::Project(project) => (Place::Project(project), Permission::ProjectMembers),
    }
}
