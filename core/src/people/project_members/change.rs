//! Granting, clearing and removing direct roles. The rules are in `policy::project_membership` and `policy::terms`.

use muster_model::audit::Action;
use muster_model::ids::{Id, MemberId, ProjectId, TeamId};
use muster_model::members::MemberStatus;
use muster_model::patch::Patch;
use muster_model::policy::project_membership::{self, OtherOwners, Step};
use muster_model::policy::terms::{self, Term};
use muster_model::projects::{Grantee, NewProjectMember, ProjectMember, ProjectMemberChange};
use muster_model::roles::ProjectRole;
use muster_model::{Error, ErrorCode, Keyed, Permission, Result, Timestamp};

use super::view;
use crate::access::audit::Event;
use crate::access::holding::Stored;
use crate::access::rights::{MemberInProject, direct_roles, visibility};
use crate::access::{Loss, Need, Place, Read, Write};
use crate::people::invitations;
use crate::store::Connection;
use crate::store::versions::check_version;
use crate::{Caller, Muster};

impl Muster {
    pub async fn add_project_member(&self, caller: &Caller, project: &str, input: NewProjectMember) -> Result<Grantee> {
        let caller = &caller.asking(|| Stored::AddProjectMember { input: input.clone() });
        let mut write = self.write(caller, Place::Project(project), Permission::ProjectMembers).await?;
        let role = ProjectRole::granted_as(&input.role)?;
        let target = match (&input.member_id, &input.team_id) {
            (Some(member), None) => find(&mut write, member).await?,
            (None, Some(_)) if input.expires_at.is_some() => return Err(no_end_for_a_team()),
            (None, Some(team)) => return self.add_project_team(write, team, role).await.map(Grantee::Team),
            _ => return Err(Error::invalid("member_id", "Give either this or team_id.")),
        };
        let target = target.ok_or_else(|| Error::invalid("member_id", "Choose a member of this workspace."))?;
        let is_for_a_while = |held| held != role && input.expires_at.is_some();
        if target.facts.member.direct_role.is_some_and(|held| held != ProjectRole::None && !is_for_a_while(held)) {
            return Err(ErrorCode::AlreadyMember.saying("They hold a role in this project already. Change it instead."));
        }
        take(write, target, Step::Grant(role), Some(input.expires_at)).await.map(Grantee::Member)
    }

    pub async fn update_project_member(
        &self,
        caller: &Caller,
        project: &str,
        member: &str,
        change: ProjectMemberChange,
    ) -> Result<Grantee> {
        let caller = &caller.asking(|| Stored::UpdateProjectMember { member: member.into(), change: change.clone() });
        let mut write = self.write(caller, Place::Project(project), Permission::ProjectMembers).await?;
        if names_a_team(member) {
            if change.expires_at.flatten().is_some() {
                return Err(no_end_for_a_team());
            }
            let role = ProjectRole::granted_as(&change.role.flatten().unwrap_or_default())?;
            return self.change_project_team(write, member, role, change.version).await.map(Grantee::Team);
        }
        let target = find(&mut write, member).await?.ok_or_else(Error::not_found)?;
        check_version(change.version, target.set_at_seq.map_or(0, |seq| seq + 1))?;
        let held = target.facts.member.direct_role.filter(|held| *held != ProjectRole::None);
        let step = match (change.role, change.expires_at, held) {
            (Some(Some(role)), ..) => Step::Grant(ProjectRole::granted_as(&role)?),
            (Some(None), Some(Some(_)), _) => return Err(Error::invalid("expires_at", "Give a role that is to end.")),
            (Some(None), ..) => Step::Clear,
            (None, Some(_), Some(held)) => Step::Grant(held),
            (None, ..) => return Err(Error::invalid("role", "Give a project role, or null to clear it.")),
        };
        take(write, target, step, change.expires_at).await.map(Grantee::Member)
    }

    /// Whether the caller cannot leave the project, because that would leave it without an owner.
    pub async fn is_last_project_owner(&self, caller: &Caller, project: &str) -> Result<bool> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let others = other_owners(&mut db, &actor.project()?.id, &actor.member.id).await?;
        let verdict = project_membership::apply(&actor.facts, &actor.facts, Step::Leave, others);
        Ok(verdict.is_err_and(|refusal| refusal.code == ErrorCode::LastOwner))
    }

    /// Removing oneself is leaving, which needs no permission.
    pub async fn remove_project_member(&self, caller: &Caller, project: &str, member: &str) -> Result<()> {
        let caller = &caller.asking(|| Stored::RemoveProjectMember { member: member.into() });
        let mut write = self.write(caller, Place::Project(project), Need::Membership).await?;
        let step = if write.actor.id_of(member) == write.actor.member.id { Step::Leave } else { Step::Remove };
        if step == Step::Remove {
            write.actor.require(Permission::ProjectMembers)?;
        }
        if names_a_team(member) {
            return self.change_project_team(write, member, ProjectRole::None, None).await.map(drop);
        }
        let target = find(&mut write, member).await?.ok_or_else(Error::not_found)?;
        take(write, target, step, None).await.map(drop)
    }
}

