//! One reader per workspace that has listeners, so that each event is read once per server and not once per socket.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use muster_model::ids::{Id, WorkspaceId};
use muster_model::{ErrorCode, Result};
use tokio::sync::{Notify, Semaphore, broadcast, watch};

use super::batch::Batch;
use super::listeners::Listeners;
use super::outlook::{Outlook, Outlooks, outlooks};
use crate::Muster;
use crate::access::audit;
use crate::access::audit::Mark;

/// Covers a lost wake-up, and changes made by another process.
const POLL: Duration = Duration::from_secs(1);
/// A listener that falls further behind than this many batches catches up from the table.
const BACKLOG: usize = 64;
const MOST_UNTOLD: usize = 1000;
/// Listeners that read their rights. It bounds their memory, and how many a request can find ahead of itself.
const READING_AT_ONCE: usize = 256;

pub(crate) struct Hub {
    channels: Mutex<HashMap<WorkspaceId, Arc<Channel>>>,
    pub(super) listeners: Listeners,
    pub(super) outlooks: Outlooks,
    pub(super) turns_to_read: Semaphore,
    pub(super) is_stopping: watch::Sender<bool>,
    /// The ids of the workspaces of which other servers have yet to be told.
    untold: watch::Sender<HashSet<String>>,
}

struct Channel {
    wake: Notify,
    batches: broadcast::Sender<Arc<Batch>>,
}

impl Default for Hub {
    fn default() -> Self {
        Self {
            channels: Mutex::default(),
            listeners: Listeners::default(),
            outlooks: outlooks(),
            turns_to_read: Semaphore::new(READING_AT_ONCE),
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
    pub(super) fn listen(&self, workspace_id: &WorkspaceId, head: Mark) -> broadcast::Receiver<Arc<Batch>> {
        let mut channels = self.0.hub.channels();
        let channel = channels.entry(workspace_id.clone()).or_insert_with(|| {
            let channel = Arc::new(Channel { wake: Notify::new(), batches: broadcast::Sender::new(BACKLOG) });
            tokio::spawn(self.clone().relay(workspace_id.clone(), channel.clone(), head));
            channel
        });
        channel.batches.subscribe()
    }

    async fn relay(self, workspace_id: WorkspaceId, channel: Arc<Channel>, mut told: Mark) {
        while !self.0.hub.close_if_unheard(&workspace_id, &channel) {
            match self.news(&workspace_id, &told).await {
                Ok(Some(batch)) => {
                    told = batch.reached.clone();
                    let _ = channel.batches.send(Arc::new(batch));
                    // More may wait, beyond what one batch holds.
                    channel.wake.notify_one();
                }
                Err(error) if error.code == ErrorCode::NotFound => drop(channel.batches.send(Arc::default())),
                _ => {}
            }
            let _ = tokio::time::timeout(POLL, channel.wake.notified()).await;
        }
    }

    async fn news(&self, workspace_id: &WorkspaceId, told: &Mark) -> Result<Option<Batch>> {
        let mut db = self.unscoped().await?;
        let head = audit::mark(&mut db, workspace_id).await?;
        let batch = Batch::load(&mut db, workspace_id, told.seq, head).await?;
        let outlook = Outlook::after(&mut db, workspace_id, &batch).await?;
        Ok((batch.reached != *told).then_some(Batch { outlook, ..batch }))
    }
}
