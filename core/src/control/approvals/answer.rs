//! A person answers. Approving runs the stored operation as the agent, and the approval is used up in that operation's own
//! transaction. So of two approvers one wins, and a server that is killed leaves both undone or both done.

use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::{Arc, OnceLock};

use futures::FutureExt;
use futures::future::BoxFuture;
use muster_model::access_requests::AccessAnswer;
use muster_model::approvals::{Approval, ApprovalStatus};
use muster_model::decisions::DecisionAnswer;
use muster_model::ids::Id;
use muster_model::{Error, ErrorCode, Keyed, Result, limits};
use serde_json::{Value, json};
use tracing::Instrument;
use uuid::Uuid;

use super::end::{Outcome, check_pending, close};
use super::read::{shown_to, views};
use super::record::{ApprovalRecord, from_json, sealed, unsealed};
use super::snapshot;
use super::standings::{Seen, Standings};
use super::touched::Touched;
use crate::access::audit::Event;
use crate::access::holding::{Order, Permit};
use crate::access::{Actor, Need, Place, Read, Write};
use crate::store::Connection;
use crate::text::input::{Form, given};
use crate::text::secrets::masked;
use crate::{Caller, Muster};

impl Muster {
    /// An action that cannot be carried out any more is no error here: the approval comes back as `failed`.
    pub async fn answer_approval(&self, caller: &Caller, id: &str, input: DecisionAnswer) -> Result<Approval> {
        let Read { mut db, actor } = self.read(caller, Place::Approval(id), Need::Membership).await?;
        let record = open_to(&mut db, &actor, id).await?;
        let (answer, note) = checked(&input)?;
        if answer == AccessAnswer::Reject {
            return self.end_undone(caller, id, note.as_deref(), None).await;
        }

        let action: Option<String> = sql!("SELECT action FROM approvals WHERE id = $1", id).one(&mut db).await?;
        let Some(action) = action.and_then(|sealed| unsealed(self, &record.id, "action", &sealed)) else {
            let unknown = ErrorCode::InvalidTransition.saying("This server cannot read the stored action.");
            return self.end_undone(caller, id, note.as_deref(), Some(unknown)).await;
        };
        let permit = Arc::new(Permit {
            decision_id: record.id,
            attempt: Uuid::now_v7().simple().to_string(),
            agent_id: record.agent_id,
            credential_id: record.credential_id,
            approver: caller.clone(),
            note,
            refusal: OnceLock::new(),
            compared_at: AtomicI64::new(0),
        });
        let (workspace_id, project_id) = (actor.workspace.id.clone(), record.project_id);
        let order = Order { caller: Caller::carrying_out(permit.clone()), action, workspace_id, project_id };
        // It runs to its end even if the approver hangs up, or the agent would get a part of its action and no result.
        let work = carry_out(self.clone(), actor, permit, order).boxed().in_current_span();
        tokio::spawn(work).await.map_err(|_| ErrorCode::Internal)?
    }

    /// Rejects it or, with a `failure`, notes that it was approved in vain.
    async fn end_undone(
        &self,
        caller: &Caller,
        id: &str,
        note: Option<&str>,
        failure: Option<Error>,
    ) -> Result<Approval> {
        let mut write = self.write(caller, Place::Approval(id), Need::Membership).await?;
        let (record, me) = (open_to(&mut write.tx, &write.actor, id).await?, write.actor.member.id.clone());
        let status = if failure.is_some() { ApprovalStatus::Failed } else { ApprovalStatus::Rejected };
        let reason = failure.as_ref().map(reason_for);
        let outcome = Outcome { status, answered_by: Some(&me), note, reason: reason.as_deref() };
        let event = close(&mut write, &record, outcome).await?;
        if let Some(failure) = &failure {
            let result = sealed(self, &record.id, "result", failure)?;
            sql!("UPDATE approvals SET result = $2 WHERE id = $1", id, result).execute(&mut write.tx).await?;
        }
        let ended = shown_to(self, &mut write.tx, &write.actor, id).await?;
        write.commit(event).await.map(|()| ended)
    }
}

async fn carry_out(muster: Muster, approver: Actor, permit: Arc<Permit>, order: Order) -> Result<Approval> {
    let (id, perform) = (permit.decision_id.as_str(), muster.0.holding.perform);
    let outcome = perform(&muster, &order).await;
    // Only the row knows for sure whether a commit went through.
    let mut db = muster.read_as_member_again(&approver.read_pass());
    let record = ApprovalRecord::by_id(&mut db, &approver, id).await?;
    if record.attempt.as_ref() != Some(&permit.attempt) {
        let failure = permit.refusal.get().cloned().unwrap_or_else(|| failure_in(outcome));
        // What passes by itself leaves the approval pending, to be given again.
        if failure.code.status() >= 500 || failure.code == ErrorCode::RateLimited {
            return Err(failure);
        }
        if failure.code == ErrorCode::AgentsPaused {
            return Err(ErrorCode::InvalidTransition.saying("All agents are paused. Approve this once they are not."));
        }
        return muster.end_undone(&permit.approver, id, permit.note.as_deref(), Some(failure)).await;
    }

    let result = sealed(&muster, &record.id, "result", &outcome.unwrap_or_else(|error| json!(error)))?;
    let keep = sql!("UPDATE approvals SET result = $2, action = NULL WHERE id = $1", id, result);
    // The action is done, so failing to keep its result must not look as if it were not.
    let _ = muster.write_as_member_privately(&approver, keep).await;
    // The action may have taken from the approver the very rights that they approved it with.
    let seen = Seen { is_own: false, words: true, result: false };
    views(&muster, &mut db, vec![(record, seen)]).await?.pop().ok_or_else(Error::not_found)
}

