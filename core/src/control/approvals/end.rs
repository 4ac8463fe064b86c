//! Ending an approval, whichever way, and forgetting old ones. One whose run ends is withdrawn in `work/tasks/runs.rs`.

use muster_model::approvals::{Approval, ApprovalStatus};
use muster_model::audit::Action;
use muster_model::ids::{DecisionId, Id, MemberId, WorkspaceId};
use muster_model::{ErrorCode, Keyed, Result, Timestamp};

use super::read::shown_to;
use super::record::ApprovalRecord;
use super::standings::Standings;
use crate::access::audit::Event;
use crate::access::rights::Names;
use crate::access::{MOST_CONSEQUENCES, Need, Place, Upkeep, Write, each_alone};
use crate::control::runs;
use crate::store::{Query, Transaction};
use crate::work::inbox;
use crate::{Caller, Muster};

/// How long an approval is kept after its end. The audit log keeps who decided what.
const DAYS_KEPT: i64 = 30;

/// Why the pending approval `a` of the agent `m` can never be carried out, or null. `?` is the time.
const WHY_UNFOUNDED: &str = "CASE WHEN m.status = 'inactive' THEN 'Its agent was removed.'
    WHEN a.project_id IS NOT NULL AND NOT EXISTS (SELECT 1 FROM projects p WHERE p.id = a.project_id AND NOT p.is_deleted)
        THEN 'Its project was deleted.'
    WHEN EXISTS (SELECT 1 FROM tasks t WHERE t.id = a.task_id AND t.project_id <> a.project_id)
        THEN 'Its task was moved to another project.'
    WHEN a.credential_id IS NOT NULL
        AND NOT EXISTS (SELECT 1 FROM tokens t WHERE t.id = a.credential_id AND (t.expires_at IS NULL OR t.expires_at > ?))
        AND NOT EXISTS (SELECT 1 FROM runs r WHERE r.id = a.credential_id AND r.ended_at IS NULL)
        THEN 'The token that it came with was revoked or has expired.' END";

#[derive(Clone, Copy)]
pub(super) struct Outcome<'a> {
    pub status: ApprovalStatus,
    pub answered_by: Option<&'a MemberId>,
    pub note: Option<&'a str>,
    pub reason: Option<&'a str>,
}

impl Outcome<'_> {
    pub fn of(status: ApprovalStatus) -> Self {
        Self { status, answered_by: None, note: None, reason: None }
    }
}

/// Returns the entry, which the caller logs next.
pub(super) async fn close(write: &mut Write, record: &ApprovalRecord, outcome: Outcome<'_>) -> Result<Event> {
    let Outcome { status, answered_by, note, reason } = outcome;
    // An approved one keeps its action until its result is stored, which tells a reader to wait for that.
    let close = "UPDATE approvals SET status = $2, answered_by = $3, note = $4, reason = $5, ended_at = $6,
        action = CASE WHEN $2 = 'approved' THEN action END WHERE id = $1";
    sql!(close, record.id, status, answered_by, note, reason, write.muster.now()).execute(&mut write.tx).await?;
    if let Some(run_id) = &record.run_id {
        runs::resume_unless_waiting(&mut write.tx, run_id).await?;
    }
    let subject_id = record.subject_id(&write.actor);
    inbox::settle_approvals(write, &record.agent_id, &subject_id).await?;
    let agent = Names::load(&mut write.tx, [record.agent_id.clone()].into()).await?.get(&record.agent_id)?;
    let action = if answered_by.is_some() { Action::ApprovalAnswered } else { Action::ApprovalEnded };
    let event = record.entry_about_it(write, action).await?;
    Ok(event.set("agent_id", agent.id).set("agent", agent.display_name).set("outcome", status.key()))
}

pub(super) fn check_pending(record: &ApprovalRecord) -> Result<()> {
    let message = match record.status {
        ApprovalStatus::Pending => return Ok(()),
        ApprovalStatus::Approved | ApprovalStatus::Failed => "This was approved already. Look at how it ended.",
        ApprovalStatus::Rejected => "This was rejected already. The agent can ask again.",
        ApprovalStatus::Expired => "This has expired, and nothing was done. The agent can ask again.",
        ApprovalStatus::Withdrawn => "This was withdrawn, so it needs no answer any more.",
    };
    Err(ErrorCode::InvalidTransition.saying(message))
}

