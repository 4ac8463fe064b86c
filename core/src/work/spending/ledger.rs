//! The ledger of spend. A row only rises, and in the transaction that raises its run's total, so nothing counts twice.

use muster_model::ids::RunId;
use muster_model::quotas::Quota;
use muster_model::{Result, Timestamp};

use crate::Muster;
use crate::access::Upkeep;
use crate::store::Transaction;

const QUARTER_OF_AN_HOUR: i64 = 15 * 60 * 1_000_000;
/// A budget per month needs its rows, whatever the host has chosen.
const FEWEST_DAYS: i64 = 40;
const MOST_DAYS: i64 = 36_500;
const ROWS_IN_A_ROUND: i64 = 5000;

/// A run has a row from its start, so that one which reports nothing is counted as such.
pub(crate) async fn open_account(tx: &mut Transaction, run_id: &RunId, now: Timestamp) -> Result<()> {
    add(tx, run_id, (None, 0), true, now).await
}

/// Adds what a run's totals have risen by. `cost` is `None` while it has reported none. Its row must be locked.
pub(crate) async fn book(
    tx: &mut Transaction,
    run_id: &RunId,
    (cost, tokens): (Option<i64>, i64),
    is_first_cost: bool,
    now: Timestamp,
) -> Result<()> {
    if is_first_cost {
        sql!("UPDATE spend SET cost_micros = 0 WHERE run_id = $1 AND cost_micros IS NULL", run_id).execute(tx).await?;
    }
    add(tx, run_id, (cost, tokens), false, now).await
}

async fn add(
    tx: &mut Transaction,
    run_id: &RunId,
    (cost, tokens): (Option<i64>, i64),
    is_start: bool,
    now: Timestamp,
) -> Result<()> {
    sql!(
        "INSERT INTO spend (run_id, at, workspace_id, agent_id, project_id, requester_id, cost_micros, tokens, is_start)
         SELECT id, $2, workspace_id, agent_id, project_id, requester_id, $3, $4, $5 FROM runs WHERE id = $1
         ON CONFLICT (run_id, at) DO UPDATE SET cost_micros = COALESCE(spend.cost_micros, 0) + $3, tokens = spend.tokens + $4",
        run_id,
        now.micros() - now.micros().rem_euclid(QUARTER_OF_AN_HOUR),
        cost,
        tokens,
        is_start,
    )
    .execute(tx)
    .await
    .map(drop)
}

impl Muster {
    pub(crate) async fn forget_old_spend(&self, upkeep: &Upkeep) -> Result<()> {
        let cutoff = self.now().days_earlier(self.quota(Quota::SpendDays).clamp(FEWEST_DAYS, MOST_DAYS));
        if !sql!("SELECT 1 FROM spend WHERE at < $1", cutoff).exists(&mut self.read_as_upkeep(upkeep)).await? {
            return Ok(());
        }
        let mut write = self.tidy_as_upkeep(upkeep).await?;
        write.tx.lock("spend").await?;
        let old = "DELETE FROM spend WHERE (run_id, at) IN (SELECT run_id, at FROM spend WHERE at < $1 LIMIT $2)";
        sql!(old, cutoff, ROWS_IN_A_ROUND).execute(&mut write.tx).await?;
        write.commit().await
    }
}
