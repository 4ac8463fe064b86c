//! What follows from lost access. A feature that keeps something which rests on a member's rights adds a line here, and
//! one to the preview in `preview`.

use std::time::Duration;

use futures::FutureExt;
use futures::future::BoxFuture;
use muster_model::ids::{MemberId, TokenId, WorkspaceId};
use muster_model::members::{Member, MemberStatus};
use muster_model::time::{DAY, MINUTE};
use muster_model::{Result, Timestamp};
use serde::{Deserialize, Serialize};

use crate::Muster;
use crate::access::history::RightsChange;
use crate::access::jobs::{Job, Setback};
use crate::access::{Affected, Loss, Unaudited, Write};
use crate::connect::{automations, inbox_webhooks, webhooks};
use crate::control::access_requests;
use crate::control::approvals;
use crate::people::{admission, agents, approval_rules, invitations, members, project_members, scim, teams};
use crate::store::jobs::JobTerms;
use crate::top::{Upkeep, reduced_access};
use crate::work::{inbox, tasks, views};

pub(super) fn follow<'a>(write: &'a mut Write, loss: Loss<'a>) -> BoxFuture<'a, Result<()>> {
    async move {
        let revoked_token = if let Loss::OfToken(id) = loss { Some(id.clone()) } else { None };
        match loss {
            Loss::OfMember(member) => {
                if member.status == MemberStatus::Inactive {
                    end_what_they_held(write, member).await?;
                }
                tell_of_stopped_scim_tokens(write, Some(&member.id)).await?;
                end_what_is_unfounded(write, Affected::Member(&member.id)).await
            }
            Loss::InProject(project_id) => end_what_is_unfounded(write, Affected::Project(project_id)).await,
            Loss::InWorkspace => {
                admission::end_rules_without_a_role(write).await?;
                tell_of_stopped_scim_tokens(write, None).await?;
                let workspace_id = write.actor.workspace.id.clone();
                end_what_is_unfounded(write, Affected::Workspace(&workspace_id)).await
            }
            Loss::OfAllAgents => tasks::stop_every_run(write).await,
            Loss::OfToken(token_id) => {
                tasks::release_held_by_token(write, token_id).await?;
                approvals::withdraw_unfounded(write).await
            }
            Loss::OfTrust(member) => {
                agents::revoke_tokens_under(write, member).await?;
                admission::end_rules_of(write, member, "the password of its unverified granter was reset").await?;
                revoke_scim_tokens_of(write, member).await?;
                webhooks::pause_all_of(write, member).await?;
                inbox_webhooks::drop_inbox_webhook_of(write, Some(member)).await?;
                invitations::revoke_sent_under(write, member).await
            }
            Loss::OfAddress(member) => invitations::release_address_of(write, member).await,
            Loss::FeltBy { member, reads_the_project } => {
                reduced_access::of_member(write, member, reads_the_project).await
            }
            Loss::Foreseen { planned, team_id } => reduced_access::by_plan(write, planned, team_id).await,
            Loss::RanOut { reads_the_project } => reduced_access::by_time(write, reads_the_project).await,
            Loss::OfLabelName { from, to } => automations::follow_renamed_label(write, from, to).await,
        }?;
        if write.has_left_consequences() {
            let Write { tx, actor, muster, .. } = write;
            let (workspace_id, actor_id) = (actor.workspace.id.clone(), actor.member.id.clone());
            let terms = JobTerms {
                workspace_id: Some(&actor.workspace.id),
                subject: None,
                give_up_at: muster.now() + DAY * 365,
            };
            muster.enqueue(tx, &RemainingConsequences { workspace_id, actor_id, revoked_token }, terms).await?;
        }
        Ok(())
    }
    .boxed()
}

/// What follows from a change of rights in either direction.
pub(super) fn follow_any_change<'a>(
    write: Unaudited,
    workspace_id: &'a WorkspaceId,
    change: &'a RightsChange,
    now: Timestamp,
) -> BoxFuture<'a, Result<Unaudited>> {
    inbox::tell_of_guests_agents(write, (workspace_id, change.last_seq()), change.only_members(), now).boxed()
}

/// The job that ends what one transaction had no room for, in the name of whoever made the change.
#[derive(Serialize, Deserialize)]
pub(super) struct RemainingConsequences {
    workspace_id: WorkspaceId,
    actor_id: MemberId,
    revoked_token: Option<TokenId>,
}

impl Job for RemainingConsequences {
    const KIND: &'static str = "consequences";
    const LEASE: Duration = MINUTE.saturating_mul(5);

    async fn attempt(&self, muster: &Muster, upkeep: &Upkeep) -> Result<(), Setback> {
        loop {
            let mut write =
                muster.write_as_upkeep(upkeep, &self.workspace_id).await?.in_name_of(&self.actor_id).await?;
            match &self.revoked_token {
                Some(token_id) => tasks::release_held_by_token(&mut write, token_id).await?,
                None => end_what_is_unfounded(&mut write, Affected::Workspace(&self.workspace_id)).await?,
            }
            tasks::stop_paused_runs(&mut write).await?;
            let has_left_some = write.has_left_consequences();
            write.commit_consequences(upkeep).await?;
            if !has_left_some {
                return Ok(());
            }
        }
    }
}

async fn end_what_they_held(write: &mut Write, gone: &Member) -> Result<()> {
    agents::revoke_tokens_under(write, gone).await?;
    approvals::withdraw_unfounded(write).await?;
    agents::drop_deputyships_of(write, gone).await?;
    approval_rules::drop_rules_for(write, gone).await?;
    project_members::drop_roles_of(write, gone).await?;
    teams::drop_places_of(write, gone).await?;
    views::drop_private_views_of(write, gone).await?;
    inbox_webhooks::drop_inbox_webhook_of(write, Some(gone)).await?;
    admission::end_rules_of(write, gone, "its granter is no longer a member").await?;
    members::keep_user_of(write, gone).await?;
    revoke_scim_tokens_of(write, gone).await?;
    invitations::revoke_addressed_to(write, gone).await
}

async fn revoke_scim_tokens_of(write: &mut Write, maker: &Member) -> Result<()> {
    if scim::revoke_tokens_of(write, maker).await? {
        inbox::tell_of_stopped_scim(write, &maker.id).await?;
    }
    Ok(())
}

async fn tell_of_stopped_scim_tokens(write: &mut Write, only_of: Option<&MemberId>) -> Result<()> {
    for maker_id in scim::makers_of_newly_stopped(write, only_of).await? {
        inbox::tell_of_stopped_scim(write, &maker_id).await?;
    }
    Ok(())
}

/// Each feature asks the policy again, and ends what its answer no longer supports.
async fn end_what_is_unfounded(write: &mut Write, affected: Affected<'_>) -> Result<()> {
    invitations::revoke_unfounded(write, affected).await?;
    access_requests::cancel_unfounded(write, affected).await?;
    automations::pause_unfounded(write, affected).await?;
    webhooks::pause_unfounded(write, affected).await?;
    tasks::release_unfounded(write, affected).await
}
