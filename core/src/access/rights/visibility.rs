//! Who may see which member, and how much of them.

use muster_model::ids::MemberId;
use muster_model::members::{Member, MemberStatus};
use muster_model::{Error, Permission, Result, Timestamp};

use super::{MemberRecord, grants};
use crate::access::Actor;
use crate::store::Connection;

/// Those who may not read the member list see themselves, and the members of their projects.
pub(crate) async fn may_see(db: &mut Connection, actor: &Actor, member_id: &MemberId) -> Result<bool> {
    if *member_id == actor.member.id || actor.allows(Permission::MemberRead) {
        return Ok(true);
    }
    let other = MemberRecord::select(&actor.workspace.id).with("AND m.id = ?", member_id);
    let Some(other) = other.optional::<MemberRecord>(db).await? else { return Ok(false) };
    if other.view.sponsor_id.as_ref() == Some(&actor.member.id) {
        return Ok(true);
    }
    let theirs =
        grants::readable(db, &actor.workspace.id, &other.view, &other.facts(actor.facts.now).unsuspended()).await?;
    Ok(actor.readable_projects(db).await?.iter().any(|mine| theirs.iter().any(|project| project.id == mine.id)))
}

/// A member whom the actor may not see is `not_found`, like one who does not exist.
pub(crate) async fn find_visible(db: &mut Connection, actor: &Actor, member: &str) -> Result<MemberRecord> {
    let id = actor.id_of(member);
    if !may_see(db, actor, &id).await? {
        return Err(Error::not_found());
    }
    MemberRecord::by_id(db, &actor.workspace.id, &id).await
}

/// Others' addresses, and when they were last active, are for those who may read the member list.
pub(crate) fn shown_to(actor: &Actor, member: Member) -> Member {
    shown_at(actor, actor.facts.now, member)
}

/// Like [`shown_to`], for a member as they were at some moment.
pub(crate) fn shown_at(actor: &Actor, moment: Timestamp, mut member: Member) -> Member {
    if member.id != actor.member.id && !actor.allows(Permission::MemberRead) {
        (member.email, member.email_verified, member.last_active_at) = (None, None, None);
    }
    as_of(moment, member)
}

/// Whoever knows the password of an account without a factor or a link can add their own, so few are told whose that is.
pub(crate) fn sees_shortfalls(actor: &Actor) -> bool {
    actor.allows(Permission::MemberManage) || actor.allows(Permission::AuditRead)
}

/// Shows a member whose time is up as inactive, even if the poller has not written that down yet.
pub(crate) fn as_of(now: Timestamp, mut member: Member) -> Member {
    if member.expires_at.is_some_and(|end| end <= now) {
        member.status = MemberStatus::Inactive;
    }
    member
}
