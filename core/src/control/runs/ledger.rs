//! A run's row while steps are added to it. The row is locked, which keeps the run from ending meanwhile.

use std::collections::BTreeSet;
use std::time::Duration;

use muster_model::budgets::LATE_USAGE_MINUTES;
use muster_model::ids::{CommentId, MemberId, ProjectId, RunId, TaskId, TokenId};
use muster_model::runs::steps::StepReceipt;
use muster_model::runs::{ReportedUsage, RunStatus};
use muster_model::time::MINUTE;
use muster_model::{Error, ErrorCode, Result, Timestamp, limits};

use super::step::CheckedStep;
use crate::store::{FromRow, Query, Row, Transaction};
use crate::work::spending;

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
    pub usage: ReportedUsage,
    pub read_comment_id: Option<CommentId>,
}

/// How much a run keeps. Up to half of it is the run's beginning, and the rest its end.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub steps: i64,
    pub bytes: i64,
}

/// What became of a posting.
#[derive(Clone)]
pub(super) struct Posted {
    pub receipt: StepReceipt,
    /// The run's project, if its budgets must be looked at again.
    pub to_weigh_in: Option<ProjectId>,
}

/// The cost is `None` until one is reported.
#[derive(Clone, Copy, PartialEq)]
struct Totals {
    cost_micros: Option<i64>,
    tokens: i64,
}

pub(super) struct Ledger {
    pub id: RunId,
    task_id: TaskId,
    agent_id: MemberId,
    status: RunStatus,
    /// `None` unless this run holds the task.
    lease_expires_at: Option<Timestamp>,
    lease_token_id: Option<TokenId>,
    project_id: ProjectId,
    heard_at: Option<Timestamp>,
    ended_at: Option<Timestamp>,
    usage: Totals,
    /// What the ledger of spend has.
    booked: Totals,
    promised_micros: Option<i64>,
    /// `None` if no budget applies.
    budgets_changed_at: Option<Timestamp>,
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
        let cost_micros: i64 = row.get("cost_micros")?;
        let reports_cost = cost_micros > 0 || row.get::<Option<bool>>("reports_cost")? == Some(true);
        let usage = Totals { cost_micros: reports_cost.then_some(cost_micros), tokens: row.get("tokens")? };
        Ok(Self {
            id: row.get("id")?,
            task_id: row.get("task_id")?,
            agent_id: row.get("agent_id")?,
            status: row.get("status")?,
            lease_expires_at: row.get("lease_expires_at")?,
            lease_token_id: row.get("lease_token_id")?,
            project_id: row.get("project_id")?,
            heard_at: row.get("heard_at")?,
            ended_at: row.get("ended_at")?,
            usage,
            booked: usage,
            promised_micros: row.get("promised_micros")?,
            budgets_changed_at: row.get("budgets_changed_at")?,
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
               r.project_id, r.heard_at, r.ended_at, r.reports_cost, r.promised_micros,
               (SELECT MAX(b.changed_at) FROM budgets b WHERE b.workspace_id = r.workspace_id
                  AND (b.member_id IS NULL OR b.member_id = r.agent_id)
                  AND (b.project_id IS NULL OR b.project_id = r.project_id)) AS budgets_changed_at,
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
        let (reported, stored) = ([posting.usage.cost_micros, posting.usage.tokens], [self.cost(), self.usage.tokens]);
        let totals = || reported.into_iter().zip(stored).filter_map(|(reported, stored)| Some((reported?, stored)));
        let has_fallen = totals().any(|(reported, stored)| reported < stored);
        if !self.is_at_work(now) {
            // A coding agent tells its cost at the end of its turn, which may be after the stop.
            let is_in_time = self.ended_at.is_none_or(|end| now < end + MINUTE * LATE_USAGE_MINUTES);
            if is_in_time && !has_fallen && totals().any(|(reported, stored)| reported > stored) {
                return Ok(());
            }
            return Err(
                ErrorCode::InvalidTransition.saying("This run has ended, and takes no more steps. Stop working on it.")
            );
        }
        // A posting that was sent again or overtaken has no step beyond the run's last. Its totals were true then.
        let is_an_older_one = posting.steps.last().is_some_and(|step| step.n <= self.last_step);
        if has_fallen && !is_an_older_one {
            let [cost, tokens] = stored;
            let problem = format!("These are totals, which never fall. The run has {cost} micros and {tokens} tokens.");
            return Err(Error::invalid("usage", problem));
        }
        Ok(())
    }

    fn is_at_work(&self, now: Timestamp) -> bool {
        self.status.is_open() && self.lease_expires_at.is_some_and(|end| now < end)
    }

    fn cost(&self) -> i64 {
        self.usage.cost_micros.unwrap_or(0)
    }

    pub async fn add(&mut self, tx: &mut Transaction, posting: &Posting, room: Room, now: Timestamp) -> Result<()> {
        // Both are totals, so a request that was overtaken must not lower them.
        self.usage.cost_micros = self.usage.cost_micros.max(posting.usage.cost_micros);
        self.usage.tokens = self.usage.tokens.max(posting.usage.tokens.unwrap_or(0));
        // The digest of an ended run vouches for its steps, so it takes no more.
        if !self.is_at_work(now) {
            return Ok(());
        }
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
        self.book(tx, now).await?;
        let Some(token_id) = self.posted_with.take() else { return Ok(()) };
        self.drop_from_the_middle(tx, room).await?;
        sql!(
            "UPDATE runs SET heard_at = $2, read_comment_id = $3, activity = $4, last_step = $5,
               kept_steps = $6, kept_bytes = $7, head_end = $8, dropped_through = $9, dropped_steps = $10 WHERE id = $1",
            self.id,
            now,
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

    async fn book(&mut self, tx: &mut Transaction, now: Timestamp) -> Result<()> {
        let Self { usage, booked, .. } = *self;
        if usage == booked {
            return Ok(());
        }
        let totals = "UPDATE runs SET cost_micros = $2, tokens = $3, reports_cost = $4 WHERE id = $1";
        sql!(totals, self.id, self.cost(), usage.tokens, usage.cost_micros.is_some()).execute(tx).await?;
        let cost = usage.cost_micros.map(|total| total - booked.cost_micros.unwrap_or(0));
        let is_first_cost = cost.is_some() && booked.cost_micros.is_none();
        spending::book(tx, &self.id, (cost, usage.tokens - booked.tokens), is_first_cost, now).await
    }

    /// Steps alone leave the allowance as it was, so that a stream of them sums nothing.
    pub fn outcome_of(&self, posting: &Posting, now: Timestamp) -> Posted {
        let is_stale = self.promised_micros.is_none() || self.budgets_changed_at >= self.heard_at;
        let may_differ = is_stale || posting.usage.cost_micros.is_some() || posting.steps.is_empty();
        let has_lapsed = self.status.is_open() && !self.is_at_work(now);
        let promised = self.budgets_changed_at.and(self.promised_micros);
        Posted {
            receipt: StepReceipt {
                status: if has_lapsed { RunStatus::Lapsed } else { self.status },
                last_step: self.last_step,
                lease_expires_at: self.lease_expires_at.unwrap_or(now),
                allowance_micros: promised.map(|promised| (promised - self.cost()).max(0)),
            },
            to_weigh_in: (self.budgets_changed_at.is_some() && may_differ).then(|| self.project_id.clone()),
        }
    }
}
