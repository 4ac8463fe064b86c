//! Reading one member, and explaining what they may do.

use muster_model::ids::Id;
use muster_model::members::{AccessScope, Explained, Member, MemberAccess};
use muster_model::permissions::Scope;
use muster_model::policy::{Facts, Reason};
use muster_model::projects::Project;
use muster_model::{Error, Permission, Permissions, Result};

use crate::access::history::Past;
use crate::access::rights::{MemberRecord, grants, oversight, visibility};
use crate::access::{Actor, Need, Place, Read};
use crate::people::approval_rules;
use crate::store::Connection;
use crate::text::input::given;
use crate::{Caller, Muster};

impl Muster {
    /// `member` is an id or `me`.
    pub async fn member(&self, caller: &Caller, workspace: &str, member: &str) -> Result<Member> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        Ok(visibility::shown_to(&actor, visibility::find_visible(&mut db, &actor, member).await?.view))
    }

    /// Also for an auditor, who is told of the past of members with whom they share no project today.
    pub async fn audited_member_name(
        &self,
        caller: &Caller,
        workspace: &str,
        member: &str,
        scope: &AccessScope,
    ) -> Result<String> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let id = actor.id_of(member);
        if !actor.allows(Permission::AuditRead) && !visibility::may_see(&mut db, &actor, &id).await? {
            access_at(&mut db, &actor, member, scope, given(&scope.at).ok_or_else(Error::not_found)?).await?;
        }
        Ok(MemberRecord::by_id(&mut db, &actor.workspace.id, &id).await?.view.display_name)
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
        if let Some(at) = given(&scope.at) {
            return access_at(&mut db, &actor, member, scope, at).await;
        }
        let record = visibility::find_visible(&mut db, &actor, member).await?;
        let mut facts = if record.view.id == actor.member.id {
            actor.facts.clone()
        } else {
            if record.view.sponsor_id.as_ref() != Some(&actor.member.id) {
                actor.require(Permission::MemberRead)?;
            }
            Facts { agent_creation: actor.workspace.agent_creation, ..record.facts(self.now()) }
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
        let mut is_public = None;
        if let Some(reference) = given(&scope.project) {
            let project = readable(&mut db, &actor, reference).await?.ok_or_else(Error::not_found)?;
            facts = grants::facts_in(&mut db, &facts, &record.view, &project).await?;
            is_public = Some(project.is_public);
        }
        let project_id = facts.project.as_ref().map(|project| &project.id);
        let ruled = approval_rules::ruled_for(&mut db, &actor, &record.view, project_id).await?;
        Ok(MemberAccess {
            permissions: explained(&actor, &facts, Permissions::all(), ruled),
            is_public,
            shortfall: facts.shortfall().filter(|_| visibility::sees_shortfalls(&actor)),
        })
    }
}

async fn access_at(
    db: &mut Connection,
    actor: &Actor,
    member: &str,
    scope: &AccessScope,
    at: &str,
) -> Result<MemberAccess> {
    let (project_id, audits_the_project) = match given(&scope.project) {
        None => (None, false),
        Some(reference) => match readable(db, actor, reference).await? {
            Some(project) => (Some(project.id), project.permissions.contains(Permission::ProjectAudit)),
            None if actor.projects_of_the_past(db).await?.is_none() => (Some(reference.to_owned().into()), false),
            None => return Err(Error::not_found()),
        },
    };
    if !audits_the_project {
        actor.require(Permission::AuditRead)?;
    }
    if given(&scope.token).is_some() {
        return Err(Error::invalid("token", "History keeps no tokens. Leave out either this or at."));
    }
    let (mut past, id) = (Past::open(db, actor, at, project_id.as_ref()).await?, actor.id_of(member));
    past.read_members(db, std::slice::from_ref(&id)).await?;
    let project = project_id.as_ref().map(Id::as_str);
    let is_public = project.map(|project| past.ledger.project(project).map(|then| then.is_public));
    let facts = past.ledger.facts(id.as_str(), project, past.at);
    match is_public {
        Some(None) if audits_the_project => {
            return Err(Error::invalid("at", "The project did not exist yet. Give a later time."));
        }
        Some(None) => return Err(Error::not_found()),
        _ => {}
    }
    // Someone who audits only the project learns of those who were in it, and only what they could do there.
    let sees_the_workspace = actor.allows(Permission::MemberRead) || actor.allows(Permission::AuditRead);
    if !sees_the_workspace && !facts.sees_project() && !visibility::may_see(db, actor, &id).await? {
        return Err(Error::not_found());
    }
    let keys = if sees_the_workspace { Permissions::all() } else { Permissions::all_in(Scope::Project) };
    let shortfall = facts.shortfall().filter(|_| sees_the_workspace && visibility::sees_shortfalls(actor));
    let permissions = explained(actor, &facts, keys, Permissions::NONE);
    Ok(MemberAccess { permissions, is_public: is_public.flatten(), shortfall })
}

async fn readable(db: &mut Connection, actor: &Actor, reference: &str) -> Result<Option<Project>> {
    let mut readable = actor.readable_projects(db).await?.into_iter();
    Ok(readable.find(|project| project.id.as_str() == reference || project.slug == reference))
}

fn explained(reader: &Actor, facts: &Facts, keys: Permissions, ruled: Permissions) -> Vec<Explained> {
    let explain = |key| {
        let decision = facts.decide_on_use(key);
        let mut because = match decision.because {
            Reason::SponsorFallsShort(_) if !visibility::sees_shortfalls(reader) => "The agent is held.".to_owned(),
            _ => decision.explain(),
        };
        let needs_approval = decision.allowed && ruled.contains(key);
        if needs_approval {
            because.push_str(" It needs approval: a rule holds each use until a person agrees.");
        }
        Explained { key, allowed: decision.allowed, because, needs_approval }
    };
    keys.iter().map(explain).collect()
}
