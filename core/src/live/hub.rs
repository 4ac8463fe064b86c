//! One reader per workspace that has listeners, so that each event is read once per server and not once per socket.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use muster_model::audit::AuditEntry;
use muster_model::ids::{AccountId, WorkspaceId};
use muster_model::{ErrorCode, Result};
use tokio::sync::{Notify, broadcast};

use super::BATCH;
use crate::{Muster, audit};

/// Covers a lost wake-up, and changes made by another process.
const POLL: Duration = Duration::from_secs(1);
/// A listener that falls further behind than this many batches catches up from the table.
const BACKLOG: usize = 64;

/// Consecutive entries. An empty batch means that the workspace is gone.
pub(super) type Batch = Arc<[AuditEntry]>;

pub(crate) struct Hub {
    channels: Mutex<HashMap<WorkspaceId, Arc<Channel>>>,
    sign_outs: broadcast::Sender<AccountId>,
}

struct Channel {
    wake: Notify,
    batches: broadcast::Sender<Batch>,
}

impl Default for Hub {
    fn default() -> Self {
        Self { channels: Mutex::default(), sign_outs: broadcast::Sender::new(BACKLOG) }
    }
}

impl Hub {
    pub fn wake(&self, workspace_id: &WorkspaceId) {
        if let Some(channel) = self.channels().get(workspace_id) {
            channel.wake.notify_one();
        }
    }

    /// Ending a sign-in is in no workspace's log, so its sockets are told this way.
    pub fn signed_out(&self, account_id: &AccountId) {
        let _ = self.sign_outs.send(account_id.clone());
    }

    pub(super) fn sign_outs(&self) -> broadcast::Receiver<AccountId> {
        self.sign_outs.subscribe()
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
