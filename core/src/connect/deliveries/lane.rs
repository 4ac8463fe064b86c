//! Sending one webhook's deliveries, one after another, under a lease that keeps other servers from doing the same.
//!
//! A lane locks its webhook's row before any delivery's, as a change to the webhook does. It takes no lock on the workspace.

use std::time::Duration;

use muster_model::ids::WebhookId;
use muster_model::webhook_deliveries::WebhookDeliveryStatus::{Delivered, Failed, Pending};
use muster_model::webhooks::WebhookPause;
use muster_model::{ErrorCode, Result, Timestamp};

use super::attempt::{Attempt, PATIENCE, SignedPost};
use super::pauses::{FAILURES_OF_AN_OUTAGE, Streak, pause_after};
use super::record::DeliveryRecord;
use crate::Muster;
use crate::access::Upkeep;
use crate::connect::webhooks::{Endpoint, pause_for_its_author};
use crate::store::{Connection, Query, Transaction};

/// It is renewed after each attempt. If a server dies, another goes on when this has run out.
const LEASE: Duration = PATIENCE.saturating_add(Duration::from_secs(10));
const UNREADABLE: &str =
    "It was not sent again, because it is out of date or the webhook's author may no longer read it.";

/// Continues a condition on `webhooks w`: it is on, is not resting, and has a delivery that is due.
pub(super) fn with_work(query: Query, now: Timestamp) -> Query {
    query.with(
        "w.pause IS NULL AND (w.failing_since IS NULL OR COALESCE(w.rests_until, 0) <= ?)
         AND EXISTS (SELECT 1 FROM webhook_deliveries d WHERE d.webhook_id = w.id AND d.due_at <= ?)",
        now,
    )
}

pub(super) struct Lane<'a> {
    muster: &'a Muster,
    upkeep: &'a Upkeep,
    webhook_id: &'a WebhookId,
    /// Also what tells this lease from a later one.
    leased_until: Timestamp,
}

/// The next delivery, and the webhook as it was when that was written.
struct Prepared {
    endpoint: Endpoint,
    delivery: DeliveryRecord,
    /// `None` if the author may not read it.
    post: Option<Result<SignedPost>>,
}

enum Next {
    Delivery(Box<Prepared>),
    Nothing,
    /// The author's rights have ended, and the webhook is about to be paused.
    NoRight,
}

impl<'a> Lane<'a> {
    /// Ends when nothing is due, the webhook rests, or another server has it.
    pub async fn work_off(muster: &'a Muster, upkeep: &'a Upkeep, webhook_id: &'a WebhookId) -> Result<()> {
        let mut turn = muster.0.lanes.turn_at_the_database().await;
        let mut lane = Self { muster, upkeep, webhook_id, leased_until: muster.now() + LEASE };
        let mut goes_on = lane.take_lease().await?;
        while goes_on {
            let prepared = lane.next_delivery().await?;
            drop(turn);
            let (endpoint, delivery, post) = match prepared {
                Next::Delivery(prepared) => (prepared.endpoint, prepared.delivery, prepared.post),
                Next::Nothing => return lane.give_lease_back().await,
                // The lease stays, so that the next look is not at once.
                Next::NoRight => return Ok(()),
            };
            let attempt = match post {
                Some(Ok(post)) => Some(post.send_from(muster).await),
                Some(Err(error)) => Some(Attempt::not_made(&error, muster.now())),
                None => None,
            };
            turn = muster.0.lanes.turn_at_the_database().await;
            goes_on = lane.write_down(&endpoint, &delivery, attempt.as_ref()).await?;
        }
        Ok(())
    }

    async fn take_lease(&self) -> Result<bool> {
        let mut write = self.muster.tidy_as_upkeep(self.upkeep).await?;
        let take = "UPDATE webhooks SET leased_until = $2 WHERE id = $1 AND COALESCE(leased_until, 0) <= $3";
        let taken = sql!(take, self.webhook_id, self.leased_until, self.muster.now()).execute(&mut write.tx).await?;
        write.commit().await.map(|()| taken > 0)
    }

