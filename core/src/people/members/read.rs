//! Reading one member, and explaining what they may do.

use muster_model::ids::Id;
use muster_model::members::{AccessScope, Explained, Member, MemberAccess};
use muster_model::{Error, Permission, Permissions, Result};

use crate::access::rights::{grants, oversight, visibility};
use crate::access::{Need, Place, Read};
use crate::text::input::given;
use crate::{Caller, Muster};

impl Muster {
    /// `member` is an id or `me`.
    pub async fn member(&self, caller: &Caller, workspace: &str, member: &str) -> Result<Member> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        Ok(visibility::shown_to(&actor, visibility::find_visible(&mut db, &actor, member).await?.view))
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
        let record = visibility::find_visible(&mut db, &actor, member).await?;
        let mut facts = if record.view.id == actor.member.id {
            actor.facts.clone()
        } else {
            if record.view.sponsor_id.as_ref() != Some(&actor.member.id) {
                actor.require(Permission::MemberRead)?;
            }
            record.facts(self.now())
        };
        if let Some(token) = given(&scope.token) {
            oversight::check_oversight(&mut db, &actor, &record).await?;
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
            facts = grants::facts_in(&mut db, &facts, &record.view, &project.ok_or_else(Error::not_found)?).await?;
        }
        let explain = |key| {
            let decision = facts.decide_on_use(key);
            Explained { key, allowed: decision.allowed, because: decision.explain() }
        };
        Ok(MemberAccess { permissions: Permissions::all().iter().map(explain).collect() })
    }
}
