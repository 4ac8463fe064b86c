//! The connections for reading. They are apart from the writers', so that no read waits behind a queue of writes.
//!
//! sqlx's pool pings each connection that it gets back, which doubles the round trips of a request that needs one
//! statement. These are simply put back, and tested before use only if there is a reason to doubt them.

use std::pin::pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use sqlx::query::Query;
use sqlx::{Connection, Executor, IntoArguments, Pool};
use tokio::runtime::Handle;
use tokio::time::timeout;

use super::interrupt::Interruptible;
use super::turns::{Share, Turn, Turns};
use super::{JUST_USED, PATIENCE};

const CONNECTIONS: u32 = 5;
const FOR_A_PERSON: usize = 2;
const FOR_A_WORKSPACE: usize = 3;
/// A firewall may have forgotten a connection that was silent for longer, and a ping would then hang.
const LONGEST_REST: Duration = Duration::from_secs(300);
/// An abandoned statement gets this long to end by itself, since stopping it costs its connection.
const GRACE: Duration = Duration::from_millis(50);
const LONGEST_STOP: Duration = Duration::from_secs(3);

pub(crate) struct Readers<D: Interruptible> {
    /// This pool only opens connections, which are then taken out of it.
    source: Pool<D>,
    idle: Mutex<Vec<Idle<D>>>,
    turns: Turns,
}

struct Open<D: Interruptible> {
    connection: D::Connection,
    handle: D::Handle,
}

struct Idle<D: Interruptible> {
    open: Open<D>,
    since: Instant,
    is_in_doubt: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum LastStatement {
    Succeeded,
    Failed,
    StillRuns,
}

/// A connection on loan. It begins no transaction, so there is none to roll back when it is dropped.
pub(crate) struct Reader<D: Interruptible> {
    loan: Option<(Open<D>, Turn)>,
    last_statement: LastStatement,
    home: Arc<Readers<D>>,
}

impl<D: Interruptible> Readers<D> {
    pub(super) fn new(source: Pool<D>) -> Arc<Self> {
        let turns = Turns::new(FOR_A_PERSON, FOR_A_WORKSPACE, CONNECTIONS as usize);
        Arc::new(Self { source, idle: Mutex::default(), turns })
    }

    pub(super) async fn acquire(self: &Arc<Self>, share: &Share) -> sqlx::Result<Reader<D>> {
        let acquiring = async {
            let turn = self.turns.take(share).await.ok_or(sqlx::Error::PoolClosed)?;
            let loan = Some((self.live_connection().await?, turn));
            Ok(Reader { loan, last_statement: LastStatement::Succeeded, home: self.clone() })
        };
        timeout(PATIENCE, acquiring).await.map_err(|_| sqlx::Error::PoolTimedOut)?
    }

    async fn live_connection(&self) -> sqlx::Result<Open<D>> {
        while let Some(Idle { mut open, since, is_in_doubt }) = self.last_used() {
            let rest = since.elapsed();
            if (rest < JUST_USED && !is_in_doubt) || (rest < LONGEST_REST && open.connection.ping().await.is_ok()) {
                return Ok(open);
            }
        }
        // The opening is boxed, or every statement's future would carry the room for it.
        let opening = async {
            let mut connection = self.source.acquire().await?.detach();
            Ok(Open { handle: D::handle(&mut connection).await?, connection })
        };
        Box::pin(opening).await
    }

    /// The turn is kept until the statement has ended, so hanging up and asking again gains nobody a larger share.
    async fn end_abandoned(self: Arc<Self>, mut open: Open<D>, _turn: Turn) {
        let ended_by_itself = {
            let mut ended = pin!(open.connection.ping());
            let ended_by_itself = timeout(GRACE, &mut ended).await.is_ok();
            if !ended_by_itself {
                let stopping = async { (D::interrupt(&open.handle, &self.source).await, ended.await) };
                let _ = timeout(LONGEST_STOP, stopping).await;
            }
            ended_by_itself
        };
        if ended_by_itself {
            self.idle().push(Idle { open, since: Instant::now(), is_in_doubt: true });
        }
    }

    /// Waits until every reader has been given back, and then closes them all.
    pub(super) async fn close(&self) {
        self.turns.close_after(CONNECTIONS).await;
        while let Some(idle) = self.last_used() {
            let _ = idle.open.connection.close().await;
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

impl<D: Interruptible> Reader<D>
where
    for<'c> &'c mut D::Connection: Executor<'c, Database = D>,
    D::Arguments: IntoArguments<D>,
{
    pub(super) async fn fetch_all(&mut self, query: Query<'_, D, D::Arguments>) -> sqlx::Result<Vec<D::Row>> {
        let (open, _) = self.loan.as_mut().ok_or(sqlx::Error::PoolClosed)?;
        self.last_statement = LastStatement::StillRuns;
        let rows = query.fetch_all(&mut open.connection).await;
        self.last_statement = if rows.is_ok() { LastStatement::Succeeded } else { LastStatement::Failed };
        rows
    }
}

impl<D: Interruptible> Drop for Reader<D> {
    fn drop(&mut self) {
        let Some((open, turn)) = self.loan.take() else { return };
        if self.last_statement != LastStatement::StillRuns {
            let is_in_doubt = self.last_statement == LastStatement::Failed;
            self.home.idle().push(Idle { open, since: Instant::now(), is_in_doubt });
        } else if let Ok(runtime) = Handle::try_current() {
            runtime.spawn(self.home.clone().end_abandoned(open, turn));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use futures::FutureExt;
    use muster_model::ErrorCode;

    use super::CONNECTIONS;
    use crate::store::Database;
    use crate::store::testing::TestDatabase;

    const ENDLESS: &str = "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT COUNT(*) FROM n";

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

    #[tokio::test]
    async fn statements_whose_callers_have_left_are_stopped_and_give_their_turns_back() {
        let database = TestDatabase::empty().await;
        for _ in 0..CONNECTIONS + 1 {
            let mut connection = database.read().await;
            let left = tokio::time::timeout(Duration::from_millis(20), sql!(ENDLESS).rows(&mut connection).boxed());
            assert!(left.await.is_err());
        }
        assert_eq!(database.texts("SELECT 'still here'").await, ["still here"]);
    }

    #[tokio::test]
    async fn a_statement_that_passes_the_time_limit_fails_and_says_why() {
        let location = TestDatabase::empty().await;
        let database = Database::connect_with_time_limit(&location.location, Duration::from_millis(200)).await.unwrap();
        let error = sql!(ENDLESS).rows(&mut database.acquire().await.unwrap()).await.err().unwrap();
        assert_eq!(error.code, ErrorCode::Unavailable);
        assert!(error.message.contains("took too long"), "{error}");
        database.close().await;
    }
}