    async fn give_lease_back(&self) -> Result<()> {
        let _turn = self.muster.0.lanes.turn_at_the_database().await;
        let mut write = self.muster.tidy_as_upkeep(self.upkeep).await?;
        self.move_lease(&mut write.tx, None).await?;
        write.commit().await
    }

    /// False if the lease has passed to another server.
    async fn move_lease(&self, tx: &mut Transaction, until: Option<Timestamp>) -> Result<bool> {
        let change = "UPDATE webhooks SET leased_until = $3 WHERE id = $1 AND leased_until = $2";
        Ok(sql!(change, self.webhook_id, self.leased_until, until).execute(tx).await? > 0)
    }

    async fn next_delivery(&self) -> Result<Next> {
        let (muster, now) = (self.muster, self.muster.now());
        let db = &mut muster.read_as_upkeep(self.upkeep);
        let endpoint = with_work(Endpoint::select().with("WHERE w.id = ? AND", self.webhook_id), now);
        let Some(endpoint) = endpoint.optional::<Endpoint>(db).await? else { return Ok(Next::Nothing) };
        let first = DeliveryRecord::select(self.webhook_id)
            .with("AND d.due_at <= ? ORDER BY d.due_at, d.event_seq, d.id LIMIT 1", now);
        let Some(delivery) = first.optional::<DeliveryRecord>(db).await? else { return Ok(Next::Nothing) };

        let body = delivery.body_for(muster, db, &endpoint, &endpoint.author_id).await;
        // Asked last, so that an author who loses their rights meanwhile leaves the delivery waiting for the next.
        if endpoint.member_id.is_none() && pause_for_its_author(db, &endpoint, now).await?.is_some() {
            return Ok(Next::NoRight);
        }
        let post = match body {
            Ok(body) => body.map(|body| SignedPost::new(muster.keys(), &endpoint, &delivery.id, body, muster.now())),
            Err(error) if error.code == ErrorCode::Unavailable => return Err(error),
            Err(error) => Some(Err(error)),
        };
        Ok(Next::Delivery(Box::new(Prepared { endpoint, delivery, post })))
    }

    /// Returns whether the lane goes on. Otherwise its lease has ended.
    async fn write_down(
        &mut self,
        endpoint: &Endpoint,
        delivery: &DeliveryRecord,
        attempt: Option<&Attempt>,
    ) -> Result<bool> {
        let muster = self.muster;
        let mut write = muster.tidy_as_upkeep(self.upkeep).await?;
        let (tx, now) = (&mut write.tx, muster.now());
        let health = sql!("SELECT version, pause, failing_since, failures FROM webhooks WHERE id = $1", endpoint.id);
        let Some(health) = health.locking_rows(tx).rows(tx).await?.pop() else { return Ok(false) };
        // Otherwise the answer may be another address's, and what was unreadable another author's to send.
        let is_unchanged =
            health.get::<i64>("version")? == endpoint.version && health.get::<Option<WebhookPause>>("pause")?.is_none();
        let (since, failures): (Option<Timestamp>, i64) = (health.get("failing_since")?, health.get("failures")?);
        let before = since.map(|since| Streak { since, failures });

        let mut verdict = None;
        match attempt {
            Some(attempt) => {
                muster.0.lanes.count_attempt(attempt);
                note_attempt(tx, endpoint, delivery, attempt, now).await?;
                if is_unchanged {
                    verdict = note_health(tx, endpoint, before, attempt, now).await?;
                }
            }
            None if is_unchanged => withhold(tx, delivery).await?,
            None => {}
        }
        // A webhook that is to be turned off keeps its lease until then, so that nothing more is sent to it.
        let keeps_lease = verdict.is_some() || has_work(tx, &endpoint.id, now).await?;
        let is_ours = self.move_lease(tx, keeps_lease.then_some(now + LEASE)).await?;
        write.commit().await?;
        self.leased_until = now + LEASE;
        if let Some(pause) = verdict {
            Box::pin(muster.turn_webhook_off(self.upkeep, endpoint, pause)).await?;
        }
        Ok(keeps_lease && is_ours)
    }
}

