//! History goes as far back as the audit log. A fact from before that stays for as long as it holds.

use muster_model::{Result, Timestamp};

use super::fact::kind;
use super::record::record_history;
use super::rows::{BATCH, HistoryRow, SUCCESSOR};
use crate::access::Write;

/// Moves the start of history to `since`. Call it before the entries are deleted, since they show what it has missed.
pub(in crate::access) async fn prune_history(
    Write { tx, actor, muster, .. }: &mut Write,
    since: Timestamp,
) -> Result<()> {
    let (workspace_id, keys) = (&actor.workspace.id, muster.keys());
    let mut head = record_history(muster, tx, workspace_id, None).await?;
    let mut after = 0;
    loop {
        let over = HistoryRow::select(workspace_id)
            .with("AND h.n > ?", after)
            .with("AND h.at < ?", since)
            .with("AND (h.value IS NULL OR h.kind = ? OR", kind::GAP)
            .then(SUCCESSOR)
            .with("AND l.at < ?))", since);
        let over: Vec<HistoryRow> = over.with("ORDER BY h.n LIMIT ?", BATCH).all(tx).await?;
        let Some(last) = over.last() else { break };
        after = last.n;
        // A row that was edited is counted out as what it is now, so the head still shows that it did not fit.
        over.iter().for_each(|row| head.tally.count_out(keys, &row.sign(keys, workspace_id)));
        let delete = sql!("DELETE FROM access_history WHERE workspace_id = $1", workspace_id);
        delete.with_list("AND n IN", over.iter().map(|row| row.n).collect::<Vec<_>>()).execute(tx).await?;
    }
    head.since = head.since.max(since);
    head.save(tx, keys, workspace_id).await
}
