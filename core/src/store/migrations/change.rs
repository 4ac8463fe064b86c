//! The transaction in which the schema changes. All that is due shares it, so a failure leaves the database as the
//! earlier version can still open it.

use std::collections::BTreeMap;
use std::time::Duration;

use futures::FutureExt;
use futures::future::BoxFuture;
use muster_model::Result;
use sqlx::migrate::{Migrate, MigrateError};

use super::apply::apply;
use super::history::HISTORY;
use super::{Migration, schema_version};
use crate::store::{Connection, Database, Link, OpenError, Pools, Transaction};

/// How long a process waits for another that is migrating the same SQLite file.
const SQLITE_PATIENCE: Duration = Duration::from_secs(600);
/// The time that running servers get to themselves, after a migration has given way to them.
const PAUSE: Duration = Duration::from_millis(500);
/// PostgreSQL's `lock_not_available` and `deadlock_detected`.
const LOCK_CONFLICTS: [&str; 2] = ["55P03", "40P01"];

/// It has a connection of its own, which is closed afterwards. No request can therefore inherit SQLite's foreign keys
/// switched off or PostgreSQL's migration lock, however the change ends.
pub(crate) struct SchemaChange {
    pub tx: Transaction,
    /// What was broken before, by an edit from outside, must not stop an upgrade.
    orphans_before: BTreeMap<String, i64>,
    close: BoxFuture<'static, ()>,
}

impl Database {
    /// Applies those of `migrations` that the database has not had. Processes that start together take turns.
    pub async fn migrate(&self, migrations: &[Migration]) -> Result<(), OpenError> {
        if schema_version(&mut self.acquire().await?, migrations).await? == migrations.len() {
            return Ok(());
        }
        loop {
            let mut change = SchemaChange::begin(self).await?;
            let outcome = change.migrate(migrations).await;
            match change.end(outcome).await {
                Err(error) if is_lock_conflict(&error) => {
                    tracing::warn!("a migration needs a table that is in use, and will try again");
                    tokio::time::sleep(PAUSE).await;
                }
                outcome => return outcome,
            }
        }
    }
}

impl SchemaChange {
    /// Waits for any other change of the schema, and on PostgreSQL for any backup that is being taken.
    pub async fn begin(database: &Database) -> Result<Self, OpenError> {
        let (link, close) = open_link(database).await.map_err(OpenError::Migrate)?;
        let mut tx = Transaction(link.into());
        Ok(Self { orphans_before: count_orphans(&mut tx).await?, tx, close })
    }

    /// Applies those of `migrations` that the database has not had.
    pub async fn migrate(&mut self, migrations: &[Migration]) -> Result<(), OpenError> {
        let version = schema_version(&mut self.tx, migrations).await?;
        for (index, migration) in migrations.iter().enumerate().skip(version) {
            apply(&mut self.tx, &migrations[..index], migration).await?;
        }
        // This is the only check of foreign keys that SQLite gets here, so it also covers rows that a restore loaded.
        for (table, orphans) in count_orphans(&mut self.tx).await? {
            if orphans > self.orphans_before.get(&table).copied().unwrap_or(0) {
                let problem = format!("rows of {table} would refer to rows that do not exist");
                return Err(OpenError::Migrate(sqlx::Error::InvalidArgument(problem).into()));
            }
        }
        Ok(())
    }

    /// Commits if `outcome` is a success, and rolls back otherwise. The last write must have been [`Self::migrate`].
    pub async fn end<E: From<OpenError>>(self, outcome: Result<(), E>) -> Result<(), E> {
        let Self { tx, close, .. } = self;
        let outcome = match outcome {
            Ok(()) => tx.commit().await.map_err(|error| OpenError::from(error).into()),
            failure => {
                drop(tx);
                failure
            }
        };
        close.await;
        outcome
    }
}

/// Returns the transaction, and the closing of its connection.
async fn open_link(database: &Database) -> Result<(Link, BoxFuture<'static, ()>), MigrateError> {
    match &database.pools {
        Pools::Sqlite { writer, .. } => {
            // With foreign keys on, dropping a table to rebuild it deletes the rows that refer to it. SQLite ignores
            // this setting inside a transaction: https://sqlite.org/lang_altertable.html#otheralter
            let options = (*writer.connect_options()).clone().foreign_keys(false).busy_timeout(SQLITE_PATIENCE);
            let pool = writer.options().clone().connect_lazy_with(options);
            let mut tx = pool.begin_with("BEGIN IMMEDIATE").await?;
            tx.ensure_migrations_table(HISTORY).await?;
            Ok((Link::SqliteTransaction(tx), async move { pool.close().await }.boxed()))
        }
        Pools::Postgres { writers, .. } => {
            let pool = writers.options().clone().connect_lazy_with((*writers.connect_options()).clone());
            let mut tx = pool.begin().await?;
            sqlx::query("SET LOCAL statement_timeout = 0").execute(&mut *tx).await?;
            // This is the advisory lock that 0.1.0 takes. It lasts as long as the connection.
            tx.lock().await?;
            tx.ensure_migrations_table(HISTORY).await?;
            // A snapshot holds this table too, because a table that is rewritten under one would look empty to it.
            sqlx::query("LOCK TABLE _sqlx_migrations").execute(&mut *tx).await?;
            Ok((Link::PostgresTransaction(tx), async move { pool.close().await }.boxed()))
        }
    }
}

/// For each table, the rows that refer to a missing row. PostgreSQL has none, as its foreign keys stay on.
async fn count_orphans(db: &mut Connection) -> Result<BTreeMap<String, i64>> {
    if db.is_postgres() {
        return Ok(BTreeMap::new());
    }
    let orphans = sql!(r#"SELECT "table", COUNT(*) FROM pragma_foreign_key_check GROUP BY 1"#);
    Ok(orphans.all::<(String, i64)>(db).await?.into_iter().collect())
}

fn is_lock_conflict(error: &OpenError) -> bool {
    let OpenError::Migrate(MigrateError::ExecuteMigration(sqlx::Error::Database(cause), _)) = error else {
        return false;
    };
    cause.code().is_some_and(|code| LOCK_CONFLICTS.contains(&&*code))
}
