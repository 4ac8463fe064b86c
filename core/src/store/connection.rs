//! A connection to either database, and a transaction on one.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use muster_model::Result;
use sqlx::{Postgres, Sqlite};

use super::postponed::Postponed;
use super::readers::Reader;
use super::{Database, failure};

pub(crate) struct Connection {
    pub(super) link: Link,
    pub(super) postponed: Postponed,
}

pub(super) enum Link {
    Unopened(Arc<Database>),
    Sqlite(Reader<Sqlite>),
    SqliteTransaction(sqlx::Transaction<'static, Sqlite>),
    Postgres(Reader<Postgres>),
    PostgresTransaction(sqlx::Transaction<'static, Postgres>),
}

/// A connection that may write. Dropping it rolls back.
pub(crate) struct Transaction(pub(super) Connection);

impl From<Link> for Connection {
    fn from(link: Link) -> Self {
        Self { link, postponed: Postponed::default() }
    }
}

impl Connection {
    /// A connection that takes a reader only when it runs its first statement.
    pub fn unopened(database: Arc<Database>) -> Self {
        Link::Unopened(database).into()
    }

    pub fn is_unopened(&self) -> bool {
        matches!(self.link, Link::Unopened(_))
    }

    pub(super) fn is_postgres(&self) -> bool {
        match &self.link {
            Link::Unopened(database) => matches!(**database, Database::Postgres { .. }),
            Link::Sqlite(_) | Link::SqliteTransaction(_) => false,
            Link::Postgres(_) | Link::PostgresTransaction(_) => true,
        }
    }

    /// Makes the connection ready for its next statement. Both steps are boxed, or every statement's future would carry the room for them.
    pub(super) async fn ready(&mut self) -> Result<&mut Link> {
        if let Link::Unopened(database) = &self.link {
            let opened = Box::pin(database.acquire()).await?;
            *self = opened;
        } else if self.postponed.is_owed() {
            Box::pin(self.catch_up()).await?;
        }
        Ok(&mut self.link)
    }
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

    pub async fn send_postponed(&mut self) -> Result<()> {
        self.ready().await.map(drop)
    }

    /// Outside the store a commit goes through [`Database::commit`], so that holding a transaction is not enough.
    pub(super) async fn commit(mut self) -> Result<()> {
        self.send_postponed().await?;
        match self.0.link {
            Link::SqliteTransaction(transaction) => transaction.commit().await.map_err(failure),
            Link::PostgresTransaction(transaction) => transaction.commit().await.map_err(failure),
            Link::Unopened(_) | Link::Sqlite(_) | Link::Postgres(_) => Ok(()),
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
