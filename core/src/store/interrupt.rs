//! Stopping a statement that nobody waits for any more.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use sqlx::{Database, PgConnection, Pool, Postgres, Sqlite, SqliteConnection};

/// SQLite looks at the flag after this many of its instructions.
const INSTRUCTIONS: i32 = 100;

pub(crate) trait Interruptible: Database {
    /// What it takes to stop the statements of one connection.
    type Handle: Send + Sync + 'static;

    fn handle(connection: &mut Self::Connection) -> impl Future<Output = sqlx::Result<Self::Handle>> + Send;

    /// The connection must not be used again, since this could also stop its next statement.
    fn interrupt(handle: &Self::Handle, others: &Pool<Self>) -> impl Future<Output = ()> + Send;
}

impl Interruptible for Sqlite {
    type Handle = Arc<AtomicBool>;

    async fn handle(connection: &mut SqliteConnection) -> sqlx::Result<Self::Handle> {
        let is_stopped = Self::Handle::default();
        let flag = is_stopped.clone();
        connection.lock_handle().await?.set_progress_handler(INSTRUCTIONS, move || !flag.load(Ordering::Relaxed));
        Ok(is_stopped)
    }

    async fn interrupt(is_stopped: &Self::Handle, _: &Pool<Self>) {
        is_stopped.store(true, Ordering::Relaxed);
    }
}

impl Interruptible for Postgres {
    type Handle = i32;

    async fn handle(connection: &mut PgConnection) -> sqlx::Result<i32> {
        sqlx::query_scalar("SELECT pg_backend_pid()").fetch_one(connection).await
    }

    /// If this fails, the session's own time limit ends the statement.
    async fn interrupt(process: &i32, others: &Pool<Self>) {
        let _ = sqlx::query("SELECT pg_cancel_backend($1)").bind(process).execute(others).await;
    }
}
