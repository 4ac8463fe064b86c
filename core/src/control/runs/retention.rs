//! Deleting the steps of runs that ended long ago. The runs themselves stay with their tasks.

use muster_model::Result;
use muster_model::ids::RunId;
use muster_model::quotas::Quota;

use crate::Muster;
use crate::access::{Upkeep, each_alone};

/// So many runs in one round, each in a transaction of its own.
const RUNS_IN_A_ROUND: i64 = 1000;
const LONGEST_DAYS: i64 = 36_500;

impl Muster {
    pub(crate) async fn forget_old_steps(&self, upkeep: &Upkeep) -> Result<()> {
        let cutoff = self.now().days_earlier(self.quota(Quota::StepDays).min(LONGEST_DAYS));
        let due = "SELECT id FROM runs WHERE ended_at IS NOT NULL AND kept_steps > 0 AND ended_at <= $1 LIMIT $2";
        let due: Vec<RunId> = sql!(due, cutoff, RUNS_IN_A_ROUND).all(&mut self.read_as_upkeep(upkeep)).await?;
        each_alone("deleting a run's steps", due, |id| async move {
            let mut write = self.tidy_as_upkeep(upkeep).await?;
            let empty = "UPDATE runs SET dropped_steps = dropped_steps + kept_steps, kept_steps = 0, kept_bytes = 0,
                           activity = NULL WHERE id = $1";
            sql!(empty, id).execute(&mut write.tx).await?;
            sql!("DELETE FROM run_steps WHERE run_id = $1", id).execute(&mut write.tx).await?;
            write.commit().await
        })
        .await
    }
}
