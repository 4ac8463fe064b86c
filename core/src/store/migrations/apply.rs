//! Running one migration, and checking that it did no more than it declares.

use std::collections::BTreeSet;
use std::time::Instant;

use sqlx::AssertSqlSafe;
use sqlx::migrate::MigrateError;

use super::{Migration, Step, history, tables_of};
use crate::store::catalogue::{count_rows, quoted};
use crate::store::{Link, OpenError, Transaction, table_names};

/// While a statement waits for a table, every other server's requests for that table wait behind it. So it gives up
/// early, and sooner than PostgreSQL would end one of those requests to break a deadlock.
const GIVE_WAY: &str = "SET LOCAL lock_timeout = '250ms'";
/// The tables whose rows this transaction may have changed.
const WRITTEN_TABLES: &str = "SELECT c.relname::text FROM pg_locks l JOIN pg_class c ON c.oid = l.relation
    WHERE l.pid = pg_backend_pid() AND l.mode IN ('RowExclusiveLock', 'AccessExclusiveLock')";

struct Run<'a> {
    tx: &'a mut Transaction,
    migration: &'a Migration,
    version: i64,
}

struct RowCountChange {
    table: &'static str,
    before: u64,
    after: u64,
}

/// After a failure, `tx` must be rolled back.
pub(super) async fn apply(tx: &mut Transaction, earlier: &[Migration], migration: &Migration) -> Result<(), OpenError> {
    let (started, version) = (Instant::now(), earlier.len() as i64 + 1);
    let mut guarded = tables_of(earlier);
    guarded.retain(|table| !migration.changes_rows_of.contains(table));
    Run { tx, migration, version }.keeping_rows_of(&guarded).await?;
    Ok(history::record(tx, version, migration, started.elapsed()).await?)
}

impl Run<'_> {
    /// On PostgreSQL, other servers go on writing, so a count that changed proves nothing yet. The migration is then
    /// run again with that table locked from the start.
    async fn keeping_rows_of(&mut self, guarded: &[&'static str]) -> Result<(), OpenError> {
        let mut locked = Vec::new();
        self.execute("SAVEPOINT before_migration".to_owned()).await?;
        loop {
            let changes = self.run_and_count(guarded).await?;
            if changes.is_empty() {
                return Ok(());
            }
            let is_certain = |change: &&RowCountChange| !self.tx.is_postgres() || locked.contains(&change.table);
            if let Some(RowCountChange { table, before, after }) = changes.iter().find(is_certain) {
                return Err(self.refusal(format!("it would change the rows of {table} from {before} to {after}")));
            }
            locked.extend(changes.iter().map(|change| change.table));
            self.execute("ROLLBACK TO SAVEPOINT before_migration".to_owned()).await?;
            let tables: Vec<_> = locked.iter().map(|table| quoted(table)).collect();
            self.execute(format!("LOCK TABLE {}", tables.join(", "))).await?;
        }
    }

    async fn run_and_count(&mut self, guarded: &[&'static str]) -> Result<Vec<RowCountChange>, OpenError> {
        let (tables_before, mut counts) = (table_names(self.tx).await?, Vec::new());
        for table in guarded {
            counts.push((*table, count_rows(self.tx, table).await?));
        }
        self.run_steps().await?;
        self.check_tables(tables_before).await?;
        if self.tx.is_postgres() {
            let written: Vec<String> = sql!(WRITTEN_TABLES).all(self.tx).await?;
            counts.retain(|(table, _)| written.iter().any(|name| name == table));
        }
        let mut changes = Vec::new();
        for (table, before) in counts {
            let after = count_rows(self.tx, table).await?;
            changes.extend((after != before).then_some(RowCountChange { table, before, after }));
        }
        Ok(changes)
    }

    async fn run_steps(&mut self) -> Result<(), OpenError> {
        for step in self.migration.steps {
            if let Step::Rust(name, run) = step {
                run(self.tx).await.map_err(|error| self.refusal(format!("its step “{name}” failed: {error}")))?;
            } else if let Some(script) = step.script(self.tx.is_postgres()) {
                self.execute(script).await?;
            }
        }
        Ok(())
    }

    /// A table that is not declared would be missing from backups.
    async fn check_tables(&mut self, mut expected: BTreeSet<String>) -> Result<(), OpenError> {
        expected.extend(self.migration.new_tables.iter().map(|table| (*table).to_owned()));
        let found = table_names(self.tx).await?;
        if let Some(table) = expected.difference(&found).next() {
            return Err(self.refusal(format!("it would leave no table {table}")));
        }
        match found.difference(&expected).next() {
            Some(table) => Err(self.refusal(format!("it creates the table {table}, but does not declare that"))),
            None => Ok(()),
        }
    }

    /// Unlike a query, this takes several statements, and its error keeps the database's own words for the host.
    async fn execute(&mut self, script: String) -> Result<(), OpenError> {
        let outcome = match &mut self.tx.link {
            Link::SqliteTransaction(on) => sqlx::raw_sql(AssertSqlSafe(script)).execute(&mut **on).await.map(drop),
            Link::PostgresTransaction(on) => {
                let script = format!("{GIVE_WAY};\n{script}\n; SET LOCAL lock_timeout TO DEFAULT");
                sqlx::raw_sql(AssertSqlSafe(script)).execute(&mut **on).await.map(drop)
            }
            Link::Pooled(..) | Link::Sqlite(_) | Link::Postgres(_) => Err(sqlx::Error::BeginFailed),
        };
        outcome.map_err(|cause| OpenError::Migrate(MigrateError::ExecuteMigration(cause, self.version)))
    }

    fn refusal(&self, problem: String) -> OpenError {
        OpenError::Migrate(MigrateError::ExecuteMigration(sqlx::Error::InvalidArgument(problem), self.version))
    }
}
