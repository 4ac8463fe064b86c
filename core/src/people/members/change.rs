//! Changing a member's role, suspending, restoring and removing. The rules are in `policy::membership`.

use muster_model::audit::Action;
use muster_model::members::{Member, MemberChange, MemberKind, MemberStatus};
use muster_model::policy::membership::{self, Step};
use muster_model::{Error, Keyed, Permission, Result, policy};

use super::take_over::take_over;
use super::{expiry, provisioned};
use crate::access::audit::{self, Event};
use crate::access::holding::Stored;
use crate::access::rights::{MemberRecord, oversight, role_rows, visibility};
use crate::access::{Actor, Loss, Need, Place, Write};
use crate::people::agents;
use crate::store::Connection;
use crate::store::versions::check_version;
use crate::{Caller, Muster};

impl Muster {
    pub async fn update_member(
        &self,
        caller: &Caller,
        workspace: &str,
        member: &str,
        change: MemberChange,
    ) -> Result<Member> {
        let caller = &caller.asking(|| Stored::UpdateMember { member: member.into(), change: change.clone() });
        let mut write = self.write_after_expiries(caller, Place::Workspace(workspace), Need::Membership).await?;
        let mut target = visibility::find_visible(&mut write.tx, &write.actor, member).await?;

        // All rights are checked before any value is, so that a refusal comes before a complaint about the input.
        let needs = match (&change.role, change.status.is_some() || change.expires_at.is_some()) {
            (Some(_), true) => &[Permission::RoleAssign, Permission::MemberManage][..],
            (Some(_), false) => &[Permission::RoleAssign],
            (None, _) => &[Permission::MemberManage],
        };
        if target.view.kind == MemberKind::Agent {
            oversight::check_oversight(&mut write.tx, &write.actor, &target).await?;
        } else {
            write.actor.note_role(&target.role);
            for permission in needs {
                write.actor.note_key(*permission);
                write.actor.check(membership::may_touch(&write.actor.facts, &target.standing(), *permission))?;
            }
        }

        check_version(change.version, target.view.version)?;
        let mut events = Vec::new();
        if let Some(sponsor) = &change.sponsor_id {
            events.extend(take_over(&mut write, &mut target, sponsor).await?);
        }
        if let Some(role) = &change.role {
            let role = role_rows::find(&mut write.tx, &write.actor.workspace.id, role).await?;
            events.extend(take(&mut write, &mut target, Step::SetRole(role)).await?);
        }
        if let Some(expires_at) = change.expires_at {
            events.extend(expiry::set(&mut write, &mut target, expires_at).await?);
        }
        if let Some(status) = &change.status {
            events.extend(take(&mut write, &mut target, status_step(status)?).await?);
        }
        let member = visibility::shown_to(&write.actor, target.view.clone());
        if let Some(last) = events.pop() {
            write.record_all(events).await?;
            write.settle(Loss::OfMember(&target.view)).await?;
            write.commit(last).await?;
        }
        Ok(member)
    }

    /// Removing oneself is leaving, which needs no permission. Nobody has to meet a workspace's demands in order to leave it.
    pub async fn remove_member(&self, caller: &Caller, workspace: &str, member: &str) -> Result<()> {
        let caller = &caller.asking(|| Stored::RemoveMember { member: member.into() });
        let mut write = self.write(caller, Place::Workspace(workspace), Need::AnySignIn).await?;
        if write.actor.id_of(member) != write.actor.member.id {
            self.require_demands_met(&write.actor)?;
        }
        let target = visibility::find_visible(&mut write.tx, &write.actor, member).await?;
        remove(write, target).await
    }

    pub async fn remove_project_agent(&self, caller: &Caller, project: &str, agent: &str) -> Result<()> {
        let caller = &caller.asking(|| Stored::RemoveProjectAgent { agent: agent.into() });
        let mut write = self.write(caller, Place::Project(project), Permission::ProjectAgents).await?;
        let bound = agents::bound_to(&write.actor, &write.actor.project()?.id)
            .with("AND m.id = ?", agent)
            .one(&mut write.tx)
            .await?;
        remove(write, bound).await
    }
}

async fn remove(mut write: Write, mut target: MemberRecord) -> Result<()> {
    let step = if target.view.id == write.actor.member.id { Step::Leave } else { Step::Remove };
    let Some(event) = take(&mut write, &mut target, step).await? else { return Ok(()) };
    write.settle(Loss::OfMember(&target.view)).await?;
    write.commit(event).await
}

