//! The only way to the database.
//!
//! - [`Muster::read`] gives a connection together with the caller's rights, read afresh.
//! - [`Muster::write`] gives a transaction that holds the workspace's lock, with the rights as they are under it.
//!   Committing it takes the audit event, so a change without a check, or without an entry, does not compile.
//! - [`Muster::unscoped`] and [`Muster::unaudited`] are the named exceptions, for callers who are not members yet.

mod actor;
pub(crate) mod audit;
mod caller;
mod conclude;
mod holders;
mod identity;
mod loss;
mod place;
pub(crate) mod rate_limit;
pub(crate) mod rights;
pub(crate) mod throttle;
mod version;
mod write;

use std::sync::Arc;

pub(crate) use actor::{Actor, Need};
pub use caller::{Caller, Credential};
pub(crate) use identity::{Holder, Person, SESSION_LIFETIME};
pub(crate) use loss::{Affected, Consequences, Loss, MemberAfterChange};
use muster_model::Result;
use place::Intent;
pub(crate) use place::Place;
pub(crate) use version::{Reusable, set_version, version_after};
pub(crate) use write::{Admitted, Unaudited, Write};

use crate::Muster;
use crate::store::{Connection, Database};

/// Keeps the pool private to this module.
pub(crate) struct Store {
    database: Arc<Database>,
    lookups: holders::Lookups,
}

/// What a commit takes. Only this module can make one.
pub(crate) struct CommitPermit(());

impl Store {
    pub fn new(database: Database) -> Self {
        Self { database: Arc::new(database), lookups: holders::lookups() }
    }
}

pub(crate) struct Read {
    pub db: Connection,
    pub actor: Actor,
}

impl Muster {
    pub(crate) async fn read(&self, caller: &Caller, place: Place<'_>, need: impl Into<Need>) -> Result<Read> {
        self.admit(caller, place, need.into(), Intent::Read).await
    }

    /// Checks the caller's rights, and counts the request against any rate limit.
    async fn admit(&self, caller: &Caller, place: Place<'_>, need: Need, intent: Intent) -> Result<Read> {
        let unopened = || Connection::unopened(self.0.store.database.clone());
        let mut db = unopened();
        let actor = self.authorize(&mut db, caller, place, need, intent).await?;
        let rules = actor.uncounted_rules(&mut db).await?;
        if !rules.is_empty() {
            db = unopened();
            self.throttle(&actor, &rules).await?;
        }
        Ok(Read { db, actor })
    }

    /// Reads what no membership governs: one's own account, what a link shows, and the host's commands.
    pub(crate) async fn unscoped(&self) -> Result<Connection> {
        self.0.store.database.acquire().await
    }

    /// For a backup.
    pub(crate) async fn snapshot(&self) -> Result<Connection> {
        self.0.store.database.snapshot().await
    }

    /// Passes wake-ups between this server and the others, and never ends if there can be others.
    pub(crate) async fn keep_in_touch(&self) {
        self.0.wakeups.share_with_peers(&self.0.store.database).await;
    }

    /// Waits for running statements, then closes the database.
    pub async fn close(&self) {
        self.0.store.database.close().await;
    }
}
