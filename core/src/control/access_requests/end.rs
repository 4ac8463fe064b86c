//! Requests that end without an answer, and forgetting old ones.

use muster_model::access_requests::AccessRequest;
use muster_model::audit::Action;
use muster_model::decisions::DecisionStatus;
use muster_model::ids::{DecisionId, Id, MemberId};
use muster_model::projects::Project;
use muster_model::{ErrorCode, Result, Timestamp};

use crate::access::audit::Event;
use crate::access::rights::{MemberInProject, project_rows};
use crate::access::{Affected, Write};
use crate::store::Transaction;
use crate::work::inbox;

/// How long a request is kept after its end. The audit log keeps what was decided.
const DAYS_KEPT: i64 = 90;

pub(super) fn check_pending(request: &AccessRequest) -> Result<()> {
    let message = match (request.status, &request.answered_by) {
        (DecisionStatus::Pending, _) => return Ok(()),
        (_, Some(member)) => format!("{} has answered this request already.", member.display_name),
        (_, None) => "This request was withdrawn or replaced, so it needs no answer any more.".to_owned(),
    };
    Err(ErrorCode::InvalidTransition.saying(message))
}

pub(super) async fn cancel(
    write: &mut Write,
    project: &Project,
    id: &DecisionId,
    requester: &MemberId,
) -> Result<Event> {
    let cancel = "UPDATE access_requests SET status = 'cancelled', ended_at = $2 WHERE id = $1";
    sql!(cancel, id, write.muster.now()).execute(&mut write.tx).await?;
    inbox::settle_access_request(write, &project.id, requester).await?;
    Ok(Event::about(Action::AccessRequestCancelled, project).in_project(Some(&project.id)).set("decision_id", id))
}

/// Cancels the requests of those who no longer see the project, or approving one would let them back in.
pub(crate) async fn cancel_unfounded(write: &mut Write, affected: Affected<'_>) -> Result<()> {
    let pending = sql!(
        "SELECT q.id, q.project_id, q.member_id FROM access_requests q JOIN members m ON m.id = q.member_id
         WHERE q.workspace_id = $1 AND q.status = 'pending'",
        write.actor.workspace.id
    );
    for row in affected.narrow(pending).then("ORDER BY q.id").rows(&mut write.tx).await? {
        let (requester, now) = (row.get::<MemberId>("member_id")?, write.muster.now());
        let project = project_rows::load(&mut write.tx, &row.get("project_id")?).await?;
        let standing = MemberInProject::find(&mut write.tx, &project, requester.as_str(), now).await?;
        if !standing.is_some_and(|standing| standing.facts.sees_project()) {
            if !write.has_room_for_a_consequence() {
                break;
            }
            let cancelled = cancel(write, &project, &row.get("id")?, &requester).await?;
            write.record(cancelled.set("reason", "its requester no longer sees the project")).await?;
        }
    }
    Ok(())
}

pub(crate) async fn delete_old_ones(tx: &mut Transaction, now: Timestamp) -> Result<()> {
    sql!("DELETE FROM access_requests WHERE ended_at <= $1", now.days_earlier(DAYS_KEPT)).execute(tx).await.map(drop)
}
