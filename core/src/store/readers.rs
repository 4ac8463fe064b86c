//! The connections for reading. They are apart from the writers', so that no read waits behind a queue of writes.
//!
//! sqlx's pool pings each connection that it gets back, which doubles the round trips of a request that needs one
//! statement. These are simply put back, and tested before use only if there is a reason to doubt them.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use sqlx::query::Query;
use sqlx::{Connection, Database, Executor, IntoArguments, Pool};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use super::{JUST_USED, PATIENCE};

const CONNECTIONS: u32 = 5;
/// A firewall may have forgotten a connection that was silent for longer, and a ping would then hang.
const LONGEST_REST: Duration = Duration::from_secs(300);

pub(crate) struct Readers<D: Database> {
    /// This pool only opens connections, which are then taken out of it.
    source: Pool<D>,
    idle: Mutex<Vec<Idle<D>>>,
    turns: Arc<Semaphore>,
}

struct Idle<D: Database> {
    connection: D::Connection,
    since: Instant,
    is_in_doubt: bool,
}

/// A connection on loan. It begins no transaction, so there is none to roll back when it is dropped.
pub(crate) struct Reader<D: Database> {
    connection: Option<D::Connection>,
    /// A statement has failed, or was abandoned halfway.
    is_in_doubt: bool,
    home: Arc<Readers<D>>,
    _turn: OwnedSemaphorePermit,
}

impl<D: Database> Readers<D> {
    pub(super) fn new(source: Pool<D>) -> Arc<Self> {
        Arc::new(Self { source, idle: Mutex::default(), turns: Arc::new(Semaphore::new(CONNECTIONS as usize)) })
    }

    pub(super) async fn acquire(self: &Arc<Self>) -> sqlx::Result<Reader<D>> {
        let acquiring = async {
            let turn = self.turns.clone().acquire_owned().await.map_err(|_| sqlx::Error::PoolClosed)?;
            let connection = Some(self.live_connection().await?);
            Ok(Reader { connection, is_in_doubt: false, home: self.clone(), _turn: turn })
        };
        timeout(PATIENCE, acquiring).await.map_err(|_| sqlx::Error::PoolTimedOut)?
    }

    async fn live_connection(&self) -> sqlx::Result<D::Connection> {
        while let Some(Idle { mut connection, since, is_in_doubt }) = self.last_used() {
            let rest = since.elapsed();
            // The ping and the opening are boxed, or every operation's future would carry the room for them.
            if (rest < JUST_USED && !is_in_doubt) || (rest < LONGEST_REST && Box::pin(connection.ping()).await.is_ok())
            {
                return Ok(connection);
            }
        }
        Ok(Box::pin(self.source.acquire()).await?.detach())
    }

    /// Waits until every reader has been given back, and then closes them all.
    pub(super) async fn close(&self) {
        let _all = self.turns.acquire_many(CONNECTIONS).await;
        self.turns.close();
        while let Some(idle) = self.last_used() {
            let _ = idle.connection.close().await;
        }
        self.source.close().await;
    }

    fn last_used(&self) -> Option<Idle<D>> {
        self.idle().pop()
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Idle<D>>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<D: Database> Reader<D>
where
    for<'c> &'c mut D::Connection: Executor<'c, Database = D>,
    D::Arguments: IntoArguments<D>,
{
    pub(super) async fn fetch_all(&mut self, query: Query<'_, D, D::Arguments>) -> sqlx::Result<Vec<D::Row>> {
        self.is_in_doubt = true;
        let rows = query.fetch_all(self.connection.as_mut().ok_or(sqlx::Error::PoolClosed)?).await?;
        self.is_in_doubt = false;
        Ok(rows)
    }
}

impl<D: Database> Drop for Reader<D> {
    fn drop(&mut self) {
        let (since, is_in_doubt) = (Instant::now(), self.is_in_doubt);
        self.home.idle().extend(self.connection.take().map(|connection| Idle { connection, since, is_in_doubt }));
    }
}

#[cfg(test)]
mod tests {
    use crate::store::testing::TestDatabase;

    /// The types let a statement that returns rows run on any connection, so the database must refuse it.
    #[tokio::test]
    async fn a_connection_for_reading_cannot_write() {
        let database = TestDatabase::with_a_task().await;
        let delete = || sql!("DELETE FROM comments RETURNING id");
        for mut connection in [database.read().await, database.snapshot().await.unwrap()] {
            assert!(delete().rows(&mut connection).await.is_err());
        }
        assert_eq!(delete().rows(&mut database.begin().await.unwrap()).await.unwrap().len(), 2);
    }
}
