//! One reader per workspace that has listeners, so that each event is read once per server and not once per socket.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use muster_model::ids::{MemberId, WorkspaceId};
use muster_model::{ErrorCode, Result};
use tokio::sync::{Notify, Semaphore, broadcast, watch};

use super::batch::Batch;
use super::listeners::{Listeners, Listening};
use super::project_grants::{ProjectGrants, SharedGrantReads, grant_reads};
use crate::Muster;
use crate::access::audit::{self, Mark};
use crate::access::{Actor, ReadPass};

/// The log is read this often anyway, in case a wake-up was lost or another process made a change.
const POLL: Duration = Duration::from_secs(1);
/// A listener that falls further behind than this many batches catches up from the table.
const BACKLOG: usize = 64;
/// How many listeners read their rights at once. This bounds their memory, and the queue that a request can find.
const READING_AT_ONCE: usize = 256;

pub(crate) struct Hub {
    channels: Mutex<HashMap<WorkspaceId, Arc<Channel>>>,
    pub(super) listeners: Listeners,
    pub(super) grant_reads: SharedGrantReads,
    pub(super) turns_to_read: Semaphore,
    pub(super) is_stopping: watch::Sender<bool>,
}

struct Channel {
    wake: Arc<Notify>,
    batches: broadcast::Sender<Arc<Batch>>,
}

impl Default for Hub {
    fn default() -> Self {
        Self {
            channels: Mutex::default(),
            listeners: Listeners::default(),
            grant_reads: grant_reads(),
            turns_to_read: Semaphore::new(READING_AT_ONCE),
            is_stopping: watch::Sender::new(false),
        }
    }
}

impl Hub {
    pub fn listener_count(&self) -> usize {
        self.listeners.count()
    }

    /// Counts a socket of another kind among the member's, for as long as the first value lives. The second tells when
    /// the server stops.
    pub fn add_listener(&self, member_id: &MemberId) -> Result<(Listening, watch::Receiver<bool>)> {
        Ok((self.listeners.admit(member_id)?, self.is_stopping.subscribe()))
    }

    fn channels(&self) -> MutexGuard<'_, HashMap<WorkspaceId, Arc<Channel>>> {
        self.channels.lock().unwrap_or_else(PoisonError::into_inner)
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
    pub(super) fn receive_batches(&self, actor: &Actor, head: Mark) -> broadcast::Receiver<Arc<Batch>> {
        let workspace_id = &actor.workspace.id;
        let mut channels = self.0.hub.channels();
        let channel = channels.entry(workspace_id.clone()).or_insert_with(|| {
            let channel = Arc::new(Channel {
                wake: self.0.wakeups.add_reader(workspace_id),
                batches: broadcast::Sender::new(BACKLOG),
            });
            tokio::spawn(self.clone().relay(actor.read_pass(), workspace_id.clone(), channel.clone(), head));
            channel
        });
        channel.batches.subscribe()
    }

    /// Decided under the lock that `receive_batches` takes, so that nobody joins a channel whose reader has just stopped.
    fn close_if_unheard(&self, workspace_id: &WorkspaceId, channel: &Channel) -> bool {
        let mut channels = self.0.hub.channels();
        let is_unheard = channel.batches.receiver_count() == 0;
        if is_unheard {
            channels.remove(workspace_id);
            self.0.wakeups.remove_reader(workspace_id);
        }
        is_unheard
    }

    /// Reads the log for all of a workspace's listeners. Each listener's rights are applied before it is told anything.
    async fn relay(self, pass: ReadPass, workspace_id: WorkspaceId, channel: Arc<Channel>, mut told: Mark) {
        while !self.close_if_unheard(&workspace_id, &channel) {
            match self.news(&pass, &workspace_id, &told).await {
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

    async fn news(&self, pass: &ReadPass, workspace_id: &WorkspaceId, told: &Mark) -> Result<Option<Batch>> {
        let mut db = self.read_as_member_again(pass);
        let head = audit::mark(&mut db, workspace_id).await?;
        let batch = Batch::load(&mut db, workspace_id, told.seq, head).await?;
        let project_grants = ProjectGrants::after(&mut db, workspace_id, &batch).await?;
        Ok((batch.reached != *told).then_some(Batch { project_grants, ..batch }))
    }
}
