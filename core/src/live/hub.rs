//! One reader per workspace that has listeners, so that each event is read once per server and not once per socket.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use muster_model::audit::AuditEntry;
use muster_model::ids::{AccountId, Id, WorkspaceId};
use muster_model::{ErrorCode, Result};
use tokio::sync::{Notify, broadcast, watch};

use super::BATCH;
use super::listeners::Listeners;
use crate::{Muster, audit};

/// Covers a lost wake-up, and changes made by another process.
const POLL: Duration = Duration::from_secs(1);
/// A listener that falls further behind than this many batches catches up from the table.
const BACKLOG: usize = 64;
const MOST_UNTOLD: usize = 1000;

/// Consecutive entries. An empty batch means that the workspace is gone.
pub(super) type Batch = Arc<[AuditEntry]>;

pub(crate) struct Hub {
    channels: Mutex<HashMap<WorkspaceId, Arc<Channel>>>,
    /// Whose sockets should look at their rights again. `None` is everyone's.
    rechecks: broadcast::Sender<Option<AccountId>>,
    pub(super) listeners: Listeners,
    pub(super) is_stopping: watch::Sender<bool>,
    /// The ids of the workspaces and accounts of which other servers have yet to be told.
    untold: watch::Sender<HashSet<String>>,
}

struct Channel {
    wake: Notify,
    batches: broadcast::Sender<Batch>,
}

impl Default for Hub {
    fn default() -> Self {
        Self {
            channels: Mutex::default(),
            rechecks: broadcast::Sender::new(BACKLOG),
            listeners: Listeners::default(),
            is_stopping: watch::Sender::new(false),
            untold: watch::Sender::default(),
        }
    }
}

impl Hub {
    pub fn wake(&self, workspace_id: &WorkspaceId) {
        self.wake_reader(workspace_id);
        self.tell_peers(workspace_id.as_str());
    }

    pub(super) fn wake_reader(&self, workspace_id: &WorkspaceId) {
        if let Some(channel) = self.channels().get(workspace_id) {
            channel.wake.notify_one();
        }
    }

    /// Ending a sign-in is in no workspace's log, so its sockets are told this way.
    pub fn signed_out(&self, account_id: &AccountId) {
        self.recheck(Some(account_id.clone()));
        self.tell_peers(account_id.as_str());
    }

    pub(super) fn recheck(&self, account_id: Option<AccountId>) {
        let _ = self.rechecks.send(account_id);
    }

    pub(super) fn recheck_everyone(&self) {
        self.recheck(None);
    }

    pub(super) fn rechecks(&self) -> broadcast::Receiver<Option<AccountId>> {
        self.rechecks.subscribe()
    }

    pub fn listener_count(&self) -> usize {
        self.listeners.count()
    }

    /// Waits until there is some.
    pub(super) async fn news_for_peers(&self) -> HashSet<String> {
        let _ = self.untold.subscribe().wait_for(|untold| !untold.is_empty()).await;
        self.untold.send_replace(HashSet::new())
    }

    /// Where nobody passes it on, as on SQLite, the set stops growing at a size that does no harm.
    fn tell_peers(&self, id: &str) {
        self.untold.send_if_modified(|untold| {
            untold.len() < MOST_UNTOLD && !untold.contains(id) && untold.insert(id.to_owned())
        });
    }

    fn channels(&self) -> MutexGuard<'_, HashMap<WorkspaceId, Arc<Channel>>> {
        self.channels.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Decided under the lock that `listen` takes, so that nobody joins a channel whose reader has just stopped.
    fn close_if_unheard(&self, workspace_id: &WorkspaceId, channel: &Channel) -> bool {
        let mut channels = self.channels();
        channel.batches.receiver_count() == 0 && channels.remove(workspace_id).is_some()
    }
}

impl Muster {
    /// Ends every socket and waiting call, in a way that tells clients to come back.
    pub fn dismiss_listeners(&self) {
        self.0.hub.is_stopping.send_replace(true);
    }

    pub async fn listeners_gone(&self) {
        self.0.hub.listeners.all_gone().await;
    }

    /// `head` is where a reader that is not running yet starts.
    pub(super) fn listen(&self, workspace_id: &WorkspaceId, head: i64) -> broadcast::Receiver<Batch> {
        let mut channels = self.0.hub.channels();
        let channel = channels.entry(workspace_id.clone()).or_insert_with(|| {
            let channel = Arc::new(Channel { wake: Notify::new(), batches: broadcast::Sender::new(BACKLOG) });
            tokio::spawn(self.clone().relay(workspace_id.clone(), channel.clone(), head));
            channel
        });
        channel.batches.subscribe()
    }

    async fn relay(self, workspace_id: WorkspaceId, channel: Arc<Channel>, mut seq: i64) {
        while !self.0.hub.close_if_unheard(&workspace_id, &channel) {
            match self.read_batch(&workspace_id, seq).await {
                Ok(batch) if !batch.is_empty() => {
                    seq = batch.last().map_or(seq, |last| last.seq);
                    let _ = channel.batches.send(batch.into());
                    continue;
                }
                Err(error) if error.code == ErrorCode::NotFound => drop(channel.batches.send(Batch::default())),
                _ => {}
            }
            let _ = tokio::time::timeout(POLL, channel.wake.notified()).await;
        }
    }

    async fn read_batch(&self, workspace_id: &WorkspaceId, after: i64) -> Result<Vec<AuditEntry>> {
        let mut db = self.unscoped().await?;
        if audit::head_seq(&mut db, workspace_id).await? <= after {
            return Ok(Vec::new());
        }
        audit::entries_after(&mut db, workspace_id, after, BATCH).await
    }
}
