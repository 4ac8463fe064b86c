//! A workspace's access version, and reusing what was made under it.
//!
//! The version is replaced in the transaction of every change to anyone's rights or to the member list, and comes with
//! each request's credential. So a change by another server or a command is seen by the very next request.

use muster_model::Timestamp;
use muster_model::ids::WorkspaceId;
use quick_cache::Weighter;
use quick_cache::sync::Cache;
use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::Actor;
use crate::store::Query;

/// The version after an entry. Since it is derived, a reader of some entries can tell whether they were the only changes.
pub(crate) fn version_after(version: &str, entry_hmac: &str) -> String {
    hex::encode(Sha256::new().chain_update(version).chain_update(entry_hmac).finalize())
}

/// A new version for a change that has no entry, which no reader can derive from the old one.
pub(super) fn unforeseeable_version() -> String {
    Uuid::now_v7().simple().to_string()
}

/// The workspace's lock must be held.
pub(crate) fn set_version(workspace_id: &WorkspaceId, version: &str) -> Query {
    sql!("UPDATE workspaces SET access_version = $2 WHERE id = $1", workspace_id, version)
}

/// Values that depend only on the question, the access version and the time. It checks no right.
pub(crate) struct Reusable<T>(Cache<(WorkspaceId, String), Kept<T>, BySize>);

#[derive(Clone)]
struct Kept<T> {
    value: T,
    access_version: String,
    since: Timestamp,
    until: Option<Timestamp>,
    bytes: usize,
}

#[derive(Clone)]
struct BySize;

/// For the entry itself, its id and its version.
const OVERHEAD_BYTES: usize = 256;

impl<T> Weighter<(WorkspaceId, String), Kept<T>> for BySize {
    fn weight(&self, (_, question): &(WorkspaceId, String), kept: &Kept<T>) -> u64 {
        (OVERHEAD_BYTES + question.len() + kept.bytes) as u64
    }
}

impl<T: Clone> Reusable<T> {
    pub fn within(bytes: u64) -> Self {
        Self(Cache::with_weighter(64, bytes, BySize))
    }

    pub fn get(&self, actor: &Actor, question: &str) -> Option<T> {
        let (kept, now) = (self.0.get(&(actor.workspace.id.clone(), question.to_owned()))?, actor.facts.now);
        let is_in_time = kept.since <= now && kept.until.is_none_or(|until| now < until);
        (is_in_time && kept.access_version == actor.access_version).then_some(kept.value)
    }

    /// `value` must have been read after the actor was. `until` is when time alone would change it.
    pub fn keep(&self, actor: &Actor, question: String, value: T, until: Option<Timestamp>, bytes: usize) {
        let kept = Kept { value, access_version: actor.access_version.clone(), since: actor.facts.now, until, bytes };
        self.0.insert((actor.workspace.id.clone(), question), kept);
    }
}
