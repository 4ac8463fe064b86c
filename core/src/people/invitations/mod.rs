//! Invitations to a workspace or to a project: signed, single-use, expiring links.

mod accept;
mod bulk;
mod change;
mod delivery;
mod demotions;
mod given_up;
mod link;
mod manage;
mod offer;
mod places;
mod provisioned;
mod record;
mod redeem;
mod send;

pub(crate) use delivery::InvitationMail;
pub(crate) use given_up::release_address_of;
pub(crate) use manage::{ended_by, revoke_addressed_to, revoke_after_a_loss, revoke_sent_under, revoke_unfounded};
use muster_model::Permission;
use muster_model::invitations::InvitedTo;
pub(crate) use provisioned::{invite_provisioned, renew_provisioned, revoke_provisioned};

use crate::access::Place;

/// Where invitations to `to` are managed, and what that takes.
fn managed_at(to: &InvitedTo) -> (Place<'_>, Permission) {
    match to {
        InvitedTo::Workspace(workspace) => (Place::Workspace(workspace), Permission::MemberInvite),
        InvitedTo::Project(project) => (Place::Project(project), Permission::ProjectMembers),
    }
}
