//! Every operation of Muster, with its SQL.
//!
//! An operation is a method of [`Muster`] that takes the [`Caller`] and returns a view. It reaches the database only
//! through the `access` module, which checks the caller first and commits only together with an audit entry.

#[macro_use]
mod db;

mod access;
mod accounts;
mod activity;
mod address_list;
mod agents;
mod audit;
mod automations;
mod backup;
mod clock;
mod comments;
mod goals;
mod groups;
mod health;
mod inbox;
mod input;
mod invitations;
mod jobs;
mod keys;
mod knowledge;
mod labels;
mod live;
mod mail;
pub mod markdown;
mod members;
mod paging;
mod project_members;
mod projects;
mod public;
mod queue;
mod rate_limit;
mod roles;
mod search;
mod settle;
mod slug;
mod startup;
mod tasks;
mod teams;
mod workspaces;

use std::marker::PhantomData;
use std::sync::Arc;

pub use access::{Caller, Credential};
pub use automations::Delivery;
pub use backup::{Backup, BackupError, Progress};
pub use clock::Clock;
pub use db::DatabaseLocation;
use futures::stream::BoxStream;
pub use health::Vitals;
pub use keys::random_secret;
pub use live::Update;
pub use mail::Mailer;
use muster_model::accounts::SignupMode;
use muster_model::{Result, Timestamp};
pub use startup::{Config, OpenError};
use url::Url;

/// One running Muster. Clones are cheap and share everything.
#[derive(Clone)]
pub struct Muster(Arc<Parts>);

/// A file that is made as it is read, so that its size does not matter. Rights are checked again for each part.
pub struct Export {
    pub file_name: String,
    pub text: BoxStream<'static, Result<String>>,
}

/// A `T` as JSON, which other requests may share.
pub struct Encoded<T> {
    pub json: Arc<[u8]>,
    of: PhantomData<T>,
}

struct Parts {
    store: access::Store,
    keys: keys::Keys,
    clock: Clock,
    passwords: accounts::Passwords,
    hub: live::Hub,
    member_lists: members::Lists,
    outlines: workspaces::Outlines,
    new_tasks: tasks::NewTasks,
    last_probe: health::LastProbe,
    mailer: Option<Mailer>,
    public_url: Url,
    signup: SignupMode,
}

impl Muster {
    pub fn now(&self) -> Timestamp {
        self.0.clock.now()
    }

    pub fn public_url(&self) -> &Url {
        &self.0.public_url
    }

    /// Links are built from the configured address, never from a request's `Host`, which anyone can set.
    pub fn link(&self, path: &str) -> String {
        format!("{}{path}", self.0.public_url.origin().ascii_serialization())
    }

    fn keys(&self) -> &keys::Keys {
        &self.0.keys
    }
}
