//! Changes that wait for the transaction's next statement or its commit, and then go in one round trip. Each round trip
//! under a workspace's lock holds up all its other writers.
//!
//! Only the audit chain, history, new tasks and steps use this, because many of those share one commit. `tests/rooms` keeps it so.
//! No change may read or touch what another writes, since PostgreSQL runs them at once.

use std::fmt::Write as _;

use muster_model::{ErrorCode, Result};

use super::{Connection, Query, Transaction};

/// The most rows in one postponed `INSERT`. Each number of rows is a statement that every connection prepares and keeps.
pub(crate) const MOST_ROWS: usize = 16;

#[derive(Default)]
pub(super) struct Postponed {
    changes: Vec<Change>,
    /// Some changes were sent and failed. Even if that error was ignored, nothing may be committed without them.
    are_some_lost: bool,
}

enum Change {
    Insert { start: String, rows: Vec<Query> },
    Overwrite(Query),
}

impl Postponed {
    pub fn is_owed(&self) -> bool {
        self.are_some_lost || !self.changes.is_empty()
    }
}

impl Query {
    /// For `INSERT INTO table (columns) VALUES`, with one row's values. The rows of the same statement go together.
    pub async fn insert_later(self, tx: &mut Transaction) -> Result<()> {
        let is_full = |change: &Change| matches!(change, Change::Insert { start, rows } if *start == self.sql && rows.len() == MOST_ROWS);
        if tx.postponed.changes.iter().any(is_full) {
            tx.send_postponed().await?;
        }
        let row = Self::new("").with_row(self.values);
        for change in &mut tx.postponed.changes {
            if let Change::Insert { start, rows } = change
                && *start == self.sql
            {
                rows.push(row);
                return Ok(());
            }
        }
        tx.postponed.changes.push(Change::Insert { start: self.sql, rows: vec![row] });
        Ok(())
    }

    /// For a statement that sets the row whose key is `$1`. It replaces the same statement for the same row.
    pub fn overwrite_later(self, tx: &mut Transaction) {
        let is_outdated = |old: &Self| old.sql == self.sql && old.values.first() == self.values.first();
        tx.postponed.changes.retain(|change| !matches!(change, Change::Overwrite(old) if is_outdated(old)));
        tx.postponed.changes.push(Change::Overwrite(self));
    }
}

impl Change {
    fn into_query(self) -> Query {
        match self {
            Self::Overwrite(query) => query,
            Self::Insert { start, rows } => {
                let start = Query::composed(start, Vec::new());
                let add =
                    |whole: Query, row| if whole.values.is_empty() { whole } else { whole.then(",") }.followed_by(row);
                rows.into_iter().fold(start, add)
            }
        }
    }
}

impl Connection {
    pub(super) async fn catch_up(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.postponed.are_some_lost, true) {
            return Err(ErrorCode::Internal.into());
        }
        let changes = std::mem::take(&mut self.postponed.changes).into_iter().map(Change::into_query);
        // SQLite takes a row of statements with values, but PostgreSQL only one.
        let whole = if self.is_postgres() {
            let named = changes.enumerate().fold(Query::new("WITH"), |mut whole, (index, change)| {
                let _ = write!(whole.sql, "{} change_{index} AS (", if index == 0 { "" } else { "," });
                whole.followed_by(change).then(")")
            });
            named.then("SELECT")
        } else {
            changes.fold(Query::new(""), |whole, change| whole.followed_by(change).then(";"))
        };
        whole.execute_on(self).await?;
        self.postponed.are_some_lost = false;
        Ok(())
    }
}
