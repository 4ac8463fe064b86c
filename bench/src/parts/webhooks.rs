//! How soon an event reaches a healthy address while others hang, and what those who write meanwhile notice.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use anyhow::{Result, ensure};
use axum::routing::post;
use axum::{Json, Router};
use serde_json::{Value, json};
use tokio::net::TcpListener;
use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};
use tokio::task::JoinSet;
use tokio::time::{Instant, interval, timeout};

use super::{milliseconds, percentile};
use crate::client::{Client, text_at};
use crate::fill::Size;
use crate::installation::Scene;
use crate::report::{Findings, Row, Sample};
use crate::settings::{Database, Settings};

const HANGING: u32 = 20;
const EVENTS_A_SECOND: u32 = 10;
/// An event that takes longer counts as lost.
const PATIENCE: Duration = Duration::from_secs(30);

/// The other end of every webhook.
struct Receiver {
    origin: String,
    /// The task that each event at the healthy address is about, and when it came.
    arrivals: UnboundedReceiver<(String, Instant)>,
    left_hanging: Arc<AtomicU32>,
    _server: JoinSet<std::io::Result<()>>,
}

struct Write {
    began: Instant,
    milliseconds: f64,
}

pub async fn run(settings: &Settings, database: Database) -> Result<Findings> {
    let events = settings.full_or_smoke(200, 10);
    let scene = Scene::new(settings, database, Size::TEAM).await?;
    let (server, mut receiver) = (scene.serve().await?, Receiver::start().await?);
    let quiet = create_tasks(&scene, &server.owner, events).await?;
    for path in (0..HANGING).map(|_| "hanging").chain(["healthy"]) {
        let webhook = json!({ "url": format!("{}/{path}", receiver.origin), "events": ["task.created"] });
        server.owner.post(&Scene::api("webhooks"), webhook).await?;
    }

    let mut arrival = Row::new("An event reaches the healthy address, 99th percentile", "ms").at_most(1000.0);
    let mut usual_arrival = Row::new("An event reaches the healthy address, median", "ms");
    let mut usual_write = Row::new("Creating a task meanwhile, median", "ms");
    let median_of = |writes: &HashMap<String, Write>| {
        percentile(&writes.values().map(|write| write.milliseconds).collect::<Vec<_>>(), 50)
    };
    for _ in 0..settings.runs() {
        let mut awaited = create_tasks(&scene, &server.owner, events).await?;
        usual_write.compare(median_of(&awaited), median_of(&quiet));
        let mut delays = Vec::new();
        while !awaited.is_empty() {
            let Ok(Some((task_id, at))) = timeout(PATIENCE, receiver.arrivals.recv()).await else { break };
            delays.extend(awaited.remove(&task_id).map(|write| milliseconds(at - write.began)));
        }
        arrival.record(Sample { value: percentile(&delays, 99), failures: awaited.len() as u64 });
        usual_arrival.record(percentile(&delays, 50));
    }
    ensure!(receiver.left_hanging.load(Ordering::Relaxed) >= HANGING, "not every address that hangs was tried");
    Ok(Findings {
        method: format!(
            "A person creates {events} tasks, {EVENTS_A_SECOND} a second. Each is sent to one address that answers at \
             once, and to {HANGING} that never do. An event is timed from the start of the request that causes it. The \
             baseline is that person's time before the workspace had webhooks."
        ),
        rows: vec![arrival, usual_arrival, usual_write],
    })
}

/// By their ids.
async fn create_tasks(scene: &Scene, person: &Client, count: u32) -> Result<HashMap<String, Write>> {
    let (mut beat, mut writes) = (interval(Duration::from_secs(1) / EVENTS_A_SECOND), HashMap::new());
    for _ in 0..count {
        beat.tick().await;
        let began = Instant::now();
        let task = person.post(&scene.tasks_api(), json!({ "title": "Polish the lens" })).await?;
        writes.insert(text_at(&task, "/id")?, Write { began, milliseconds: milliseconds(began.elapsed()) });
    }
    Ok(writes)
}

impl Receiver {
    async fn start() -> Result<Self> {
        let listener = TcpListener::bind("127.0.0.1:0").await?;
        let origin = format!("http://{}", listener.local_addr()?);
        let ((arrived, arrivals), left_hanging) = (unbounded_channel(), Arc::new(AtomicU32::new(0)));
        let note = move |Json(event): Json<Value>| {
            let _ = arrived.send((text_at(&event, "/data/target/id").unwrap_or_default(), Instant::now()));
            std::future::ready(())
        };
        let count = left_hanging.clone();
        let hang = move || {
            count.fetch_add(1, Ordering::Relaxed);
            std::future::pending::<()>()
        };
        let router = Router::new().route("/healthy", post(note)).route("/hanging", post(hang));
        let mut server = JoinSet::new();
        server.spawn(async move { axum::serve(listener, router).await });
        Ok(Self { origin, arrivals, left_hanging, _server: server })
    }
}
