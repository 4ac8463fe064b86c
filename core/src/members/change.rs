//! Changing a member's role, suspending, restoring and removing. The rules are in `policy::membership`.

use muster_model::audit::Action;
use muster_model::members::{Member, MemberChange, MemberStatus};
use muster_model::policy::membership::{self, Step};
use muster_model::{Error, Keyed, Permission, Result};

use super::MemberRecord;
use super::read::{find_visible, shown_to};
use crate::access::{Need, Place, Write};
use crate::audit::{self, Event};
use crate::{Caller, Muster, roles, settle};

impl Muster {
    pub async fn update_member(
        &self,
        caller: &Caller,
        workspace: &str,
        member: &str,
        change: MemberChange,
    ) -> Result<Member> {
        let mut write = self.write(caller, Place::Workspace(workspace), Need::Membership).await?;
        let mut target = find_visible(&mut write.tx, &write.actor, member).await?;

        // All rights are checked before any value is, so that a refusal comes before a complaint about the input.
        let needs = match (&change.role, &change.status) {
            (Some(_), Some(_)) => &[Permission::RoleAssign, Permission::MemberManage][..],
            (Some(_), None) => &[Permission::RoleAssign],
            (None, _) => &[Permission::MemberManage],
        };
        for permission in needs {
            write.actor.check(membership::may_touch(&write.actor.facts, &target.standing()?, *permission))?;
        }

        let mut events = Vec::new();
        if let Some(role) = &change.role {
            events.extend(take(&mut write, &mut target, Step::SetRole(roles::find(role)?)).await?);
        }
        if let Some(status) = &change.status {
            events.extend(take(&mut write, &mut target, status_step(status)?).await?);
        }
        let member = shown_to(&write.actor, target.view.clone());
        if let Some(last) = events.pop() {
            write.record_all(events).await?;
            settle::member(&mut write, &target.view).await?;
            write.commit(last).await?;
        }
        Ok(member)
    }

    /// Removing oneself is leaving, which needs no permission.
    pub async fn remove_member(&self, caller: &Caller, workspace: &str, member: &str) -> Result<()> {
        let mut write = self.write(caller, Place::Workspace(workspace), Need::Membership).await?;
        let mut target = find_visible(&mut write.tx, &write.actor, member).await?;
        let step = if target.view.id == write.actor.member.id { Step::Leave } else { Step::Remove };
        let Some(event) = take(&mut write, &mut target, step).await? else { return Ok(()) };
        settle::member(&mut write, &target.view).await?;
        write.commit(event).await
    }
}

fn status_step(status: &str) -> Result<Step> {
    match MemberStatus::from_key(status) {
        Some(MemberStatus::Active) => Ok(Step::Restore),
        Some(MemberStatus::Suspended) => Ok(Step::Suspend),
        _ => Err(Error::invalid("status", "Choose active or suspended. To remove a member, use DELETE.")),
    }
}

/// Applies one step to the row and to `target`. Returns its event, unless it changed nothing.
async fn take(write: &mut Write, target: &mut MemberRecord, step: Step) -> Result<Option<Event>> {
    let workspace_id = &write.actor.workspace.id;
    let other_owners = sql!(
        "SELECT COUNT(*) FROM members
         WHERE workspace_id = $1 AND role = 'owner' AND status = 'active' AND kind = 'human' AND id <> $2",
        workspace_id,
        target.view.id,
    )
    .one(&mut write.tx)
    .await?;
    let after = write.actor.check(membership::apply(&write.actor.facts, &target.standing()?, &step, other_owners))?;
    let before = target.view.clone();
    if after.role.key == before.role && after.status == before.status {
        return Ok(None);
    }

    (target.view.role, target.view.status) = (after.role.key, after.status);
    if matches!(step, Step::Remove) {
        target.removed_at_seq = Some(audit::head_seq(&mut write.tx, workspace_id).await?);
    }
    sql!(
        "UPDATE members SET role = $2, status = $3, removed_at_seq = $4 WHERE id = $1",
        target.view.id,
        target.view.role,
        target.view.status,
        target.removed_at_seq,
    )
    .execute(&mut write.tx)
    .await?;

    let action = match step {
        Step::SetRole(_) => Action::MembershipRoleChanged,
        Step::Suspend => Action::MembershipSuspended,
        Step::Restore => Action::MembershipRestored,
        Step::Remove => Action::MembershipRemoved,
        Step::Leave => Action::MembershipLeft,
    };
    let event = Event::about(action, &before).change("role", &before.role, &target.view.role);
    Ok(Some(event.change("status", before.status.key(), target.view.status.key())))
}
