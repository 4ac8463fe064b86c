//! Becoming the sponsor of someone else's agent.

use muster_model::audit::Action;
use muster_model::ids::Id;
use muster_model::members::{MemberKind, MemberStatus};
use muster_model::{Error, Result, policy};

use crate::access::Write;
use crate::access::audit::Event;
use crate::access::rights::MemberRecord;
use crate::people::agents;

/// Revokes all its tokens, since whoever holds them would otherwise act with the new sponsor's rights.
pub(crate) async fn take_over(write: &mut Write, agent: &mut MemberRecord, sponsor: &str) -> Result<Option<Event>> {
    let me = write.actor.member.clone();
    write.actor.check(policy::agents::may_take_over(&write.actor.facts, &agent.standing()))?;
    if agent.view.kind != MemberKind::Agent || !["me", me.id.as_str()].contains(&sponsor) {
        return Err(Error::invalid("sponsor_id", "Name yourself, to take an agent over, or leave this out."));
    }
    if agent.view.status == MemberStatus::Inactive {
        return Err(policy::agents::removed());
    }
    let Some(former) = agent.view.sponsor_id.clone().filter(|former| *former != me.id) else { return Ok(None) };
    agents::revoke_tokens_under(write, &agent.view).await?;
    agents::drop_deputyships_of(write, &agent.view).await?;
    sql!("UPDATE members SET sponsor_id = $2, version = version + 1 WHERE id = $1", agent.view.id, me.id)
        .execute(&mut write.tx)
        .await?;
    *agent = MemberRecord::by_id(&mut write.tx, &write.actor.workspace.id, &agent.view.id).await?;
    Ok(Some(Event::about(Action::AgentTakenOver, &agent.view).change("sponsor_id", former, me.id)))
}
