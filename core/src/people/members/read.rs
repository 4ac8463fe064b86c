//! Reading one member, and the rules for who may see whom.

use muster_model::ids::{Id, MemberId};
use muster_model::members::{AccessScope, Explained, Member, MemberAccess, MemberStatus};
use muster_model::{Error, Permission, Permissions, Result, Timestamp};

use super::MemberRecord;
use crate::access::{Actor, Need, Place, Read};
use crate::people::agents;
use crate::store::Connection;
use crate::text::input::given;
use crate::work::projects;
use crate::{Caller, Muster};

impl Muster {
    /// `member` is an id or `me`.
    pub async fn member(&self, caller: &Caller, workspace: &str, member: &str) -> Result<Member> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        Ok(shown_to(&actor, find_visible(&mut db, &actor, member).await?.view))
    }

    /// What a member may do, and why: in the workspace, or in one of its projects. Everyone may ask about themself.
    pub async fn member_access(
        &self,
        caller: &Caller,
        workspace: &str,
        member: &str,
        scope: &AccessScope,
    ) -> Result<MemberAccess> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let record = find_visible(&mut db, &actor, member).await?;
        let mut facts = if record.view.id == actor.member.id {
            actor.facts.clone()
        } else {
            if record.view.sponsor_id.as_ref() != Some(&actor.member.id) {
                actor.require(Permission::MemberRead)?;
            }
            record.facts(self.now())
        };
        if let Some(token) = given(&scope.token) {
            agents::check_oversight(&mut db, &actor, &record).await?;
            let limits = sql!(
                "SELECT project_id, permissions FROM tokens WHERE id = $1 AND member_id = $2",
                token,
                record.view.id
            );
            (facts.token.project, facts.token.permissions) =
                limits.with("AND (expires_at IS NULL OR expires_at > ?)", self.now()).one(&mut db).await?;
        }
        if let Some(reference) = given(&scope.project) {
            let mut readable = actor.readable_projects(&mut db).await?.into_iter();
            let project = readable.find(|project| project.id.as_str() == reference || project.slug == reference);
            facts = projects::facts_in(&mut db, &facts, &record.view, &project.ok_or_else(Error::not_found)?).await?;
        }
        let explain = |key| {
            let decision = facts.decide_on_use(key);
            Explained { key, allowed: decision.allowed, because: decision.explain() }
        };
        Ok(MemberAccess { permissions: Permissions::all().iter().map(explain).collect() })
    }
}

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
        projects::readable(db, &actor.workspace.id, &other.view, &other.facts(actor.facts.now).unsuspended()).await?;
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

/// Others' addresses are for those who may read the member list.
pub(crate) fn shown_to(actor: &Actor, mut member: Member) -> Member {
    if member.id != actor.member.id && !actor.allows(Permission::MemberRead) {
        (member.email, member.email_verified) = (None, None);
    }
    as_of(actor.facts.now, member)
}

/// The job that writes an expiry down may not have come round yet.
pub(super) fn as_of(now: Timestamp, mut member: Member) -> Member {
    if member.expires_at.is_some_and(|end| end <= now) {
        member.status = MemberStatus::Inactive;
    }
    member
}
