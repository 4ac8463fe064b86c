//! Telling whoever reads a workspace's events, or a run's steps, that a commit has added some. A wake-up may be lost, so
//! readers also poll.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use muster_model::ids::{Id, RunId, WebhookId, WorkspaceId};
use tokio::sync::{Notify, watch};

/// On SQLite nobody passes wake-ups on to other servers, so the set of them must stop growing.
const MOST_UNTOLD: usize = 1000;

#[derive(Default)]
pub(crate) struct Wakeups {
    readers: Mutex<HashMap<WorkspaceId, Arc<Notify>>>,
    watched_runs: Mutex<HashMap<RunId, watch::Sender<()>>>,
    /// The ids of the workspaces and runs that have changed here, and of which other servers have yet to be told.
    untold: watch::Sender<HashSet<String>>,
    /// The webhooks that may have something to send. Other servers are not told, since this one sends it.
    with_deliveries: watch::Sender<HashSet<WebhookId>>,
}

impl Wakeups {
    /// Wakes the workspace's reader on this server, and soon after those on the others.
    pub fn announce(&self, workspace_id: &WorkspaceId) {
        self.wake_reader(workspace_id);
        self.tell_later(workspace_id.as_str());
    }

    /// The same for whoever watches a run.
    pub fn announce_steps(&self, run_id: &RunId) {
        self.wake_watchers(run_id);
        self.tell_later(run_id.as_str());
    }

    pub fn announce_deliveries(&self, webhooks: Vec<WebhookId>) {
        if !webhooks.is_empty() {
            let add = |known: &mut HashSet<WebhookId>| {
                let room = MOST_UNTOLD.saturating_sub(known.len());
                known.extend(webhooks.into_iter().take(room));
            };
            self.with_deliveries.send_modify(add);
        }
    }

    /// Waits until a webhook is announced, and returns all that were since the last call.
    pub async fn take_webhooks_with_deliveries(&self) -> HashSet<WebhookId> {
        let _ = self.with_deliveries.subscribe().wait_for(|webhooks| !webhooks.is_empty()).await;
        self.with_deliveries.send_replace(HashSet::new())
    }

    fn tell_later(&self, id: &str) {
        self.untold
            .send_if_modified(|untold| untold.len() < MOST_UNTOLD && !untold.contains(id) && untold.insert(id.into()));
    }

    pub fn watch_steps(&self, run_id: &RunId) -> watch::Receiver<()> {
        let mut watched = self.watched_runs();
        watched.retain(|_, watchers| watchers.receiver_count() > 0);
        watched.entry(run_id.clone()).or_default().subscribe()
    }

    pub(super) fn wake_watchers(&self, run_id: &RunId) {
        if let Some(watchers) = self.watched_runs().get(run_id) {
            watchers.send_replace(());
        }
    }

    fn watched_runs(&self) -> MutexGuard<'_, HashMap<RunId, watch::Sender<()>>> {
        self.watched_runs.lock().unwrap_or_else(PoisonError::into_inner)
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

    /// Waits until something has changed, and returns all that have changed since the last call.
    pub(super) async fn take_untold(&self) -> HashSet<String> {
        let _ = self.untold.subscribe().wait_for(|untold| !untold.is_empty()).await;
        self.untold.send_replace(HashSet::new())
    }

    fn readers(&self) -> MutexGuard<'_, HashMap<WorkspaceId, Arc<Notify>>> {
        self.readers.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
