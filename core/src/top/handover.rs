//! Removing a member, and handing what they leave behind to an heir. A feature whose things can pass adds a line here,
//! and one to the preview in `preview/handover.rs`.

use std::time::Duration;

use futures::FutureExt;
use muster_model::handover::{BequestKind, Removal};
use muster_model::ids::{Id, MemberId, ProjectId, WorkspaceId};
use muster_model::members::{Member, MemberStatus};
use muster_model::policy::membership::Step;
use muster_model::policy::{Facts, handover};
use muster_model::projects::Project;
use muster_model::time::{DAY, MINUTE};
use muster_model::{Error, Permission, Permissions, Result};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::access::holding::Stored;
use crate::access::jobs::{Job, Setback};
use crate::access::rights::{Grants, MemberRecord, project_rows, visibility};
use crate::access::{Actor, Loss, Place, Upkeep, Write};
use crate::connect::automations;
use crate::people::members;
use crate::store::jobs::JobTerms;
use crate::store::{self, Connection};
use crate::text::input::given;
use crate::work::{goals, tasks};
use crate::{Caller, Muster};

/// Tasks come last, since only they can be very many.
pub(super) const IN_PROJECTS: [BequestKind; 4] =
    [BequestKind::Schedule, BequestKind::Trigger, BequestKind::Goal, BequestKind::Task];

impl Muster {
    /// Without an heir, this is [`Self::remove_member`].
    pub async fn remove_member_with(
        &self,
        caller: &Caller,
        workspace: &str,
        member: &str,
        removal: &Removal,
    ) -> Result<()> {
        match given(&removal.reassign_to) {
            Some(heir) => self.remove_and_hand_over(caller, workspace, member, heir).boxed().await,
            None => self.remove_member(caller, workspace, member).await,
        }
    }

    pub(super) async fn remove_and_hand_over(
        &self,
        caller: &Caller,
        workspace: &str,
        member: &str,
        heir: &str,
    ) -> Result<()> {
        let caller = &caller.asking(|| Stored::HandOverAndRemove { member: member.into(), heir: heir.into() });
        let mut write = self.write(caller, Place::Workspace(workspace), Permission::MemberManage).await?;
        let mut gone = visibility::find_visible(&mut write.tx, &write.actor, member).await?;
        let step = if gone.view.id == write.actor.member.id { Step::Leave } else { Step::Remove };
        let Some(event) = members::take(&mut write, &mut gone, step).await? else { return Ok(()) };
        let heir = chosen_heir(&mut write.tx, &write.actor, &gone.view, heir).await?.view;

        for mut agent in agents_of(&mut write.tx, &write.actor, &gone.view.id).await? {
            if handover::of_agent(&write.actor.facts, &agent.standing(), heir.id == write.actor.member.id).is_none() {
                let taken_over = members::take_over(&mut write, &mut agent, "me").await?;
                write.record_all(Vec::from_iter(taken_over)).await?;
                write.settle(Loss::OfMember(&agent.view)).await?;
            }
        }
        let rest = RemainingHandover {
            workspace_id: write.actor.workspace.id.clone(),
            giver_id: write.actor.member.id.clone(),
            giver_permissions: write.actor.facts.token.permissions,
            giver_project_id: write.actor.facts.token.project.clone(),
            gone_id: gone.view.id.clone(),
            heir_id: heir.id.clone(),
            bulk_id: Uuid::now_v7().simple().to_string(),
        };
        if !rest.hand_over_some(&mut write).await? {
            let (workspace_id, subject) = (Some(&rest.workspace_id), Some(rest.gone_id.as_str()));
            let terms = JobTerms { workspace_id, subject, give_up_at: self.now() + DAY * 365 };
            self.enqueue(&mut write.tx, &rest, terms).await?;
        }
        write.settle(Loss::OfMember(&gone.view)).await?;
        write.commit(event.set("heir_id", &heir.id).set("heir", &heir.display_name)).await
    }
}

/// The member whom `reassign_to` names. They must have access now, and keep it once `gone` has none.
pub(super) async fn chosen_heir(db: &mut Connection, actor: &Actor, gone: &Member, heir: &str) -> Result<MemberRecord> {
    let (id, now) = (actor.id_of(heir), actor.facts.now);
    let found =
        MemberRecord::select(&actor.workspace.id).with("AND m.id = ?", &id).optional::<MemberRecord>(db).await?;
    let stays = |heir: &MemberRecord| {
        let Facts { member, sponsor, .. } = heir.facts(now);
        let goes_too = heir.view.id == gone.id || heir.view.sponsor_id.as_ref() == Some(&gone.id);
        !goes_too
            && member.is_active(now)
            && sponsor.is_none_or(|sponsor| sponsor.is_active(now) && sponsor.shortfall(now).is_none())
    };
    match found.filter(stays) {
        Some(heir) if visibility::may_see(db, actor, &id).await? => Ok(heir),
        _ => Err(Error::invalid("reassign_to", "Choose an active member other than them and their agents.")),
    }
}

