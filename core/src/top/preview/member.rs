//! What would go with a member.

use muster_model::ids::{MemberId, ProjectId};
use muster_model::impact::{Impact, Named, Proposal};
use muster_model::members::{MemberKind, MemberStatus};
use muster_model::policy::membership;
use muster_model::projects::Project;
use muster_model::{Error, Keyed, Permission, Result, limits};

use crate::access::rights::{MemberRecord, oversight, role_rows, visibility};
use crate::access::{Need, Place, PlannedRights, Read};
use crate::people::scim;
use crate::store::{Connection, Query};
use crate::text::input::given;
use crate::{Caller, Muster};

impl Muster {
    /// The preview is for whoever could make the change, and for the member themself.
    pub async fn member_impact(
        &self,
        caller: &Caller,
        workspace: &str,
        member: &str,
        proposal: &Proposal,
    ) -> Result<Impact> {
        self.impact_among(caller, workspace, member, proposal, &[]).await
    }

    /// The impact of one change to several members. Those whom the caller could not change are passed over, as the change would.
    pub async fn joint_impact(
        &self,
        caller: &Caller,
        workspace: &str,
        members: &[String],
        proposal: &Proposal,
    ) -> Result<Impact> {
        self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let (members, mut joint) = (&members[..members.len().min(limits::MAX_PAGE_SIZE as usize)], Impact::default());
        for member in members {
            match self.impact_among(caller, workspace, member, proposal, members).await {
                Ok(impact) => joint.absorb(impact),
                Err(error) if error.code.status() < 500 => {}
                Err(error) => return Err(error),
            }
        }
        joint.invited_members.retain(|invited| !members.contains(&invited.id));
        Ok(joint)
    }

    async fn impact_among(
        &self,
        caller: &Caller,
        workspace: &str,
        member: &str,
        proposal: &Proposal,
        going_too: &[String],
    ) -> Result<Impact> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let target = visibility::find_visible(&mut db, &actor, member).await?;
        let (mut standing, role) = (target.standing(), given(&proposal.role));
        let heir = given(&proposal.reassign_to);
        if heir.is_some() {
            actor.require(Permission::MemberManage)?;
        }
        if target.view.kind == MemberKind::Agent {
            oversight::check_oversight(&mut db, &actor, &target).await?;
        } else if target.view.id != actor.member.id {
            let needs = if role.is_some() { Permission::RoleAssign } else { Permission::MemberManage };
            actor.check(membership::may_touch(&actor.facts, &standing, needs))?;
        }
        if let Some(role) = role {
            standing.role = role_rows::find(&mut db, &actor.workspace.id, role).await?;
        }
        standing.status = match given(&proposal.status) {
            Some(status) => MemberStatus::from_key(status)
                .ok_or_else(|| Error::invalid("status", "Choose suspended or inactive."))?,
            None if role.is_some() => standing.status,
            None => MemberStatus::Inactive,
        };
        if heir.is_some() && standing.status != MemberStatus::Inactive {
            return Err(Error::invalid("reassign_to", "Only a removal hands anything over. Leave this out."));
        }
        let (id, stays_active) = (target.view.id.clone(), standing.status == MemberStatus::Active);
        let (planned, readable) =
            (PlannedRights::Member(id.clone(), Box::new(standing)), actor.readable_projects(&mut db).await?);
        let present = || MemberRecord::select(&actor.workspace.id).then("AND m.status <> 'inactive'");
        let mut impact = super::lost_work(&mut db, &actor, &planned, &readable).await?;
        impact.agents = names(&mut db, present().with("AND m.sponsor_id = ?", &id)).await?;
        let after = planned.applied_to(&target.view, target.facts(actor.facts.now));
        impact.scim_tokens = scim::tokens_stopped_by(&mut db, &actor.workspace.id, &id, &after).await?;
        // A new workspace role leaves their project roles as they are.
        if !stays_active {
            impact.projects = orphaned_projects(&mut db, &id, going_too, &readable).await?;
            let deputy_for =
                "AND m.id IN (SELECT agent_id FROM agent_deputies WHERE member_id = ? AND named_by = m.sponsor_id)";
            impact.deputy_for = names(&mut db, present().with(deputy_for, &id)).await?;
        }
        if actor.allows(Permission::MemberRead) {
            let invited =
                present().with("AND m.invited_by IN (SELECT id FROM members WHERE id = ? OR sponsor_id = ?)", &id);
            impact.invited_members = names(&mut db, invited).await?;
        }
        if let Some(heir) = heir {
            super::handover::add(&mut db, &actor, (&target.view, heir), &readable, &mut impact).await?;
        }
        Ok(impact)
    }
}

async fn names(db: &mut Connection, members: Query) -> Result<Vec<Named>> {
    let members: Vec<MemberRecord> = members.then("ORDER BY m.folded_name, m.id").all(db).await?;
    Ok(members.into_iter().map(|member| Named::new(&member.view.id, member.view.display_name)).collect())
}

async fn orphaned_projects(
    db: &mut Connection,
    member_id: &MemberId,
    going_too: &[String],
    readable: &[Project],
) -> Result<Vec<Named>> {
    let ids: Vec<ProjectId> = sql!(
        "SELECT r.project_id FROM project_roles r WHERE r.member_id = $1 AND r.role = 'owner'
           AND r.expires_at IS NULL AND NOT EXISTS (
             SELECT 1 FROM project_roles other JOIN members m ON m.id = other.member_id
             WHERE other.project_id = r.project_id AND other.role = 'owner' AND m.kind = 'human'
               AND other.expires_at IS NULL AND m.status = 'active' AND m.id <> $1",
        member_id
    )
    // An empty list matches nothing, and so keeps everyone.
    .with_list("AND NOT COALESCE(m.id IN", going_too)
    .then(", FALSE))")
    .all(db)
    .await?;
    Ok(readable
        .iter()
        .filter(|project| ids.contains(&project.id))
        .map(|project| Named::new(&project.id, &project.name))
        .collect())
}