impl Muster {
    /// For its agent. Withdrawing it again changes nothing.
    pub async fn withdraw_approval(&self, caller: &Caller, id: &str) -> Result<Approval> {
        let mut write = self.write(caller, Place::Approval(id), Need::Membership).await?;
        let record = ApprovalRecord::by_id(&mut write.tx, &write.actor, id).await?;
        let standings = Standings::of_actor(&mut write.tx, &write.actor, std::slice::from_ref(&record)).await?;
        if !write.actor.note_refusal(standings.what_is_seen(&write.actor, &record))?.is_own {
            let refusal =
                ErrorCode::InsufficientRole.saying("Only its agent withdraws an approval. Reject it instead.");
            return write.actor.note_refusal(Err(refusal));
        }
        if record.status == ApprovalStatus::Withdrawn {
            return shown_to(self, &mut write.tx, &write.actor, id).await;
        }
        check_pending(&record)?;
        let outcome = Outcome { reason: Some("Its agent withdrew it."), ..Outcome::of(ApprovalStatus::Withdrawn) };
        let event = close(&mut write, &record, outcome).await?;
        let withdrawn = shown_to(self, &mut write.tx, &write.actor, id).await?;
        write.commit(event).await.map(|()| withdrawn)
    }

    /// Ends those that have expired, and those whose token or project is gone or whose task has moved.
    pub(crate) async fn end_lapsed_approvals(&self, upkeep: &Upkeep) -> Result<()> {
        let due = lapsed(sql!("SELECT DISTINCT a.agent_id, a.workspace_id"), self.now(), true)
            .then("AND NOT (SELECT is_deleted FROM workspaces WHERE id = a.workspace_id)");
        let due: Vec<(MemberId, WorkspaceId)> = due.all(&mut self.read_as_upkeep(upkeep)).await?;
        each_alone("ending approvals", due, |(agent_id, workspace_id)| async move {
            let mut write = self.write_as_upkeep(upkeep, &workspace_id).await?.in_name_of(&agent_id).await?;
            end_lapsed(&mut write, Some(&agent_id)).await?;
            write.commit_consequences(upkeep).await
        })
        .await
    }
}

/// Withdraws those whose agent or token is gone. A right that is gone may come back, so it is asked for only at the answer.
pub(crate) async fn withdraw_unfounded(write: &mut Write) -> Result<()> {
    end_lapsed(write, None).await
}

/// Continues a list of columns with the pending approvals `a` that can never be carried out.
fn lapsed(columns: Query, now: Timestamp, or_expired: bool) -> Query {
    columns
        .then("FROM approvals a JOIN members m ON m.id = a.agent_id WHERE a.status = 'pending' AND (")
        .with(WHY_UNFOUNDED, now)
        .with(if or_expired { "IS NOT NULL OR a.expires_at <= ?)" } else { "IS NOT NULL AND a.expires_at > ?)" }, now)
}

/// An expiry is logged only in its agent's name. The poller finds whatever there was no room for.
async fn end_lapsed(write: &mut Write, agent_id: Option<&MemberId>) -> Result<()> {
    let now = write.muster.now();
    let due = lapsed(sql!("SELECT a.id,").with(WHY_UNFOUNDED, now), now, agent_id.is_some())
        .with("AND a.workspace_id = ?", &write.actor.workspace.id)
        .with_some("AND a.agent_id = ?", agent_id)
        .with_some("AND a.id <> ?", write.actor.approval_in_hand())
        .with("ORDER BY a.id LIMIT ?", MOST_CONSEQUENCES as i64);
    for (id, reason) in due.all::<(DecisionId, Option<String>)>(&mut write.tx).await? {
        let record = ApprovalRecord::by_id(&mut write.tx, &write.actor, id.as_str()).await?;
        let outcome = match reason.as_deref().filter(|_| record.status == ApprovalStatus::Pending) {
            Some(reason) => Outcome { reason: Some(reason), ..Outcome::of(ApprovalStatus::Withdrawn) },
            None => Outcome::of(ApprovalStatus::Expired),
        };
        let event = close(write, &record, outcome).await?;
        write.record_where_it_belongs(event).await?;
    }
    Ok(())
}

pub(crate) async fn delete_old_ones(tx: &mut Transaction, now: Timestamp) -> Result<()> {
    sql!("DELETE FROM approvals WHERE ended_at <= $1", now.days_earlier(DAYS_KEPT)).execute(tx).await.map(drop)
}
