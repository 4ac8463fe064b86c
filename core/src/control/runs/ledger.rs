//! A run's row while steps are added to it. The row is locked, which keeps the run from ending meanwhile.

use std::collections::BTreeSet;
use std::time::Duration;

use muster_model::ids::{CommentId, MemberId, RunId, TaskId, TokenId};
use muster_model::runs::steps::StepReceipt;
use muster_model::runs::{RunStatus, Usage};
use muster_model::time::MINUTE;
use muster_model::{ErrorCode, Result, Timestamp, limits};

use super::step::CheckedStep;
use crate::store::{FromRow, Query, Row, Transaction};

/// A lease that was renewed less than this long ago is left as it is.
const FRESH: Duration = Duration::from_millis(500);

/// What one request adds to a run.
#[derive(Clone)]
pub(super) struct Posting {
    pub run_id: RunId,
    pub agent_id: MemberId,
    pub token_id: Option<TokenId>,
    /// In order, and no number twice.
    pub steps: Vec<CheckedStep>,
    pub usage: Usage,
    pub read_comment_id: Option<CommentId>,
}

/// How much a run keeps. Up to half of it is the run's beginning, and the rest its end.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub steps: i64,
    pub bytes: i64,
}

pub(super) struct Ledger {
    pub id: RunId,
    task_id: TaskId,
    agent_id: MemberId,
    status: RunStatus,
    /// `None` unless this run holds the task.
    lease_expires_at: Option<Timestamp>,
    lease_token_id: Option<TokenId>,
    usage: Usage,
    read_comment_id: Option<CommentId>,
    activity: Option<String>,
    last_step: i64,
    kept: Room,
    head_end: i64,
    dropped_through: i64,
    dropped_steps: i64,
    /// The token of the latest posting, once one was accepted.
    posted_with: Option<Option<TokenId>>,
}

impl FromRow for Ledger {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            task_id: row.get("task_id")?,
            agent_id: row.get("agent_id")?,
            status: row.get("status")?,
            lease_expires_at: row.get("lease_expires_at")?,
            lease_token_id: row.get("lease_token_id")?,
            usage: Usage { cost_micros: row.get("cost_micros")?, tokens: row.get("tokens")? },
            read_comment_id: row.get("read_comment_id")?,
            activity: row.get("activity")?,
            last_step: row.get("last_step")?,
            kept: Room { steps: row.get("kept_steps")?, bytes: row.get("kept_bytes")? },
            head_end: row.get("head_end")?,
            dropped_through: row.get("dropped_through")?,
            dropped_steps: row.get("dropped_steps")?,
            posted_with: None,
        })
    }
}

impl Ledger {
    pub fn select(ids: &[&RunId]) -> Query {
        sql!(
            "SELECT r.id, r.task_id, r.agent_id, r.status, r.cost_micros, r.tokens, r.read_comment_id, r.activity, r.last_step,
               r.kept_steps, r.kept_bytes, r.head_end, r.dropped_through, r.dropped_steps,
               (SELECT t.lease_expires_at FROM tasks t WHERE t.id = r.task_id AND t.attempts = r.attempt) AS lease_expires_at,
               (SELECT t.lease_token_id FROM tasks t WHERE t.id = r.task_id) AS lease_token_id
             FROM runs r"
        )
        .with_list("WHERE r.id IN", ids)
    }

    pub fn check(&self, posting: &Posting, now: Timestamp) -> Result<()> {
        if posting.agent_id != self.agent_id {
            return Err(ErrorCode::InsufficientRole.saying("Only a run's own agent posts its steps."));
        }
        if !self.status.is_open() || self.lease_expires_at.is_none_or(|end| end <= now) {
            return Err(
                ErrorCode::InvalidTransition.saying("This run has ended, and takes no more steps. Stop working on it.")
            );
        }
        Ok(())
    }

    pub async fn add(&mut self, tx: &mut Transaction, posting: &Posting, room: Room, now: Timestamp) -> Result<()> {
        let known = self.already_stored(tx, &posting.steps).await?;
        for step in posting.steps.iter().filter(|step| !known.contains(&step.n)) {
            if !self.make_place_for(step, room) {
                continue;
            }
            let insert = "INSERT INTO run_steps (run_id, n, kind, call, state, at, bytes, hash, text) VALUES";
            sql!(insert, self.id, step.n, step.kind, step.call, step.state, now, step.bytes(), step.hash, step.text)
                .insert_later(tx)
                .await?;
        }
        // Both are totals, so a request that was overtaken must not lower them.
        self.usage.cost_micros = self.usage.cost_micros.max(posting.usage.cost_micros);
        self.usage.tokens = self.usage.tokens.max(posting.usage.tokens);
        self.read_comment_id = self.read_comment_id.take().max(posting.read_comment_id.clone());
        self.posted_with = Some(posting.token_id.clone());
        Ok(())
    }

