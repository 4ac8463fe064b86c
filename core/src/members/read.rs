//! Reading one member, and the rules for who may see whom.

use muster_model::ids::MemberId;
use muster_model::members::{Explained, Member, MemberAccess};
use muster_model::{Permission, Permissions, Result};

use super::MemberRecord;
use crate::access::{Actor, Need, Place, Read};
use crate::db::Connection;
use crate::{Caller, Muster};

impl Muster {
    /// `member` is an id or `me`.
    pub async fn member(&self, caller: &Caller, workspace: &str, member: &str) -> Result<Member> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        Ok(shown_to(&actor, find_visible(&mut db, &actor, member).await?.view))
    }

    /// What a member may do, and why. Everyone may ask about themself.
    pub async fn member_access(&self, caller: &Caller, workspace: &str, member: &str) -> Result<MemberAccess> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let record = find_visible(&mut db, &actor, member).await?;
        let facts = if record.view.id == actor.member.id {
            actor.facts
        } else {
            actor.require(Permission::MemberRead)?;
            record.facts(&mut db, &actor.workspace.id, self.now()).await?
        };
        let explain = |key| {
            let decision = facts.decide(key);
            Explained { key, allowed: decision.allowed, because: decision.explain() }
        };
        Ok(MemberAccess { permissions: Permissions::all().iter().map(explain).collect() })
    }
}

pub(crate) fn may_see(actor: &Actor, member_id: &MemberId) -> bool {
    *member_id == actor.member.id || actor.allows(Permission::MemberRead)
}

/// A member whom the actor may not see is `not_found`, like one who does not exist.
pub(super) async fn find_visible(db: &mut Connection, actor: &Actor, member: &str) -> Result<MemberRecord> {
    let id = if member == "me" { actor.member.id.clone() } else { member.to_owned().into() };
    if !may_see(actor, &id) {
        return Err(muster_model::Error::not_found());
    }
    MemberRecord::by_id(db, &actor.workspace.id, &id).await
}

/// Others' addresses are for those who may read the member list.
pub(super) fn shown_to(actor: &Actor, mut member: Member) -> Member {
    if member.id != actor.member.id && !actor.allows(Permission::MemberRead) {
        member.email = None;
    }
    member
}