/// Why an action committed nothing. A bulk change answers with a refusal for each item.
fn failure_in(outcome: Result<Value>) -> Error {
    let first_refusal = |body: Value| {
        let items = body.get("results").or(body.get("items"))?.as_array()?;
        let refusal_of =
            |item: &Value| serde_json::from_value::<Error>(item.get("error").or(item.get("refusal"))?.clone()).ok();
        items.iter().find_map(refusal_of)
    };
    match outcome {
        Ok(body) => {
            first_refusal(body).unwrap_or_else(|| ErrorCode::InvalidTransition.saying("There was nothing left to do."))
        }
        Err(error) => error,
    }
}

/// The error is the agent's, and gives advice that is no use to the approver.
fn reason_for(failure: &Error) -> String {
    match (failure.code, failure.details.permission) {
        (ErrorCode::InsufficientRole, Some(key)) => {
            format!("The agent no longer has the permission “{}”.", key.label())
        }
        (ErrorCode::Unauthenticated, _) => "The token that it came with no longer works.".to_owned(),
        (ErrorCode::Suspended, _) => "The agent or its sponsor is suspended.".to_owned(),
        (ErrorCode::NotFound, _) => "Its target is gone, or the agent has no access to it any more.".to_owned(),
        (ErrorCode::StaleVersion, _) => "Its target has changed since it was shown.".to_owned(),
        _ => failure.message.clone(),
    }
}

/// Refuses an actor who may not answer it now.
async fn open_to(db: &mut Connection, actor: &Actor, id: &str) -> Result<ApprovalRecord> {
    actor.require_person()?;
    let record = ApprovalRecord::by_id(db, actor, id).await?;
    let standings = Standings::of_actor(db, actor, std::slice::from_ref(&record)).await?;
    actor.note_refusal(standings.what_is_seen(actor, &record))?;
    check_pending(&record).map(|()| record)
}

fn checked(input: &DecisionAnswer) -> Result<(AccessAnswer, Option<String>)> {
    let mut form = Form::default();
    let note = given(&input.text).map(|text| masked(form.short_text("text", text, limits::REQUEST_REASON)));
    form.finish()?;
    let answer = given(&input.option).and_then(AccessAnswer::from_key);
    Ok((answer.ok_or_else(|| Error::invalid("option", "Answer with approve or reject."))?, note))
}

/// `write` is the agent's, and has changed nothing yet.
pub(crate) fn confirm<'a>(
    write: &'a mut Write,
    approver: &'a Actor,
    permit: &'a Permit,
) -> BoxFuture<'a, Result<bool>> {
    async move {
        let next_seq = write.next_seq();
        let (Write { tx, actor, .. }, id) = (write, permit.decision_id.as_str());
        let shown = sql!("SELECT attempt, touched, target_hash FROM approvals WHERE id = $1", id);
        let shown = shown.rows(tx).await?.pop().ok_or_else(Error::not_found)?;
        if shown.get::<Option<String>>("attempt")?.as_ref() == Some(&permit.attempt) {
            return Ok(false);
        }
        if let Some(refusal) = permit.refusal.get() {
            return Err(refusal.clone());
        }
        let record = open_to(tx, approver, id).await?;
        // A bulk change may pass over many items before its first commit, and need not compare them all for each.
        if permit.compared_at.swap(next_seq, Ordering::Relaxed) == next_seq {
            return Ok(true);
        }
        let touched: Vec<Touched> = from_json(&shown.get::<String>("touched")?)?;
        let target_hash = snapshot::fingerprint(&snapshot::of_all(tx, actor, &touched).await?)?;
        if target_hash != shown.get::<String>("target_hash")? || actor.project_id() != record.project_id.as_ref() {
            let message = "Its target has changed since the approver was shown it, so nothing was done. Look at it, and ask anew.";
            return Err(ErrorCode::StaleVersion.saying(message));
        }
        Ok(true)
    }
    .boxed()
}

pub(crate) fn spend<'a>(write: &'a mut Write, approver: &'a Actor, permit: &'a Permit) -> BoxFuture<'a, Result<Event>> {
    async move {
        let record = ApprovalRecord::by_id(&mut write.tx, approver, permit.decision_id.as_str()).await?;
        let spend = "UPDATE approvals SET attempt = $2 WHERE id = $1 AND status = 'pending'";
        if sql!(spend, record.id, permit.attempt).execute(&mut write.tx).await? == 0 {
            return Err(ErrorCode::InvalidTransition.into());
        }
        let (answered_by, note) = (Some(&approver.member.id), permit.note.as_deref());
        close(write, &record, Outcome { status: ApprovalStatus::Approved, answered_by, note, reason: None }).await
    }
    .boxed()
}
