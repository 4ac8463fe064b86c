//! Giving each webhook that has something due a lane of its own, so that an address that hangs delays no other.

use std::collections::HashMap;
use std::pin::pin;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures::future::{BoxFuture, join_all};
use futures::stream::FuturesUnordered;
use futures::{FutureExt, StreamExt};
use muster_model::Result;
use muster_model::ids::{WebhookId, WorkspaceId};
use tokio::sync::{Semaphore, SemaphorePermit};
use tokio::time::{Instant, timeout_at};

use super::attempt::Attempt;
use super::lane::{Lane, with_work};
use crate::Muster;
use crate::access::{Host, Upkeep};

/// A lane holds one connection and one body. Webhooks that are failing get one only while half are free.
const MOST_LANES: usize = 512;
const MOST_LANES_OF_A_WORKSPACE: usize = 256;
/// However many lanes there are, a request finds no more than these ahead of it.
const AT_THE_DATABASE: usize = 2;
/// The poll finds what a commit on this server did not announce: a pause that has ended, or a dead server's work.
const POLL: Duration = Duration::from_secs(1);
const POLL_WHILE_DOWN: Duration = Duration::from_secs(5);

pub(crate) struct Lanes {
    open: Mutex<HashMap<WebhookId, WorkspaceId>>,
    database: Semaphore,
    arrived: AtomicU64,
    failures: AtomicU64,
}

/// What a monitor learns of deliveries. All but `waiting` are this server's own.
#[derive(Clone, Copy)]
pub struct DeliveryCounts {
    pub arrived: u64,
    /// Attempts that failed.
    pub failures: u64,
    pub lanes: usize,
    /// `None` if the database does not answer.
    pub waiting: Option<i64>,
}

/// A webhook's place among the open lanes, until this is dropped.
struct OpenLane<'a> {
    lanes: &'a Lanes,
    webhook_id: WebhookId,
}

impl Default for Lanes {
    fn default() -> Self {
        Self {
            open: Mutex::default(),
            database: Semaphore::new(AT_THE_DATABASE),
            arrived: AtomicU64::new(0),
            failures: AtomicU64::new(0),
        }
    }
}

impl Lanes {
    pub(super) async fn turn_at_the_database(&self) -> Option<SemaphorePermit<'_>> {
        self.database.acquire().await.ok()
    }

    pub(super) fn count_attempt(&self, attempt: &Attempt) {
        let count = if attempt.cause.is_none() { &self.arrived } else { &self.failures };
        count.fetch_add(1, Ordering::Relaxed);
    }

    /// `None` if the webhook has a lane already, or must wait for one.
    fn open_for(&self, webhook_id: WebhookId, workspace_id: WorkspaceId, is_failing: bool) -> Option<OpenLane<'_>> {
        let (mut open, share) = (self.open_ones(), if is_failing { 2 } else { 1 });
        let has_room = open.len() < MOST_LANES / share
            && open.values().filter(|other| **other == workspace_id).count() < MOST_LANES_OF_A_WORKSPACE / share;
        if !has_room || open.contains_key(&webhook_id) {
            return None;
        }
        open.insert(webhook_id.clone(), workspace_id);
        Some(OpenLane { lanes: self, webhook_id })
    }

    fn open_ones(&self) -> MutexGuard<'_, HashMap<WebhookId, WorkspaceId>> {
        self.open.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for OpenLane<'_> {
    fn drop(&mut self) {
        self.lanes.open_ones().remove(&self.webhook_id);
    }
}

impl Muster {
    /// Never ends. A failure is logged where it happens, and the lease that it leaves behind runs out.
    pub(crate) async fn dispatch_deliveries(&self, upkeep: &Upkeep) {
        let (mut running, mut next_poll) = (FuturesUnordered::new(), Instant::now());
        loop {
            let mut look = pin!(self.wait_for_deliveries(upkeep, &mut next_poll));
            let opened = loop {
                tokio::select! {
                    opened = &mut look => break opened,
                    Some(_) = running.next() => {}
                }
            };
            for lane in opened {
                running.push(self.run_lane(upkeep, lane));
            }
        }
    }

    pub(crate) async fn send_due_deliveries(&self, upkeep: &Upkeep) -> Result<()> {
        let mut running = Vec::new();
        for lane in self.open_lanes(upkeep, None).await? {
            running.push(self.run_lane(upkeep, lane));
        }
        join_all(running).await.into_iter().collect()
    }

    pub(crate) async fn count_deliveries(&self, host: &Host) -> DeliveryCounts {
        let waiting = sql!("SELECT COUNT(*) FROM webhook_deliveries WHERE due_at IS NOT NULL");
        let waiting = waiting.one::<i64>(&mut self.read_as_host(host)).await.ok();
        let Lanes { arrived, failures, .. } = &self.0.lanes;
        let lanes = self.0.lanes.open_ones().len();
        DeliveryCounts {
            arrived: arrived.load(Ordering::Relaxed),
            failures: failures.load(Ordering::Relaxed),
            lanes,
            waiting,
        }
    }

    async fn wait_for_deliveries(&self, upkeep: &Upkeep, next_poll: &mut Instant) -> Vec<OpenLane<'_>> {
        let announced = timeout_at(*next_poll, self.0.wakeups.take_webhooks_with_deliveries()).await;
        // A steady stream of announcements must not put the poll off.
        if let Ok(mut announced) = announced
            && Instant::now() < *next_poll
        {
            announced.retain(|webhook_id| !self.0.lanes.open_ones().contains_key(webhook_id));
            if announced.is_empty() {
                return Vec::new();
            }
            return self.open_lanes(upkeep, Some(Vec::from_iter(announced))).await.unwrap_or_default();
        }
        let opened = self.open_lanes(upkeep, None).await;
        *next_poll = Instant::now() + if opened.is_ok() { POLL } else { POLL_WHILE_DOWN };
        opened.unwrap_or_default()
    }

    /// Without `among`, it looks at every webhook.
    async fn open_lanes(&self, upkeep: &Upkeep, among: Option<Vec<WebhookId>>) -> Result<Vec<OpenLane<'_>>> {
        let free = "SELECT w.id, w.workspace_id, w.failing_since IS NOT NULL AS is_failing FROM webhooks w
            WHERE COALESCE(w.leased_until, 0) <= $1 AND";
        let mut ready = with_work(sql!(free, self.now()), self.now());
        if let Some(among) = among {
            ready = ready.with_list("AND w.id IN", among);
        }
        let rows = ready.then("ORDER BY is_failing, w.rests_until").rows(&mut self.read_as_upkeep(upkeep)).await?;
        let mut opened = Vec::new();
        for row in rows {
            opened.extend(self.0.lanes.open_for(row.get("id")?, row.get("workspace_id")?, row.get("is_failing")?));
        }
        Ok(opened)
    }

    fn run_lane<'a>(&'a self, upkeep: &'a Upkeep, lane: OpenLane<'a>) -> BoxFuture<'a, Result<()>> {
        async move {
            let webhook_id = lane.webhook_id.clone();
            let outcome = Lane::work_off(self, upkeep, &webhook_id).await;
            drop(lane);
            // What was enqueued after the lane's last look was announced while it was still open.
            if outcome.is_ok() {
                self.0.wakeups.announce_deliveries(vec![webhook_id]);
            }
            outcome
        }
        .boxed()
    }
}
