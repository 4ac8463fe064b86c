//! SQLite and PostgreSQL behind one small interface, so that each query is written once.

#[macro_use]
mod query;
pub(crate) mod backup;
mod catalogue;
pub(crate) mod clock;
mod connection;
mod credential_kind;
mod dump;
mod failure;
pub(crate) mod files;
pub(crate) mod groups;
mod health;
mod interrupt;
pub(crate) mod jobs;
pub(crate) mod keys;
pub(crate) mod many_rows;
mod migrations;
#[cfg(test)]
mod named_columns;
mod open_error;
pub(crate) mod outbound;
pub(crate) mod outgoing;
pub(crate) mod paging;
mod parents_first;
mod peers;
mod placeholders;
mod postgres_url;
mod postponed;
mod readers;
mod row;
pub(crate) mod task_tables;
#[cfg(test)]
pub(crate) mod testing;
pub(crate) mod text_index;
pub(crate) mod turns;
mod value;
pub(crate) mod versions;
pub(crate) mod wakeups;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

pub(crate) use catalogue::{Table, count_rows, table_names};
use connection::Link;
pub(crate) use connection::{Connection, Transaction};
pub(crate) use credential_kind::CredentialKind;
use failure::failure;
pub(crate) use health::outages;
#[cfg(test)]
pub(crate) use migrations::Step;
pub(crate) use migrations::{MIGRATIONS, Migration, SchemaChange, schema_version, tables_of};
use muster_model::Result;
use muster_model::quotas::Quota;
use muster_model::time::HOUR;
pub use open_error::OpenError;
pub(crate) use postponed::MOST_ROWS;
pub(crate) use query::Query;
use readers::Readers;
pub(crate) use row::{FromRow, Row};
use secrecy::{ExposeSecret, SecretString};
use sqlx::postgres::PgPoolOptions;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{AssertSqlSafe, ConnectOptions, Connection as _, PgConnection, PgPool, Postgres, Sqlite, SqlitePool};
use tokio::sync::Semaphore;
use tokio::time::timeout;

use crate::store::turns::{Share, Turns};

/// How long a request waits for a connection before it is answered with 503.
const PATIENCE: Duration = Duration::from_secs(10);
/// The connections for writing, apart from those for reading. One of them listens for the other servers.
const POSTGRES_WRITERS: u32 = 5;
/// How many writes of one person, or of one workspace, may hold or queue for a connection. A workspace's writes take
/// turns anyway, so one at work and one that is ready to follow keep it busy.
const WRITERS_FOR_EACH: usize = 2;
/// SQLite cuts its write-ahead log back to this size after a checkpoint.
const WAL_BYTES: &str = "16777216";
/// A connection that has answered so recently is taken to be alive. Testing it would only cost a round trip.
const JUST_USED: Duration = Duration::from_millis(50);
/// With this time-out, a server that freezes while it holds a workspace's lock stops the others for 30 seconds at most.
const POSTGRES_SESSION: &str = "SET idle_in_transaction_session_timeout = '30s'; SET client_min_messages = warning";

#[derive(Clone)]
pub enum DatabaseLocation {
    Sqlite(PathBuf),
    /// A `postgres://` address, which may hold a password.
    Postgres(SecretString),
}

impl DatabaseLocation {
    /// Whether the database has Muster's tables. Asking changes nothing.
    pub async fn holds_muster(&self) -> Result<bool, OpenError> {
        let database = Database::connect_read_only(self).await.map_err(OpenError::Connect)?;
        let tables = table_names(&mut database.acquire().await?).await;
        database.close().await;
        Ok(tables?.contains("audit_heads"))
    }
}

pub(crate) struct Database {
    pools: Pools,
    turns_to_write: Turns,
    /// For each statement of a request. Migrations and backups have none.
    time_limit: Duration,
}

enum Pools {
    /// SQLite takes one writer at a time. Queueing for one connection is fairer than retrying on its lock.
    Sqlite {
        writer: SqlitePool,
        readers: Arc<Readers<Sqlite>>,
        snapshots: SqlitePool,
    },
    Postgres {
        writers: PgPool,
        readers: Arc<Readers<Postgres>>,
        probe: Box<health::OutageProbe>,
    },
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    ReadWrite,
    ReadOnly,
}

impl Database {
    pub async fn connect(location: &DatabaseLocation) -> sqlx::Result<Self> {
        let time_limit = Duration::from_secs(Quota::StatementSeconds.default_value().unsigned_abs());
        Self::connect_with_time_limit(location, time_limit).await
    }

    pub async fn connect_with_time_limit(location: &DatabaseLocation, time_limit: Duration) -> sqlx::Result<Self> {
        Self::connect_in(Mode::ReadWrite, location, time_limit).await
    }

    /// The database itself refuses every write on these connections.
    pub async fn connect_read_only(location: &DatabaseLocation) -> sqlx::Result<Self> {
        Self::connect_in(Mode::ReadOnly, location, HOUR).await
    }

    async fn connect_in(mode: Mode, location: &DatabaseLocation, time_limit: Duration) -> sqlx::Result<Self> {
        let turns_to_write = Turns::new(WRITERS_FOR_EACH, WRITERS_FOR_EACH, Semaphore::MAX_PERMITS);
        Ok(Self { pools: Pools::connect(mode, location, time_limit).await?, turns_to_write, time_limit })
    }

