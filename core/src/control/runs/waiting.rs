//! A run is `waiting` for as long as any of its questions or approvals is pending.

use muster_model::Result;
use muster_model::ids::RunId;

use crate::store::Transaction;

pub(crate) async fn resume_unless_waiting(tx: &mut Transaction, run_id: &RunId) -> Result<()> {
    let resume = "UPDATE runs SET status = 'running' WHERE id = $1 AND status = 'waiting'
        AND NOT EXISTS (SELECT 1 FROM decisions WHERE run_id = $1 AND status = 'pending')
        AND NOT EXISTS (SELECT 1 FROM approvals WHERE run_id = $1 AND status = 'pending')";
    sql!(resume, run_id).execute(tx).await.map(drop)
}
