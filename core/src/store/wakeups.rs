//! Telling whoever reads a workspace's events that a commit has added some. A wake-up may be lost, so readers also poll.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use muster_model::ids::WorkspaceId;
use tokio::sync::{Notify, watch};

/// On SQLite nobody passes wake-ups on to other servers, so the set of them must stop growing.
const MOST_UNTOLD: usize = 1000;

#[derive(Default)]
pub(crate) struct Wakeups {
    readers: Mutex<HashMap<WorkspaceId, Arc<Notify>>>,
    /// The workspaces that have changed here, and of which other servers have yet to be told.
    untold: watch::Sender<HashSet<WorkspaceId>>,
}

impl Wakeups {
    /// Wakes the workspace's reader on this server, and soon after those on the others.
    pub fn announce(&self, workspace_id: &WorkspaceId) {
        self.wake_reader(workspace_id);
        self.untold.send_if_modified(|untold| {
            untold.len() < MOST_UNTOLD && !untold.contains(workspace_id) && untold.insert(workspace_id.clone())
        });
    }

    /// A workspace has one reader on each server, so this replaces any earlier one.
    pub fn add_reader(&self, workspace_id: &WorkspaceId) -> Arc<Notify> {
        self.readers().entry(workspace_id.clone()).insert_entry(Arc::default()).get().clone()
    }

    pub fn remove_reader(&self, workspace_id: &WorkspaceId) {
        self.readers().remove(workspace_id);
    }

    pub(super) fn wake_reader(&self, workspace_id: &WorkspaceId) {
        if let Some(reader) = self.readers().get(workspace_id) {
            reader.notify_one();
        }
    }

    /// Waits until a workspace has changed, and returns all that have changed since the last call.
    pub(super) async fn take_untold(&self) -> HashSet<WorkspaceId> {
        let _ = self.untold.subscribe().wait_for(|untold| !untold.is_empty()).await;
        self.untold.send_replace(HashSet::new())
    }

    fn readers(&self) -> MutexGuard<'_, HashMap<WorkspaceId, Arc<Notify>>> {
        self.readers.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
