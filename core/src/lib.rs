//! Every operation of Muster, with its SQL.
//!
//! An operation is a method of [`Muster`] that takes the [`Caller`] and returns a view. The layers, from the bottom up:
//!
//! 1. `text` and `store`, which know no caller;
//! 2. `access`, through which alone the database is reached;
//! 3. the features, in the groups `people`, `work`, `control` and `connect`;
//! 4. `top`, which knows them all.
//!
//! Each uses only what comes before it, and no features form a cycle. `tests/rooms` checks that.

#[macro_use]
mod store;

mod access;
mod connect;
mod control;
#[cfg(feature = "must-not-compile")]
mod must_not_compile;
mod people;
mod text;
mod top;
mod work;

use std::marker::PhantomData;
use std::sync::Arc;

pub use access::{Caller, Credential, KeptAnswer};
pub use connect::automations::Delivery;
pub use connect::deliveries::DeliveryCounts;
pub use connect::oauth::{ClientMetadata, IssuedTokens, OauthRefusal, TokenRequest};
pub use connect::workspace_export::WorkspaceZip;
use futures::stream::BoxStream;
use muster_model::accounts::SignupMode;
use muster_model::quotas::Quotas;
use muster_model::{Result, Timestamp};
pub use people::mail::Mailer;
pub use people::scim::{ScimEdit, ScimFailure, ScimKind, ScimQuery};
pub use people::single_sign_on::{Finding, Onward, Provider, ProviderAnswer, ProviderRefusal, ProviderRequest};
pub use store::backup::{Backup, BackupError, CopiedFiles, Progress};
pub use store::clock::Clock;
pub use store::files::{Bucket, FileLocation, FileStream};
pub use store::keys::random_secret;
pub use store::outbound::{Outbound, OutboundAllow, OutboundError, Reach};
pub use store::{DatabaseLocation, OpenError};
pub use text::markdown;
pub use text::secrets::mask_secrets;
pub use top::health::Vitals;
pub use top::startup::Config;
use url::Url;
pub use work::live::Update;
pub use work::search::mark_matches;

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
    files: store::files::FileStore,
    passes: top::KeptPasses,
    consequences: access::Consequences,
    on_rights_change: access::OnRightsChange,
    enqueue_deliveries: access::EnqueueDeliveries,
    lanes: connect::deliveries::Lanes,
    holding: access::holding::Holding,
    before_admission: people::admission::BeforeAdmission,
    keys: store::keys::Keys,
    clock: Clock,
    passwords: people::accounts::Passwords,
    wakeups: store::wakeups::Wakeups,
    hub: work::live::Hub,
    member_lists: people::members::Lists,
    directories: access::rights::Directories,
    import_turns: connect::imports::ImportTurns,
    new_tasks: work::tasks::NewTasks,
    step_posts: control::runs::StepPosts,
    task_tables: tokio::sync::OnceCell<store::task_tables::TaskTables>,
    last_probe: top::health::LastProbe,
    mailer: Option<Mailer>,
    provider: Option<Provider>,
    outbound: Outbound,
    public_url: Url,
    signup: SignupMode,
    quotas: Quotas,
    heavy_work: store::turns::Turns,
    waiting_calls: work::tasks::WaitingCalls,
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

    /// What people call the identity provider, if the host has set one up.
    pub fn provider_name(&self) -> Option<&str> {
        self.0.provider.as_ref().map(|provider| provider.name.as_str())
    }

    pub fn outbound(&self) -> &Outbound {
        &self.0.outbound
    }

    fn keys(&self) -> &store::keys::Keys {
        &self.0.keys
    }
}
