//! SQLite and PostgreSQL behind one small interface, so that each query is written once.

#[macro_use]
mod query;
pub(crate) mod backup;
mod catalogue;
pub(crate) mod clock;
mod connection;
mod credential_kind;
mod dump;
pub(crate) mod groups;
mod health;
pub(crate) mod jobs;
pub(crate) mod keys;
mod migrations;
#[cfg(test)]
mod named_columns;
mod open_error;
pub(crate) mod paging;
mod parents_first;
mod peers;
mod placeholders;
mod postponed;
mod readers;
mod row;
#[cfg(test)]
pub(crate) mod testing;
mod value;
pub(crate) mod wakeups;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

pub(crate) use catalogue::{Table, count_rows, table_names};
use connection::Link;
pub(crate) use connection::{Connection, Transaction};
pub(crate) use credential_kind::CredentialKind;
pub(crate) use health::outages;
#[cfg(test)]
pub(crate) use migrations::Step;
pub(crate) use migrations::{MIGRATIONS, Migration, SchemaChange, schema_version, tables_of};
use muster_model::{Error, ErrorCode, Result};
pub use open_error::OpenError;
pub(crate) use postponed::MOST_ROWS;
pub(crate) use query::Query;
use readers::Readers;
pub(crate) use row::{FromRow, Row};
use secrecy::{ExposeSecret, SecretString};
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, Connection as _, PgConnection, PgPool, Postgres, Sqlite, SqlitePool};

/// How long a request waits for a connection before it is answered with 503.
const PATIENCE: Duration = Duration::from_secs(10);
/// The connections for writing, apart from those for reading. One of them listens for the other servers.
const POSTGRES_WRITERS: u32 = 5;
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

pub(crate) enum Database {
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
        Self::connect_in(Mode::ReadWrite, location).await
    }

    /// The database itself refuses every write on these connections.
    pub async fn connect_read_only(location: &DatabaseLocation) -> sqlx::Result<Self> {
        Self::connect_in(Mode::ReadOnly, location).await
    }

    async fn connect_in(mode: Mode, location: &DatabaseLocation) -> sqlx::Result<Self> {
        match location {
            DatabaseLocation::Sqlite(path) => {
                let options = SqliteConnectOptions::new()
                    .filename(path)
                    .create_if_missing(true)
                    .synchronous(SqliteSynchronous::Full)
                    .busy_timeout(PATIENCE);
                let options = match mode {
                    Mode::ReadWrite => options.journal_mode(SqliteJournalMode::Wal),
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
                let options: PgConnectOptions = url.expose_secret().parse()?;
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
                    let pool =
                        pool.clone().after_connect(move |connection, _| Box::pin(begin_session(connection, mode)));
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

    pub async fn acquire(&self) -> Result<Connection> {
        match self {
            Self::Sqlite { readers, .. } => readers.acquire().await.map(Link::Sqlite),
            Self::Postgres { readers, probe, .. } => probe.unless_down(readers.acquire()).await.map(Link::Postgres),
        }
        .map(Connection::from)
        .map_err(failure)
    }

    pub async fn begin(&self) -> Result<Transaction> {
        match self {
            Self::Sqlite { writer, .. } => writer.begin_with("BEGIN IMMEDIATE").await.map(Link::SqliteTransaction),
            Self::Postgres { writers, probe, .. } => {
                probe.unless_down(writers.begin()).await.map(Link::PostgresTransaction)
            }
        }
        .map(|link| Transaction(link.into()))
        .map_err(failure)
    }

    /// Only `access` holds the database, so a feature cannot commit the transaction that it was lent.
    pub async fn commit(&self, transaction: Transaction) -> Result<()> {
        transaction.commit().await
    }

    pub async fn close(&self) {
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

async fn begin_session(connection: &mut PgConnection, mode: Mode) -> sqlx::Result<()> {
    if mode == Mode::ReadOnly {
        sqlx::raw_sql("SET default_transaction_read_only = on").execute(&mut *connection).await?;
    }
    sqlx::raw_sql(POSTGRES_SESSION).execute(connection).await.map(drop)
}

/// Logs the cause, and returns an error that tells the caller nothing of the inside.
fn failure(error: sqlx::Error) -> Error {
    tracing::error!(%error, "a database call failed");
    let unavailable = match &error {
        sqlx::Error::Io(_) | sqlx::Error::Tls(_) | sqlx::Error::PoolTimedOut | sqlx::Error::PoolClosed => true,
        sqlx::Error::Database(cause) => cause.code().is_some_and(|code| is_outage(&code)),
        _ => false,
    };
    if !unavailable {
        return ErrorCode::Internal.into();
    }
    health::note_outage();
    ErrorCode::Unavailable.into()
}

fn is_outage(code: &str) -> bool {
    /// Connection, resources, operator intervention, system error, read-only, idle for too long.
    const POSTGRES_CLASSES: [&str; 6] = ["08", "53", "57", "58", "25006", "25P03"];
    /// Busy, locked, read-only, I/O, full, cannot open. The low byte of an extended code is the primary one.
    const SQLITE_CODES: [u32; 6] = [5, 6, 8, 10, 13, 14];

    if code.len() == 5 {
        POSTGRES_CLASSES.iter().any(|class| code.starts_with(class))
    } else {
        code.parse::<u32>().is_ok_and(|extended| SQLITE_CODES.contains(&(extended & 0xff)))
    }
}