async fn has_work(db: &mut Connection, webhook_id: &WebhookId, now: Timestamp) -> Result<bool> {
    with_work(sql!("SELECT 1 FROM webhooks w WHERE w.id = $1 AND", webhook_id), now).exists(db).await
}

async fn note_attempt(
    tx: &mut Transaction,
    endpoint: &Endpoint,
    delivery: &DeliveryRecord,
    attempt: &Attempt,
    now: Timestamp,
) -> Result<()> {
    let attempts = delivery.attempts + 1;
    let next_try = now + pause_after(attempts).max(attempt.retry_after.unwrap_or_default());
    let (status, due_at) = match attempt.cause {
        None => (Delivered, None),
        Some(_) if attempt.says_gone() || delivery.give_up_at <= next_try => (Failed, None),
        Some(_) => (Pending, Some(next_try)),
    };
    if status != Delivered {
        // The cause is left out, since it can name the host.
        let (webhook, answer) = (&endpoint.id, attempt.answer_status);
        tracing::info!(%webhook, delivery = %delivery.id, attempts, ?answer, "a delivery failed");
    }
    // A server that overran its lease must not undo what the next one has delivered.
    let note = sql!(
        "UPDATE webhook_deliveries SET status = $2, due_at = $3, attempts = attempts + 1, attempted_at = $4,
             answer_status = $5, duration_ms = $6, cause = $7, sent_for = $8
         WHERE id = $1 AND status <> 'delivered'",
        delivery.id,
        status,
        due_at,
        attempt.at,
        attempt.answer_status,
        attempt.duration_ms,
        attempt.cause,
        endpoint.author_id,
    );
    note.execute(tx).await.map(drop)
}

/// Returns why the webhook must be turned off, if it must.
async fn note_health(
    tx: &mut Transaction,
    endpoint: &Endpoint,
    before: Option<Streak>,
    attempt: &Attempt,
    now: Timestamp,
) -> Result<Option<WebhookPause>> {
    let note = "UPDATE webhooks SET failing_since = $2, failures = $3, rests_until = $4 WHERE id = $1";
    if attempt.cause.is_none() {
        if let Some(before) = before {
            sql!(note, endpoint.id, None::<Timestamp>, 0_i64, None::<Timestamp>).execute(tx).await?;
            if before.failures >= FAILURES_OF_AN_OUTAGE {
                end_pauses(tx, &endpoint.id, now).await?;
            }
        }
        return Ok(None);
    }
    let before = before.unwrap_or(Streak { since: attempt.at, failures: 0 });
    let streak = Streak { failures: before.failures + 1, ..before };
    let rests_until = streak.rest(now).max(attempt.retry_after).map(|rest| now + rest);
    sql!(note, endpoint.id, streak.since, streak.failures, rests_until).execute(tx).await?;
    Ok(if attempt.says_gone() {
        Some(WebhookPause::Gone)
    } else {
        streak.is_hopeless(now).then_some(WebhookPause::Failing)
    })
}

/// After an outage, what failed during it need not sit out its pause.
async fn end_pauses(tx: &mut Transaction, webhook_id: &WebhookId, now: Timestamp) -> Result<()> {
    let hurry = "UPDATE webhook_deliveries SET due_at = $2 WHERE webhook_id = $1 AND due_at > $2 AND attempts > 0";
    sql!(hurry, webhook_id, now).execute(tx).await.map(drop)
}

/// A delivery that was never attempted goes without a trace.
async fn withhold(tx: &mut Transaction, delivery: &DeliveryRecord) -> Result<()> {
    let end = match delivery.attempts {
        0 => sql!("DELETE FROM webhook_deliveries"),
        _ => sql!("UPDATE webhook_deliveries SET status = $1, due_at = NULL, cause = $2", Failed, UNREADABLE),
    };
    end.with("WHERE id = ? AND due_at IS NOT NULL", &delivery.id).execute(tx).await.map(drop)
}