fn no_end_for_a_team() -> Error {
    Error::invalid("expires_at", "A team's role has no end. Give one to each place on the team instead.")
}

fn names_a_team(id: &str) -> bool {
    id.split('_').next() == Some(TeamId::PREFIX)
}

/// A present member whom the actor may see. That takes in those whom the project has removed.
async fn find(write: &mut Write, member: &str) -> Result<Option<MemberInProject>> {
    let Write { tx, actor, .. } = write;
    let id = actor.id_of(member);
    let standing = MemberInProject::find(tx, &actor.project()?, id.as_str(), actor.facts.now).await?;
    let Some(standing) = standing.filter(|standing| standing.record.view.status != MemberStatus::Inactive) else {
        return Ok(None);
    };
    let is_visible =
        standing.facts.member.direct_role.is_some() || visibility::may_see(tx, actor, standing.id()).await?;
    Ok(is_visible.then_some(standing))
}

async fn other_owners(db: &mut Connection, project_id: &ProjectId, besides: &MemberId) -> Result<OtherOwners> {
    let count = sql!(
        "SELECT COUNT(*) FILTER (WHERE m.status = 'active'), COUNT(*) FILTER (WHERE m.status = 'suspended')
         FROM project_roles r JOIN members m ON m.id = r.member_id
         WHERE r.project_id = $1 AND r.role = 'owner' AND r.expires_at IS NULL AND m.kind = 'human' AND m.id <> $2",
        project_id,
        besides,
    );
    let (active, suspended) = count.one(db).await?;
    Ok(OtherOwners { active, suspended })
}

async fn take(mut write: Write, target: MemberInProject, step: Step, end: Patch<Timestamp>) -> Result<ProjectMember> {
    let (shown, event) = change_direct_role(&mut write, target, step, end).await?;
    if let Some(event) = event {
        write.commit(event).await?;
    }
    Ok(shown)
}

/// Applies one step, if the policy allows it. Returns its event too, unless it changed nothing.
pub(crate) async fn change_direct_role(
    write: &mut Write,
    mut target: MemberInProject,
    step: Step,
    end: Patch<Timestamp>,
) -> Result<(ProjectMember, Option<Event>)> {
    let (project, member) = (write.actor.project()?, target.record.view.clone());
    let others = other_owners(&mut write.tx, &project.id, &member.id).await?;
    let verdict =
        terms::apply(&write.actor.facts, &target.facts, step, end, write.actor.is_or_answers_to(&member), others);
    let (before, after) = (target.facts.member.terms(), write.actor.check(verdict)?);
    if after == before {
        return Ok((view::Listed::from(target).shown_to(&write.actor), None));
    }
    before.iter().chain(&after).for_each(|term| write.actor.note_project_role(&project.id, term.role));
    let held_before = target.facts.clone().unsuspended().project_permissions();
    target.facts.member.hold_terms(&after, target.facts.now);
    let held_after = target.facts.clone().unsuspended().project_permissions();
    target.set_at_seq = after.first().map(|_| write.next_seq() - 1);

    direct_roles::save(&mut write.tx, &project, &member.id, &after).await?;
    if matches!(step, Step::Remove | Step::Leave) {
        invitations::revoke_addressed_to(write, &member).await?;
    }
    write.settle(Loss::InProject(&project.id)).await?;
    if !held_before.without(held_after).is_empty() {
        let reads_the_project = held_after.contains(Permission::ProjectRead);
        write.settle(Loss::FeltBy { member: &member, reads_the_project }).await?;
    }
    let action = match step {
        Step::Grant(_) => Action::ProjectRoleGranted,
        Step::Clear => Action::ProjectRoleCleared,
        Step::Remove => Action::ProjectRoleRemoved,
        Step::Leave => Action::ProjectRoleLeft,
    };
    let role = |terms: &[Term]| terms.first().map(|term| term.role.key());
    let until = |terms: &[Term]| terms.first().and_then(|term| term.until);
    let event = Event::about(action, &member)
        .change_optional("project_role", role(&before), role(&after))
        .change_optional("expires_at", until(&before), until(&after));
    Ok((view::Listed::from(target).shown_to(&write.actor), Some(event)))
}
