//! The member list after a change, worked out without loading it again.

use muster_model::Keyed;
use muster_model::audit::Action;
use muster_model::ids::Id;
use muster_model::live::Frame;
use muster_model::members::Member;

use super::MembersAndInvitations;
use crate::data::Edit;
use muster_model::roles::SystemRole;

/// `None` unless the events changed nothing but roles, which they name.
pub(super) fn with_new_roles(list: &MembersAndInvitations, events: &[Frame]) -> Option<MembersAndInvitations> {
    let mut list = list.clone();
    for event in events {
        let role = event.data.get("role").filter(|_| event.kind == Action::MembershipRoleChanged.key())?;
        if let Some(member) = find(&mut list, event.data.get("member_id")?) {
            give_role(member, role);
        }
    }
    Some(list)
}

/// Does to a member what the server does. Doing it twice changes no more than doing it once.
pub(super) fn give_role(member: &mut Member, role: &str) {
    if member.role != role {
        (member.role, member.version) = (role.to_owned(), member.version + 1);
        member.expires_at.take_if(|_| role == SystemRole::Owner.key());
    }
}

/// `None` if more than the member's own row may have changed: a name decides the order, and a status decides the counts
/// and whose invitations are pending. A new role can revoke invitations, of which only readers of the log are told.
pub(super) fn with_member(
    list: &MembersAndInvitations,
    member: &Member,
    reads_the_log: bool,
) -> Option<MembersAndInvitations> {
    let (mut list, has_invitations) = (list.clone(), list.members.counts.pending_invitations > 0);
    let before = std::mem::replace(find(&mut list, member.id.as_str())?, member.clone());
    let may_revoke_unseen = before.role != member.role && has_invitations && !reads_the_log;
    (before.display_name == member.display_name && before.status == member.status && !may_revoke_unseen).then_some(list)
}

pub(super) fn is_about(member: &Member, event: &Frame) -> bool {
    event.noun() == "membership" && event.data.get("member_id").is_some_and(|id| id == member.id.as_str())
}

pub(super) fn with_edit(list: &MembersAndInvitations, edit: &Edit<Member>) -> Option<MembersAndInvitations> {
    let mut list = list.clone();
    let member = find(&mut list, &edit.id)?;
    *member = edit.made_to(member);
    Some(list)
}

fn find<'a>(list: &'a mut MembersAndInvitations, id: &str) -> Option<&'a mut Member> {
    list.members.items.iter_mut().find(|member| member.id.as_str() == id)
}