fn status_step(status: &str) -> Result<Step> {
    match MemberStatus::from_key(status) {
        Some(MemberStatus::Active) => Ok(Step::Restore),
        Some(MemberStatus::Suspended) => Ok(Step::Suspend),
        _ => Err(Error::invalid("status", "Choose active or suspended. To remove a member, use DELETE.")),
    }
}

/// Notes what the step takes, for an actor whose write may be held.
pub(super) async fn note_step(db: &mut Connection, actor: &Actor, target: &MemberRecord, step: &Step) -> Result<()> {
    match step {
        _ if actor.member.kind != MemberKind::Agent => {}
        Step::Leave => {}
        Step::SetRole(role) => {
            actor.note_key(Permission::RoleAssign);
            actor.note_role(&target.role);
            actor.note_role(role);
        }
        _ if target.view.kind == MemberKind::Agent => {
            let relation = oversight::relation(db, actor, target).await?;
            oversight::note_oversight(db, actor, target, relation).await?;
        }
        Step::Suspend | Step::Restore | Step::Remove => {
            actor.note_key(Permission::MemberManage);
            actor.note_role(&target.role);
        }
    }
    Ok(())
}

/// Applies one step to the row and to `target`. Returns its event, unless it changed nothing.
pub(crate) async fn take(write: &mut Write, target: &mut MemberRecord, step: Step) -> Result<Option<Event>> {
    let workspace_id = &write.actor.workspace.id;
    let other_owners = sql!(
        "SELECT COUNT(*) FROM members
         WHERE workspace_id = $1 AND role = 'owner' AND status = 'active' AND kind = 'human' AND id <> $2",
        workspace_id,
        target.view.id,
    )
    .one(&mut write.tx)
    .await?;
    let (actor, before, was_locked) = (&write.actor, target.view.clone(), target.is_locked);
    note_step(&mut write.tx, actor, target, &step).await?;
    let after = match before.kind {
        MemberKind::Human => actor.check(membership::apply(&actor.facts, &target.standing(), &step, other_owners))?,
        MemberKind::Agent => {
            let relation = oversight::relation(&mut write.tx, actor, target).await?;
            let after = actor.check(policy::agents::apply(&actor.facts, &target.standing(), &step, relation))?;
            let locks = matches!(step, Step::Suspend) && !relation.is_sponsor;
            target.is_locked = after.status == MemberStatus::Suspended && (was_locked || locks);
            after
        }
    };
    let overrules_scim = provisioned::overrule_scim(&mut write.tx, &before, &step).await?;
    let is_the_same = after.role.key == before.role && after.status == before.status && target.is_locked == was_locked;
    if is_the_same && !overrules_scim {
        return Ok(None);
    }

    (target.view.role, target.view.status, target.view.expires_at) =
        (after.role.key.clone(), after.status, after.expires_at);
    target.view.version += 1;
    let has_lost_keys = !target.role.permissions.without(after.role.permissions).is_empty();
    target.role = after.role;
    if matches!(step, Step::Remove) {
        target.removed_at_seq = Some(audit::head_seq(&mut write.tx, workspace_id).await?);
    }
    sql!(
        "UPDATE members SET role = $2, status = $3, removed_at_seq = $4, is_locked = $5, expires_at = $6,
                            version = version + 1 WHERE id = $1",
        target.view.id,
        target.view.role,
        target.view.status,
        target.removed_at_seq,
        target.is_locked,
        target.view.expires_at
    )
    .execute(&mut write.tx)
    .await?;

    if has_lost_keys {
        write.settle(Loss::FeltBy { member: &before, reads_the_project: false }).await?;
    }
    let action = match step {
        Step::SetRole(_) => Action::MembershipRoleChanged,
        Step::Suspend => Action::MembershipSuspended,
        Step::Restore => Action::MembershipRestored,
        Step::Remove => Action::MembershipRemoved,
        Step::Leave => Action::MembershipLeft,
    };
    let event = Event::about(action, &before).change("role", &before.role, &target.view.role).change_optional(
        "expires_at",
        before.expires_at,
        target.view.expires_at,
    );
    let event = if is_the_same { event.set("reason", "now by hand, so SCIM cannot lift it") } else { event };
    Ok(Some(event.change("status", before.status.key(), target.view.status.key())))
}
