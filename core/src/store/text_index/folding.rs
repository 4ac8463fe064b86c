//! A trigger can fold only ASCII, so it marks other text for the server to fold.

use muster_model::Result;

use super::{TextKind, indexed_form};
use crate::store::{Connection, Query, Transaction};

/// In one transaction. Each text may be as long as a description.
const TEXTS_AT_ONCE: i64 = 50;
const UNFOLDED: &str = "SELECT kind, source_id, title, whole FROM derived_texts WHERE NOT is_folded";

/// Folds a text in the transaction that wrote it, so that it is found at once.
pub(crate) async fn fold_written(tx: &mut Transaction, kind: TextKind, id: &str) -> Result<()> {
    fold(tx, sql!(UNFOLDED).with("AND kind = ?", kind as i64).with("AND source_id = ?", id)).await.map(drop)
}

pub(crate) async fn has_backlog(db: &mut Connection) -> Result<bool> {
    sql!("SELECT 1 FROM derived_texts WHERE NOT is_folded ORDER BY id").exists(db).await
}

/// Folds some of what an upgrade, a restore or an older server has left. Returns whether there may be more.
pub(crate) async fn fold_backlog(tx: &mut Transaction) -> Result<bool> {
    // This never waits for a row, so it cannot deadlock with a member's write.
    let lock = if tx.is_postgres() { "FOR UPDATE SKIP LOCKED" } else { "" };
    let texts = sql!(UNFOLDED).with("ORDER BY id DESC LIMIT ?", TEXTS_AT_ONCE).then(lock);
    Ok(fold(tx, texts).await? == TEXTS_AT_ONCE)
}

async fn fold(tx: &mut Transaction, texts: Query) -> Result<i64> {
    let rows = texts.rows(tx).await?;
    for row in &rows {
        let (kind, source_id): (i64, String) = (row.get("kind")?, row.get("source_id")?);
        let (title, whole) = (indexed_form(&row.get::<String>("title")?), indexed_form(&row.get::<String>("whole")?));
        let update =
            "UPDATE derived_texts SET is_folded = TRUE, title = $3, whole = $4 WHERE kind = $1 AND source_id = $2";
        sql!(update, kind, source_id, title, whole).execute(tx).await?;
    }
    Ok(rows.len() as i64)
}
