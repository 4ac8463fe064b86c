//! Checking that a history has exactly the rows that were recorded, a batch at a time.

use muster_model::Result;
use muster_model::audit::Verification;
use muster_model::ids::WorkspaceId;

use super::head::{HistoryHead, Tally};
use super::pending::Unrecorded;
use super::rows::{BATCH, HistoryRow};
use crate::Muster;
use crate::store::{FromRow, table_names};

impl Muster {
    /// Adds the verdict on history to that on a sound log.
    pub(in crate::access) async fn verify_history(
        &self,
        workspace_id: &WorkspaceId,
        log: Verification,
    ) -> Result<Verification> {
        // A command may be looking at a database that is not migrated yet.
        let has_tables = table_names(&mut self.connection()).await?.contains("access_history_heads");
        let load = async || match has_tables {
            true => HistoryHead::load(&mut self.connection(), self.keys(), workspace_id).await,
            false => Ok(None),
        };
        loop {
            let head = load().await?;
            let since = head.as_ref().map(|head| head.since);
            let Some(problem) = self.flaw_in_history(workspace_id, head, log.last_seq()).await? else {
                return Ok(Verification { history_since: since, ..log });
            };
            // Pruning meanwhile would look like missing rows.
            if load().await?.map(|head| head.since) == since {
                return Ok(Verification { ok: false, problem: Some(problem.to_owned()), ..log });
            }
        }
    }

    async fn flaw_in_history(
        &self,
        workspace_id: &WorkspaceId,
        head: Option<HistoryHead>,
        log_end: i64,
    ) -> Result<Option<&'static str>> {
        let (db, keys) = (&mut self.connection(), self.keys());
        let covered = head.as_ref().map_or(0, |head| head.seq);
        if Unrecorded::between(db, workspace_id, covered, log_end + 1).await?.shows_tampering {
            return Ok(Some("The history of access lacks changes that the log has: it was cut or deleted."));
        }
        let Some(head) = head else { return Ok(None) };
        if head.is_broken {
            return Ok(Some("The seal on the history of access is broken: it was edited, cut or deleted."));
        }
        let (mut tally, mut after) = (Tally::default(), i64::MIN);
        loop {
            let some = HistoryRow::select(workspace_id).with("AND h.n > ?", after).with("AND h.n <= ?", head.end);
            let rows = some.with("ORDER BY h.n LIMIT ?", BATCH).rows(db).await?;
            if rows.is_empty() {
                return Ok(
                    (tally != head.tally).then_some("Records were deleted from the history of access, or put back.")
                );
            }
            for row in &rows {
                let Some(row) = HistoryRow::from_row(row).ok().filter(|row| row.hmac == row.sign(keys, workspace_id))
                else {
                    return Ok(Some("A record in the history of access was edited or added."));
                };
                tally.count_in(keys, &row.hmac);
                after = row.n;
            }
        }
    }
}
