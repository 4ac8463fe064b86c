//! The rows of the job queue. What a job does, and the running of it, are in `access::jobs`.

use std::time::Duration;

use muster_model::ids::WorkspaceId;
use muster_model::time::{DAY, HOUR};
use muster_model::{Result, Timestamp};
use uuid::Uuid;

use super::{Connection, Transaction};

const FIRST_PAUSE: Duration = Duration::from_secs(10);
const LONGEST_PAUSE: Duration = HOUR;
/// A job that is this far past its time is of a kind that no server here runs, such as mail where none is set up.
const ABANDONED_AFTER: Duration = DAY.saturating_mul(30);

/// Where a job belongs, and how long it is worth trying.
pub(crate) struct JobTerms<'a> {
    /// The job is deleted with this workspace, and is concluded under its lock.
    pub workspace_id: Option<&'a WorkspaceId>,
    /// The id by which the job can be withdrawn.
    pub subject: Option<&'a str>,
    pub give_up_at: Timestamp,
}

/// One server's lease on a job.
pub(crate) struct Claim {
    pub id: String,
    pub workspace_id: Option<WorkspaceId>,
    /// The number of attempts, counting this one.
    pub attempts: i64,
    pub give_up_at: Timestamp,
    pub payload: String,
}

pub(crate) async fn insert(
    tx: &mut Transaction,
    kind: &str,
    payload: &str,
    terms: JobTerms<'_>,
    now: Timestamp,
) -> Result<()> {
    let JobTerms { workspace_id, subject, give_up_at } = terms;
    let insert = "INSERT INTO jobs (id, kind, workspace_id, subject, attempts, due_at, give_up_at, payload)
        VALUES ($1, $2, $3, $4, 0, $5, $6, $7)";
    let id = Uuid::now_v7().simple().to_string();
    sql!(insert, id, kind, workspace_id, subject, now, give_up_at, payload).execute(tx).await.map(drop)
}

/// An attempt that is under way runs to its end, but is not concluded.
pub(crate) async fn withdraw(tx: &mut Transaction, subject: &str) -> Result<()> {
    sql!("DELETE FROM jobs WHERE subject = $1", subject).execute(tx).await.map(drop)
}

/// The oldest jobs that were due when a round began, or are new since, so that a round tries no job twice.
pub(crate) async fn due(
    db: &mut Connection,
    kind: &str,
    began: Timestamp,
    now: Timestamp,
    most: i64,
) -> Result<Vec<String>> {
    let due =
        "SELECT id FROM jobs WHERE kind = $1 AND due_at <= $3 AND (due_at <= $2 OR attempts = 0) ORDER BY id LIMIT $4";
    sql!(due, kind, began, now, most).all(db).await
}

pub(crate) async fn count(db: &mut Connection, kinds: &[&str]) -> Result<i64> {
    sql!("SELECT COUNT(*) FROM jobs").with_list("WHERE kind IN", kinds).one(db).await
}

pub(crate) async fn delete_abandoned(tx: &mut Transaction, now: Timestamp) -> Result<()> {
    sql!("DELETE FROM jobs WHERE give_up_at <= $1", now - ABANDONED_AFTER).execute(tx).await.map(drop)
}

impl Claim {
    /// Putting a job off is the claim: no other server takes it meanwhile, and after a crash it comes due again.
    /// `None` if another server was faster.
    pub async fn take(tx: &mut Transaction, id: String, now: Timestamp, lease: Duration) -> Result<Option<Self>> {
        let take = "UPDATE jobs SET due_at = $3, attempts = attempts + 1 WHERE id = $1 AND due_at <= $2
            RETURNING workspace_id, attempts, give_up_at, payload";
        let Some(row) = sql!(take, id, now, now + lease).rows(tx).await?.pop() else { return Ok(None) };
        Ok(Some(Self {
            id,
            workspace_id: row.get("workspace_id")?,
            attempts: row.get("attempts")?,
            give_up_at: row.get("give_up_at")?,
            payload: row.get("payload")?,
        }))
    }

    /// The pauses double. `None` if the next one would end too late.
    pub fn next_try(&self, now: Timestamp) -> Option<Timestamp> {
        let pause = (FIRST_PAUSE * (1 << (self.attempts - 1).clamp(0, 16))).min(LONGEST_PAUSE);
        Some(now + pause).filter(|next| *next < self.give_up_at)
    }

    /// Deletes a job that has succeeded, even if the lease has passed to another server. False if it was gone.
    pub async fn finish(&self, tx: &mut Transaction) -> Result<bool> {
        Ok(sql!("DELETE FROM jobs WHERE id = $1", self.id).execute(tx).await? > 0)
    }

    /// Puts a failed job off, or deletes it if there is no next try. False if it is gone, or another server has it now.
    pub async fn fail(&self, tx: &mut Transaction, next_try: Option<Timestamp>) -> Result<bool> {
        let change = match next_try {
            Some(next_try) => sql!("UPDATE jobs SET due_at = $1", next_try),
            None => sql!("DELETE FROM jobs"),
        };
        Ok(change.with("WHERE id = ?", &self.id).with("AND attempts = ?", self.attempts).execute(tx).await? > 0)
    }
}
