//! What follows from lost access. A feature that keeps something which rests on a member's rights adds a line here, and
//! one to the preview in `removal_preview`.

use futures::FutureExt;
use futures::future::BoxFuture;
use muster_model::Result;
use muster_model::members::{Member, MemberStatus};

use crate::access::{Affected, Loss, Write};
use crate::connect::automations;
use crate::people::{agents, invitations, project_members, teams};
use crate::work::tasks;

pub(super) fn follow<'a>(write: &'a mut Write, loss: Loss<'a>) -> BoxFuture<'a, Result<()>> {
    async move {
        match loss {
            Loss::OfMember(member) => {
                if member.status == MemberStatus::Inactive {
                    end_what_they_held(write, member).await?;
                }
                end_what_is_unfounded(write, Affected::Member(&member.id)).await
            }
            Loss::InProject(project_id) => end_what_is_unfounded(write, Affected::Project(project_id)).await,
            Loss::InWorkspace => {
                let workspace_id = write.actor.workspace.id.clone();
                end_what_is_unfounded(write, Affected::Workspace(&workspace_id)).await
            }
            Loss::OfToken(token_id) => tasks::release_held_by_token(write, token_id).await,
            Loss::OfTrust(member) => {
                agents::revoke_tokens_under(write, member).await?;
                invitations::revoke_sent_under(write, member).await
            }
        }
    }
    .boxed()
}

async fn end_what_they_held(write: &mut Write, gone: &Member) -> Result<()> {
    agents::revoke_tokens_under(write, gone).await?;
    project_members::drop_roles_of(write, gone).await?;
    teams::drop_places_of(write, gone).await?;
    invitations::revoke_addressed_to(write, gone).await
}

/// Each feature asks the policy again, and ends what its answer no longer supports.
async fn end_what_is_unfounded(write: &mut Write, affected: Affected<'_>) -> Result<()> {
    invitations::revoke_unfounded(write, affected).await?;
    automations::pause_unfounded(write, affected).await?;
    tasks::release_unfounded(write, affected).await
}