    pub async fn acquire(&self) -> Result<Connection> {
        self.acquire_for(&Share::default()).await
    }

    async fn acquire_for(&self, share: &Share) -> Result<Connection> {
        let link = match &self.pools {
            Pools::Sqlite { readers, .. } => readers.acquire(share).await.map(Link::Sqlite),
            Pools::Postgres { readers, probe, .. } => {
                probe.unless_down(readers.acquire(share)).await.map(Link::Postgres)
            }
        };
        Ok(Connection::from(link.map_err(failure)?).within(Some(self.time_limit)))
    }

    #[cfg(test)]
    pub async fn begin(&self) -> Result<Transaction> {
        self.begin_for(&Share::default()).await
    }

    pub async fn begin_for(&self, share: &Share) -> Result<Transaction> {
        let turn = timeout(PATIENCE, self.turns_to_write.take(share)).await.ok().flatten();
        let turn = turn.ok_or_else(|| failure(sqlx::Error::PoolTimedOut))?;
        // SQLite's writer could only be abandoned, and would go on working.
        let (link, time_limit) = match &self.pools {
            Pools::Sqlite { writer, .. } => {
                (writer.begin_with("BEGIN IMMEDIATE").await.map(Link::SqliteTransaction), None)
            }
            Pools::Postgres { writers, probe, .. } => {
                (probe.unless_down(writers.begin()).await.map(Link::PostgresTransaction), Some(self.time_limit))
            }
        };
        Ok(Transaction(Connection::from(link.map_err(failure)?).within(time_limit).holding(turn)))
    }

    /// Only `access` holds the database, so a feature cannot commit the transaction that it was lent.
    pub async fn commit(&self, transaction: Transaction) -> Result<()> {
        transaction.commit().await
    }

    pub async fn close(&self) {
        self.pools.close().await;
    }
}

impl Pools {
    async fn connect(mode: Mode, location: &DatabaseLocation, time_limit: Duration) -> sqlx::Result<Self> {
        match location {
            DatabaseLocation::Sqlite(path) => {
                let options = SqliteConnectOptions::new()
                    .filename(path)
                    .create_if_missing(true)
                    .synchronous(SqliteSynchronous::Full)
                    .busy_timeout(PATIENCE);
                let options = match mode {
                    Mode::ReadWrite => {
                        options.journal_mode(SqliteJournalMode::Wal).pragma("journal_size_limit", WAL_BYTES)
                    }
                    // Setting the journal's mode would be a write, to a file that has another.
                    Mode::ReadOnly => options.pragma("query_only", "ON"),
                };
                let pool = || SqlitePoolOptions::new().acquire_timeout(PATIENCE).test_before_acquire(false);
                let writer = pool().max_connections(1).connect_with(options.clone()).await?;
                let options = options.pragma("query_only", "ON");
                let snapshots = pool().max_connections(1).connect_lazy_with(options.clone());
                Ok(Self::Sqlite { writer, readers: Readers::new(pool().connect_lazy_with(options)), snapshots })
            }
            DatabaseLocation::Postgres(url) => {
                let options = postgres_url::connect_options(url.expose_secret())?;
                // The pool would retry until its time-out and report only that. One direct try names the cause.
                let mut first = options.connect().await?;
                let encoding: String = sqlx::query_scalar("SHOW server_encoding").fetch_one(&mut first).await?;
                first.close().await?;
                if encoding != "UTF8" {
                    let problem = format!(
                        "its encoding is {encoding}; create one with `createdb --encoding UTF8 --template template0`"
                    );
                    return Err(sqlx::Error::InvalidArgument(problem));
                }
                let pool = PgPoolOptions::new()
                    .acquire_timeout(PATIENCE)
                    .max_connections(POSTGRES_WRITERS)
                    .test_before_acquire(false)
                    .before_acquire(|connection, meta| {
                        Box::pin(async move {
                            if meta.idle_for > JUST_USED {
                                connection.ping().await?;
                            }
                            Ok(true)
                        })
                    });
                let pool_in = |mode| {
                    let pool = pool
                        .clone()
                        .after_connect(move |connection, _| Box::pin(begin_session(connection, mode, time_limit)));
                    pool.connect_lazy_with(options.clone())
                };
                Ok(Self::Postgres {
                    writers: pool_in(mode),
                    readers: Readers::new(pool_in(Mode::ReadOnly)),
                    probe: Box::new(health::OutageProbe::new(options)),
                })
            }
        }
    }

    async fn close(&self) {
        match self {
            // The writer goes last, and folds the write-ahead log into the database file as it closes.
            Self::Sqlite { writer, readers, snapshots } => {
                snapshots.close().await;
                readers.close().await;
                writer.close().await;
            }
            Self::Postgres { writers, readers, .. } => {
                readers.close().await;
                writers.close().await;
            }
        }
    }
}

async fn begin_session(connection: &mut PgConnection, mode: Mode, time_limit: Duration) -> sqlx::Result<()> {
    if mode == Mode::ReadOnly {
        sqlx::raw_sql("SET default_transaction_read_only = on").execute(&mut *connection).await?;
    }
    let settings =
        format!("{POSTGRES_SESSION}; SET statement_timeout = {}", time_limit.as_millis().min(i32::MAX as u128));
    sqlx::raw_sql(AssertSqlSafe(settings)).execute(connection).await.map(drop)
}
