//! Sharing something scarce fairly. A caller queues first behind the same person's requests, then behind the same
//! workspace's, and only then behind everyone's. So however much one person asks for, others find a short queue.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use muster_model::ids::{AccountId, Id, WorkspaceId};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

/// Whose work something is. The default is the server's own, which queues only behind everyone's.
#[derive(Clone, Default)]
pub(crate) struct Share {
    pub workspace_id: Option<WorkspaceId>,
    /// An agent's work counts as its sponsor's.
    pub person_id: Option<AccountId>,
}

pub(crate) struct Turns {
    people: Queues,
    workspaces: Queues,
    all: Arc<Semaphore>,
}

/// Dropping a turn passes it on.
pub(crate) struct Turn {
    _permits: [Option<OwnedSemaphorePermit>; 3],
}

/// A queue for each key, which lives as long as someone holds or awaits a turn in it.
struct Queues {
    at_once: usize,
    by_key: Mutex<HashMap<String, Weak<Semaphore>>>,
}

impl Share {
    pub fn of_workspace(workspace_id: &WorkspaceId) -> Self {
        Self { workspace_id: Some(workspace_id.clone()), person_id: None }
    }
}

impl Turns {
    pub fn new(for_a_person: usize, for_a_workspace: usize, for_all: usize) -> Self {
        let queues = |at_once| Queues { at_once, by_key: Mutex::default() };
        Self {
            people: queues(for_a_person),
            workspaces: queues(for_a_workspace),
            all: Arc::new(Semaphore::new(for_all)),
        }
    }

    /// Returns `None` once the turns are closed.
    pub async fn take(&self, share: &Share) -> Option<Turn> {
        let person = self.people.enter(share.person_id.as_ref().map(Id::as_str)).await;
        let workspace = self.workspaces.enter(share.workspace_id.as_ref().map(Id::as_str)).await;
        Some(Turn { _permits: [person, workspace, Some(self.all.clone().acquire_owned().await.ok()?)] })
    }

    /// Waits until `count` turns are free, and gives out no more.
    pub async fn close_after(&self, count: u32) {
        let _all = self.all.acquire_many(count).await;
        self.all.close();
    }
}

impl Queues {
    async fn enter(&self, key: Option<&str>) -> Option<OwnedSemaphorePermit> {
        self.queue(key?).acquire_owned().await.ok()
    }

    fn queue(&self, key: &str) -> Arc<Semaphore> {
        let mut by_key = self.by_key.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(queue) = by_key.get(key).and_then(Weak::upgrade) {
            return queue;
        }
        if by_key.len() == by_key.capacity() {
            by_key.retain(|_, queue| queue.strong_count() > 0);
        }
        let queue = Arc::new(Semaphore::new(self.at_once));
        by_key.insert(key.to_owned(), Arc::downgrade(&queue));
        queue
    }
}

#[cfg(test)]
mod tests {
    use futures::FutureExt;

    use super::*;

    fn share(workspace: &str, person: &str) -> Share {
        Share { workspace_id: Some(workspace.to_owned().into()), person_id: Some(person.to_owned().into()) }
    }

    #[tokio::test]
    async fn neither_a_person_nor_a_workspace_can_take_every_turn() {
        let turns = Turns::new(2, 3, 5);
        let take = |workspace, person| turns.take(&share(workspace, person)).now_or_never().flatten();
        let mut held = vec![take("acme", "ada").unwrap(), take("acme", "ada").unwrap()];
        assert!(take("acme", "ada").is_none() && take("other", "ada").is_none());

        held.push(take("acme", "bo").unwrap());
        assert!(take("acme", "cy").is_none());
        held.push(take("other", "cy").unwrap());

        held.remove(0);
        assert!(take("acme", "ada").is_some());
    }

    #[tokio::test]
    async fn the_queues_of_those_who_are_gone_are_forgotten() {
        let turns = Turns::new(1, 1, 1);
        for number in 0..1000 {
            turns.take(&share("acme", &number.to_string())).await.unwrap();
        }
        assert!(turns.people.by_key.lock().unwrap().len() < 10);
    }
}
