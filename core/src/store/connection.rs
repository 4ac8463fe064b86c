//! A connection to either database, and a transaction on one.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::time::Duration;

use muster_model::{ErrorCode, Result};
use sqlx::{Postgres, Sqlite};
use tokio::time::timeout;

use super::outgoing::Outgoing;
use super::postponed::Postponed;
use super::readers::Reader;
use super::{Database, failure};
use crate::store::Pools;
use crate::store::turns::{Share, Turn};

pub(crate) struct Connection {
    pub(super) link: Link,
    pub(super) postponed: Postponed,
    /// Boxed and made when first needed, since few transactions have any.
    outgoing: Option<Box<Outgoing>>,
    pub(super) time_limit: Option<Duration>,
    _turn: Option<Turn>,
}

pub(super) enum Link {
    Pooled(Arc<Database>, Share),
    Sqlite(Reader<Sqlite>),
    SqliteTransaction(sqlx::Transaction<'static, Sqlite>),
    Postgres(Reader<Postgres>),
    PostgresTransaction(sqlx::Transaction<'static, Postgres>),
}

/// A connection that may write. Dropping it rolls back.
pub(crate) struct Transaction(pub(super) Connection);

impl From<Link> for Connection {
    fn from(link: Link) -> Self {
        Self { link, postponed: Postponed::default(), outgoing: None, time_limit: None, _turn: None }
    }
}

impl Connection {
    /// A connection that borrows a reader for each statement, so that it holds none while its user does other work.
    pub fn pooled(database: Arc<Database>, share: Share) -> Self {
        Link::Pooled(database, share).into()
    }

    pub fn is_pooled(&self) -> bool {
        matches!(self.link, Link::Pooled(..))
    }

    pub(super) fn within(self, time_limit: Option<Duration>) -> Self {
        Self { time_limit, ..self }
    }

    pub(super) fn holding(self, turn: Turn) -> Self {
        Self { _turn: Some(turn), ..self }
    }

    pub(super) fn is_postgres(&self) -> bool {
        match &self.link {
            Link::Pooled(database, _) => matches!(database.pools, Pools::Postgres { .. }),
            Link::Sqlite(_) | Link::SqliteTransaction(_) => false,
            Link::Postgres(_) | Link::PostgresTransaction(_) => true,
        }
    }

    /// Sends what was postponed. That is boxed, or every statement's future would carry the room for it.
    pub(super) async fn ready(&mut self) -> Result<()> {
        if self.postponed.is_owed() { Box::pin(self.catch_up()).await } else { Ok(()) }
    }
}

/// PostgreSQL keeps the same limit itself, so a write that was given up here is refused there too.
pub(super) async fn in_time<T>(limit: Option<Duration>, statement: impl Future<Output = sqlx::Result<T>>) -> Result<T> {
    let Ok(outcome) = timeout(limit.unwrap_or(Duration::MAX), statement).await else {
        tracing::error!("a statement passed its time limit");
        return Err(super::failure::too_slow());
    };
    outcome.map_err(failure)
}

impl Transaction {
    /// Excludes every other transaction that locks the same name, on any server, until this one ends.
    pub async fn lock(&mut self, name: &str) -> Result<()> {
        // On SQLite, `BEGIN IMMEDIATE` has already excluded all other writers.
        if self.is_postgres() {
            sql!("SELECT pg_advisory_xact_lock(hashtextextended($1, 0))", name).execute(self).await?;
        }
        Ok(())
    }

    pub fn outgoing(&mut self) -> &mut Outgoing {
        self.0.outgoing.get_or_insert_default()
    }

    pub fn take_outgoing(&mut self) -> Option<Box<Outgoing>> {
        self.0.outgoing.take().filter(|outgoing| !outgoing.is_empty())
    }

    pub async fn send_postponed(&mut self) -> Result<()> {
        self.ready().await
    }

    /// Outside the store a commit goes through [`Database::commit`], so that holding a transaction is not enough.
    pub(super) async fn commit(mut self) -> Result<()> {
        self.send_postponed().await?;
        match self.0.link {
            Link::SqliteTransaction(transaction) => transaction.commit().await.map_err(failure),
            Link::PostgresTransaction(transaction) => {
                let silence =
                    "The database did not answer, so this may or may not have happened. Look before you try again.";
                let outcome = timeout(self.0.time_limit.unwrap_or(Duration::MAX), transaction.commit()).await;
                outcome.map_err(|_| ErrorCode::Unavailable.saying(silence))?.map_err(failure)
            }
            Link::Pooled(..) | Link::Sqlite(_) | Link::Postgres(_) => Ok(()),
        }
    }
}

impl Deref for Transaction {
    type Target = Connection;

    fn deref(&self) -> &Connection {
        &self.0
    }
}

impl DerefMut for Transaction {
    fn deref_mut(&mut self) -> &mut Connection {
        &mut self.0
    }
}
