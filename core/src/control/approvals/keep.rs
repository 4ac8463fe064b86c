//! Turning a held write into a pending approval.

use futures::FutureExt;
use futures::future::BoxFuture;
use muster_model::approvals::ApprovalStatus;
use muster_model::audit::Action;
use muster_model::ids::{DecisionId, Id, MemberId, RunId, TaskId};
use muster_model::quotas::Quota;
use muster_model::tasks::Task;
use muster_model::time::HOUR;
use muster_model::{Error, ErrorCode, Permission, Permissions, Result};

use super::end::{Outcome, close};
use super::record::{ApprovalRecord, sealed, to_json};
use super::touched::{self, Touched};
use super::wording::Wording;
use super::{intended, snapshot};
use crate::access::Write;
use crate::access::holding::{HeldWrite, Stored, TOO_MANY};
use crate::store::keys::new_id;
use crate::work::{inbox, tasks};

/// A host's longer wait is shortened to a year.
const MOST_HOURS: i64 = 8760;

struct WaitingRun {
    id: RunId,
    task_id: TaskId,
    requester_id: MemberId,
}

pub(crate) fn hold(mut write: Write, held: HeldWrite) -> BoxFuture<'static, Result<Error>> {
    async move {
        let refusal = keep(&mut write, held).await?;
        write.commit_hold().await.map(|()| refusal)
    }
    .boxed()
}

async fn keep(write: &mut Write, mut held: HeldWrite) -> Result<Error> {
    let (touched, after) = match touched::by_many(&held.action, &write.actor) {
        Some(touched) => (touched, None),
        None => {
            let touched = touched::by_one(&held).ok_or(ErrorCode::ApprovalRequired)?;
            let after = snapshot::of_all(&mut write.tx, &write.actor, &touched).await?;
            (touched, Some(after))
        }
    };
    write.undo_held_change().await?;
    let before = snapshot::of_all(&mut write.tx, &write.actor, &touched).await?;
    let after = match after {
        Some(after) => after,
        None => intended::after(&mut write.tx, &write.actor, &held.action, &before).await?,
    };

    let (muster, actor) = (write.muster.clone(), write.actor.clone());
    let request = to_json(&(&actor.token_id, actor.project_id(), &held.action))?;
    let (request_hash, now) = (muster.keys().sign("held request", &[&request]), muster.now());
    let target_hash = snapshot::fingerprint(&before)?;
    let pending = "SELECT id, request_hash, target_hash FROM approvals
        WHERE workspace_id = $1 AND status = 'pending' AND agent_id = $2 AND expires_at > $3";
    let mut others = 0;
    for earlier in sql!(pending, actor.workspace.id, actor.member.id, now).rows(&mut write.tx).await? {
        let id: DecisionId = earlier.get("id")?;
        if earlier.get::<String>("request_hash")? != request_hash {
            others += 1;
        } else if earlier.get::<String>("target_hash")? == target_hash {
            return Ok(refusal_naming(id, held.permissions));
        } else {
            // Approving it could only fail now.
            let stale = ApprovalRecord::by_id(&mut write.tx, &actor, id.as_str()).await?;
            let reason = Some("Its target changed, and the agent has asked anew.");
            let event = close(write, &stale, Outcome { reason, ..Outcome::of(ApprovalStatus::Withdrawn) }).await?;
            write.record(event).await?;
        }
    }
    let most = muster.quota(Quota::PendingApprovals);
    if others >= most {
        let problem = format!(
            "This needs approval, and {most} of this agent's are pending, which is the most. Wait for answers, or withdraw one."
        );
        return Ok(ErrorCode::Invalid.saying(problem).beside(TOO_MANY));
    }

    let is_anothers_address = matches!(
        held.action,
        Stored::ResendInvitation { .. } | Stored::UpdateInvitation { .. } | Stored::RevokeInvitation { .. }
    );
    // A guest may own a project, and still sees no address that someone else typed.
    if is_anothers_address && actor.project_id().is_some() && actor.allows(Permission::MemberRead) {
        let keys = held.needs.entry(String::new()).or_default();
        *keys = keys.with(Permissions::of(&[Permission::MemberRead]));
    }
    let own_task = match touched.as_slice() {
        [Touched::Task(id) | Touched::TaskToDelete(id)] | [Touched::TaskToMove(id), ..] => Some(id.as_str()),
        _ => None,
    };
    let run = waiting_run(write, own_task).await?;
    let mut task: Option<Task> = None;
    for id in own_task.into_iter().chain(run.as_ref().map(|run| run.task_id.as_str())).collect::<Vec<_>>() {
        if task.is_none() {
            let present = tasks::select().with("WHERE t.id = ?", id).with("AND t.project_id = ?", actor.project_id());
            task = present.optional(&mut write.tx).await?;
        }
    }

    let (id, hours) = (new_id::<DecisionId>(), muster.quota(Quota::ApprovalHours).min(MOST_HOURS));
    let insert = sql!(
        "INSERT INTO approvals (id, workspace_id, project_id, agent_id, credential_id, run_id, task_id, status, created_at,
                                expires_at, permissions, request_hash, target_hash, needs, touched, wording, action)
         VALUES ($1, $2, $3, $4, $5, $6, $7, 'pending', $8, $9, $10, $11, $12, $13, $14, $15, $16)",
        id,
        actor.workspace.id,
        actor.project_id(),
        actor.member.id,
        actor.token_id,
        run.as_ref().map(|run| &run.id),
        task.as_ref().map(|task| &task.id),
        now,
        now + HOUR * u32::try_from(hours).unwrap_or_default(),
        held.permissions,
        request_hash,
        target_hash,
        to_json(&held.needs)?,
        to_json(&touched)?,
        to_json(&Wording::of(&held, &actor, &before, &after))?,
        sealed(&muster, &id, "action", &held.action)?,
    );
    insert.execute(&mut write.tx).await?;
    if let Some(run) = &run {
        sql!("UPDATE runs SET status = 'waiting' WHERE id = $1", run.id).execute(&mut write.tx).await?;
    }

    let told: Vec<MemberId> = actor.member.sponsor_id.iter().cloned().chain(run.map(|run| run.requester_id)).collect();
    match (&task, actor.project().ok()) {
        (Some(task), _) => inbox::notify_of_an_approval(write, task, &told).await?,
        (None, Some(project)) => inbox::notify_of_an_approval(write, &project, &told).await?,
        (None, None) => inbox::notify_of_an_approval(write, &actor.workspace, &told).await?,
    }
    let record = ApprovalRecord::by_id(&mut write.tx, &actor, id.as_str()).await?;
    let event = record.entry_about_it(write, Action::ApprovalRequested).await?;
    write.record(event.set("permissions", held.permissions)).await?;
    Ok(refusal_naming(id, held.permissions))
}

