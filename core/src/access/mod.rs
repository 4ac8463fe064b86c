//! Who is calling, the rows that decide rights, the audit chain, and the only doors to the database.
//!
//! - [`Muster::read`] gives a member a connection together with their rights, read afresh.
//! - [`Muster::write`] gives a member a transaction that holds the workspace's lock, with their rights as they are under
//!   it. Committing it takes the audit event.
//! - `doors` has the exceptions, each named for who may use it.
//!
//! `must_not_compile.rs` shows what the compiler refuses, and `tests/rooms` which features may use each exception.

mod access_tokens;
mod actor;
pub(crate) mod audit;
pub(crate) mod blobs;
mod caller;
mod conclude;
mod demands;
mod doors;
mod ended_roles;
mod expiry;
mod heavy;
pub(crate) mod history;
mod holders;
pub(crate) mod holding;
mod identity;
pub(crate) mod jobs;
mod loss;
mod pause;
mod place;
mod planned;
mod polling;
pub(crate) mod purge;
mod quotas;
pub(crate) mod rate_limit;
mod replay;
pub(crate) mod rights;
mod run_tokens;
mod scim_tokens;
mod sole;
pub(crate) mod throttle;
mod unaudited;
mod version;
mod write;

use std::sync::Arc;

pub(crate) use access_tokens::new_access_token;
pub(crate) use actor::{Actor, Need};
pub use caller::{Caller, Credential};
pub(crate) use doors::{Host, Passes, ReadPass, Upkeep};
pub(crate) use heavy::turns_for_heavy_work;
pub(crate) use identity::{HALF_SIGN_IN, Holder, Outsider, Person, SESSION_LIFETIME};
pub(crate) use loss::{Affected, Consequences, Loss, MOST_CONSEQUENCES};
use muster_model::{Permission, Result};
use place::Intent;
pub(crate) use place::Place;
pub(crate) use planned::PlannedRights;
pub(crate) use polling::each_alone;
pub use replay::KeptAnswer;
pub(crate) use scim_tokens::{ScimPass, may_provision};
pub(crate) use sole::SolePlace;
pub(crate) use unaudited::{EnqueueDeliveries, OnRightsChange, Unaudited, WayBack};
pub(crate) use version::{Reusable, set_version, version_after};
pub(crate) use write::{Admitted, ReadyToCommit, Write};

use crate::Muster;
use crate::store::turns::Share;
use crate::store::{Connection, Database};

/// Keeps the pool private to this module.
pub(crate) struct Store {
    database: Arc<Database>,
    lookups: holders::Lookups,
}

impl Store {
    /// The passes are made only here, for whoever opened the database.
    pub fn new(database: Database) -> (Self, Passes) {
        (Self { database: Arc::new(database), lookups: holders::lookups() }, Passes::new())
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
        let Read { mut db, actor } = self.admit_uncounted(caller, place, need, intent).await?;
        let rules = actor.uncounted_rules(&mut db).await?;
        if !rules.is_empty() {
            self.throttle(&actor, &rules).await?;
        }
        Ok(Read { db, actor })
    }

    /// For a list that takes `member:read`, and that whoever may `manage` it must see in order to do so.
    pub(crate) async fn read_to_manage(&self, caller: &Caller, workspace: &str, manage: Permission) -> Result<Read> {
        let read = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        if !read.actor.allows(manage) {
            read.actor.require(Permission::MemberRead)?;
        }
        Ok(read)
    }

    /// Like [`Self::read`], for what no rate limit counts: looking for work, and keeping a lease.
    pub(crate) async fn read_uncounted(&self, caller: &Caller, place: Place<'_>, need: Permission) -> Result<Read> {
        self.admit_uncounted(caller, place, need.into(), Intent::Write).await
    }

    async fn admit_uncounted(&self, caller: &Caller, place: Place<'_>, need: Need, intent: Intent) -> Result<Read> {
        let actor = self.authorize(&mut self.connection(), caller, place, need, intent).await?;
        caller.notes().share = actor.share();
        Ok(Read { db: self.connection_for(actor.share()), actor })
    }

    /// The database refuses any write on this connection.
    fn connection(&self) -> Connection {
        self.connection_for(Share::default())
    }

    fn connection_for(&self, share: Share) -> Connection {
        Connection::pooled(self.0.store.database.clone(), share)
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