pub(super) async fn agents_of(db: &mut Connection, actor: &Actor, sponsor_id: &MemberId) -> Result<Vec<MemberRecord>> {
    let sponsored = MemberRecord::select(&actor.workspace.id).with("AND m.sponsor_id = ?", sponsor_id);
    sponsored.then("AND m.status <> 'inactive' ORDER BY m.folded_name, m.id").all(db).await
}

/// A project in which the member leaves something, with the facts there of those whom the handover concerns.
pub(super) struct Estate {
    pub project: Project,
    pub giver: Facts,
    pub heir: Facts,
}

pub(super) async fn estates(
    db: &mut Connection,
    giver: &Actor,
    gone_id: &MemberId,
    heir: &MemberRecord,
) -> Result<Vec<Estate>> {
    let projects: Vec<Project> = project_rows::select()
        .with("WHERE p.workspace_id = ?", &giver.workspace.id)
        .with(
            "AND (p.id IN (SELECT project_id FROM tasks WHERE assignee_id = ? AND status NOT IN ('done', 'cancelled'))
               OR EXISTS (SELECT 1 FROM goals g WHERE g.project_id = p.id AND g.lead_id = ?)
               OR EXISTS (SELECT 1 FROM automations a WHERE a.project_id = p.id AND a.author_id = ?)) ORDER BY p.id",
            gone_id,
        )
        .all(db)
        .await?;
    let grants = Grants::load(db, &[&giver.member, &heir.view], None).await?;
    let (mut givers, heirs) = (giver.facts.clone(), heir.facts(giver.facts.now));
    if giver.member.id == *gone_id || giver.member.sponsor_id.as_ref() == Some(gone_id) {
        givers.member.status = MemberStatus::Inactive;
    }
    let estate = |project: Project| Estate {
        giver: grants.apply(&givers, &giver.member, &project),
        heir: grants.apply(&heirs, &heir.view, &project),
        project,
    };
    Ok(projects.into_iter().map(estate).collect())
}

/// The job that hands over what the removal had no room for, in the name of whoever made it.
#[derive(Serialize, Deserialize)]
pub(super) struct RemainingHandover {
    workspace_id: WorkspaceId,
    giver_id: MemberId,
    /// How the giver's token was narrowed, which also narrows the runs that they ask for.
    giver_permissions: Option<Permissions>,
    giver_project_id: Option<ProjectId>,
    gone_id: MemberId,
    heir_id: MemberId,
    /// Gathers what the heir is told into one item for each project.
    bulk_id: String,
}

impl RemainingHandover {
    /// Returns whether the write had room for all that passes.
    async fn hand_over_some(&self, write: &mut Write) -> Result<bool> {
        let heir = MemberRecord::by_id(&mut write.tx, &self.workspace_id, &self.heir_id).await?;
        let (outside, gone) = (write.actor.clone(), &self.gone_id);
        for estate in estates(&mut write.tx, &outside, gone, &heir).await? {
            write.enter(&estate.project.id).await?;
            write.actor.join_bulk_change(&self.bulk_id);
            for kind in IN_PROJECTS {
                match kind {
                    _ if handover::in_project(kind, &estate.giver, &estate.heir).is_some() => {}
                    BequestKind::Task => tasks::hand_over(write, gone, &heir.view).boxed().await?,
                    BequestKind::Goal => goals::hand_over(write, gone, &self.heir_id).await?,
                    _ => automations::hand_over(write, kind, gone, &self.heir_id).await?,
                }
            }
            write.actor = outside.clone();
            if write.has_left_consequences() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Job for RemainingHandover {
    const KIND: &'static str = tasks::HANDOVER_JOB;
    const LEASE: Duration = MINUTE.saturating_mul(5);

    async fn attempt(&self, muster: &Muster, upkeep: &Upkeep) -> Result<(), Setback> {
        loop {
            let mut write =
                muster.write_as_upkeep(upkeep, &self.workspace_id).await?.in_name_of(&self.giver_id).await?;
            write.actor.facts.token.permissions = self.giver_permissions;
            write.actor.facts.token.project = self.giver_project_id.clone();
            let gone = MemberRecord::by_id(&mut write.tx, &self.workspace_id, &self.gone_id).await?.view;
            // Someone who is back already keeps the rest.
            let is_done = gone.status != MemberStatus::Inactive || self.hand_over_some(&mut write).await?;
            if is_done {
                // The job's row is what has kept the tasks that do not pass from returning to the queue.
                store::jobs::withdraw(&mut write.tx, self.gone_id.as_str()).await?;
                write.settle(Loss::InWorkspace).await?;
            }
            write.commit_consequences(upkeep).await?;
            if is_done {
                return Ok(());
            }
        }
    }
}