/// That of a run's token. For the agent's own token it is the run on `task`, or else the only one that the token holds.
async fn waiting_run(Write { tx, actor, .. }: &mut Write, task: Option<&str>) -> Result<Option<WaitingRun>> {
    let open = sql!(
        "SELECT r.id, r.task_id, r.requester_id FROM runs r JOIN tasks t ON t.id = r.task_id
         WHERE r.workspace_id = $1 AND r.ended_at IS NULL AND r.agent_id = $2 AND (r.id = $3 OR t.lease_token_id = $3)",
        actor.workspace.id,
        actor.member.id,
        actor.token_id,
    );
    let mut runs = Vec::new();
    for row in open.with_some("AND r.project_id = ?", actor.project_id()).rows(tx).await? {
        runs.push(WaitingRun {
            id: row.get("id")?,
            task_id: row.get("task_id")?,
            requester_id: row.get("requester_id")?,
        });
    }
    let is_the_only = runs.len() == 1;
    Ok(runs.into_iter().find(|run| is_the_only || Some(run.task_id.as_str()) == task))
}

fn refusal_naming(id: DecisionId, permissions: Permissions) -> Error {
    let mut refusal = ErrorCode::ApprovalRequired.saying(format!(
        "A person must approve this, so nothing was changed yet. Muster carries it out when they do, so do not send it again. \
         GET /api/v1/decisions/{id}?wait=60 waits for the outcome."
    ));
    (refusal.details.decision_id, refusal.details.permission) = (Some(id), permissions.iter().next());
    refusal
}