    async fn already_stored(&self, tx: &mut Transaction, steps: &[CheckedStep]) -> Result<BTreeSet<i64>> {
        let earlier: Vec<_> = steps.iter().map(|step| step.n).filter(|n| *n <= self.last_step).collect();
        if earlier.is_empty() {
            return Ok(BTreeSet::new());
        }
        let stored = sql!("SELECT n FROM run_steps WHERE run_id = $1", self.id).with_list("AND n IN", earlier);
        Ok(stored.all::<i64>(tx).await?.into_iter().collect())
    }

    /// Counts the step in, unless it belongs to the dropped middle or would swell a beginning that is full.
    fn make_place_for(&mut self, step: &CheckedStep, room: Room) -> bool {
        let kept = Room { steps: self.kept.steps + 1, bytes: self.kept.bytes + step.bytes() };
        let is_of_the_head = self.dropped_steps == 0 && kept.steps <= room.steps / 2 && kept.bytes <= room.bytes / 2;
        if is_of_the_head {
            self.head_end = self.head_end.max(step.n);
        } else if step.n <= self.head_end.max(self.dropped_through) {
            return false;
        }
        if step.n > self.last_step {
            self.last_step = step.n;
            self.activity = step.activity().or(self.activity.take());
        }
        self.kept = kept;
        true
    }

    /// Writes what was added, and renews the lease.
    pub async fn save(&mut self, tx: &mut Transaction, room: Room, now: Timestamp) -> Result<()> {
        let Some(token_id) = self.posted_with.take() else { return Ok(()) };
        self.drop_from_the_middle(tx, room).await?;
        sql!(
            "UPDATE runs SET heard_at = $2, cost_micros = $3, tokens = $4, read_comment_id = $5, activity = $6, last_step = $7,
               kept_steps = $8, kept_bytes = $9, head_end = $10, dropped_through = $11, dropped_steps = $12 WHERE id = $1",
            self.id,
            now,
            self.usage.cost_micros,
            self.usage.tokens,
            self.read_comment_id,
            self.activity,
            self.last_step,
            self.kept.steps,
            self.kept.bytes,
            self.head_end,
            self.dropped_through,
            self.dropped_steps,
        )
        .execute(tx)
        .await?;

        let end = now + MINUTE * limits::LEASE_MINUTES;
        if self.lease_token_id == token_id && self.lease_expires_at.is_some_and(|old| end < old + FRESH) {
            return Ok(());
        }
        // A change to the task may hold its row and be waiting for this run's. The next steps renew the lease then.
        let renew = "UPDATE tasks SET lease_expires_at = $2, lease_token_id = $3
                     WHERE id IN (SELECT id FROM tasks WHERE id = $1 AND status = 'in_progress'";
        if sql!(renew, self.task_id, end, token_id).locking_free_rows(tx).then(")").execute(tx).await? > 0 {
            self.lease_expires_at = Some(end);
        }
        Ok(())
    }

    async fn drop_from_the_middle(&mut self, tx: &mut Transaction, room: Room) -> Result<()> {
        let is_too_much = |kept: Room| kept.steps > room.steps || kept.bytes > room.bytes;
        while is_too_much(self.kept) {
            let oldest = "SELECT n, bytes FROM run_steps WHERE run_id = $1 AND n > $2 AND n < $3 ORDER BY n LIMIT 100";
            let oldest: Vec<(i64, i64)> = sql!(oldest, self.id, self.head_end, self.last_step).all(tx).await?;
            if oldest.is_empty() {
                break;
            }
            for (n, bytes) in oldest {
                if is_too_much(self.kept) {
                    self.kept = Room { steps: self.kept.steps - 1, bytes: self.kept.bytes - bytes };
                    (self.dropped_through, self.dropped_steps) = (n, self.dropped_steps + 1);
                }
            }
            let delete = "DELETE FROM run_steps WHERE run_id = $1 AND n > $2 AND n <= $3";
            sql!(delete, self.id, self.head_end, self.dropped_through).execute(tx).await?;
        }
        Ok(())
    }

    pub fn receipt(&self, now: Timestamp) -> StepReceipt {
        StepReceipt {
            status: self.status,
            last_step: self.last_step,
            lease_expires_at: self.lease_expires_at.unwrap_or(now),
            allowance_micros: None,
        }
    }
}
