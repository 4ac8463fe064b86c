//! A few clients that create tasks, one after another.

use serde_json::json;
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio::time::timeout;

use super::TASKS;
use crate::support::{Client, PATIENCE, Wire, text};

const WRITERS: usize = 4;
const MOST_WRITES_EACH: usize = 1000;

pub struct Load {
    /// The ids of the tasks that were answered with 201.
    acknowledged: watch::Sender<Vec<String>>,
    is_over: watch::Sender<bool>,
    writers: JoinSet<()>,
}

impl Load {
    pub fn start(client: &Client) -> Self {
        let (acknowledged, is_over) = (watch::Sender::default(), watch::Sender::default());
        let writers = (0..WRITERS).map(|_| write(client.clone(), acknowledged.clone(), is_over.subscribe())).collect();
        Self { acknowledged, is_over, writers }
    }

    /// Waits until at least so many writes are acknowledged, and returns them.
    pub async fn reach(&self, count: usize) -> Vec<String> {
        let mut acknowledged = self.acknowledged.subscribe();
        let reached = timeout(PATIENCE, acknowledged.wait_for(|ids| ids.len() >= count)).await;
        reached.expect("the writes go on").expect("the list exists").clone()
    }

    pub async fn end(self) -> Vec<String> {
        self.is_over.send_replace(true);
        self.writers.join_all().await;
        self.acknowledged.send_replace(Vec::new())
    }
}

async fn write(client: Client, acknowledged: watch::Sender<Vec<String>>, is_over: watch::Receiver<bool>) {
    for number in (0..MOST_WRITES_EACH).take_while(|_| !*is_over.borrow()) {
        let answer = client.post(TASKS, json!({ "title": format!("Chore {number}") })).send().await;
        if answer.status == Wire::BROKEN {
            return;
        }
        let id = text(&answer.expect(201).json()["id"]).to_owned();
        acknowledged.send_modify(|ids| ids.push(id));
    }
}
