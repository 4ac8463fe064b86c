//! What one workspace notices while a member of another does their worst.

mod cases;

use std::pin::pin;
use std::time::{Duration, Instant};

use anyhow::Result;
use futures::future::join;
use serde_json::json;
use tokio::time::sleep;

use super::milliseconds;
use crate::client::{Client, text_at};
use crate::fill::Size;
use crate::installation::Scene;
use crate::report::{Findings, MEGABYTE, Row};
use crate::settings::{Database, Settings};
use cases::{Case, Greedy};

const WATCHED_FOR: Duration = Duration::from_secs(4);
const PAUSE: Duration = Duration::from_millis(10);

/// The owner of the other workspace.
struct Neighbour {
    client: Client,
    tasks: String,
}

pub async fn run(settings: &Settings, database: Database) -> Result<Findings> {
    let scene = Scene::new(settings, database, Size::TEAM).await?;
    let server = scene.serve().await?;
    let neighbour = Neighbour::new(&scene, &server.owner).await?;
    let greedy = Greedy { scene: &scene, owner: server.owner.clone() };
    let mut rows = Vec::new();
    for case in Case::ALL {
        let load = greedy.prepare(case).await?;
        let quiet = neighbour.p99_during(sleep(WATCHED_FOR)).await?;
        let mut outcome = Ok(());
        let beside = neighbour.p99_during(async { outcome = join(load, sleep(WATCHED_FOR)).await.0 }).await?;
        outcome?;
        let mut row = Row::new(case.title(), "ms").at_most(3.0);
        row.compare(beside, quiet);
        rows.push(row);
    }
    let mut memory = Row::new("The server's peak memory", "MB").at_most(300.0);
    memory.record(server.process.peak_resident_bytes()? / MEGABYTE);
    rows.push(memory);
    let method = "The 99th percentile of another workspace's requests, which list tasks and create one in every five, \
                  against its own just before. Each case runs once, for at least four seconds.";
    Ok(Findings { method: method.to_owned(), rows })
}

impl Neighbour {
    async fn new(scene: &Scene, owner: &Client) -> Result<Self> {
        let printed =
            crate::process::output_of(scene.installation.command(&scene.installation.binary).arg("bootstrap")).await?;
        let token = printed.split("/setup/").nth(1).and_then(|rest| rest.split_whitespace().next());
        let setup = json!({
            "token": token, "workspace_name": "Next door", "email": "noor@example.com", "display_name": "Noor Example",
            "password": crate::installation::PASSWORD,
        });
        let client = Client::new(&owner.origin)?.signed_in_by("/api/v1/auth/setup", setup).await?;
        let project = client.post("/api/v1/workspaces/next-door/projects", json!({ "name": "Garden" })).await?;
        let tasks = format!("/api/v1/projects/{}/tasks", text_at(&project, "/id")?);
        for _ in 0..20 {
            client.post(&tasks, json!({ "title": "Water the beds" })).await?;
        }
        Ok(Self { client, tasks })
    }

    async fn p99_during(&self, work: impl Future<Output = ()>) -> Result<f64> {
        let (mut work, mut times) = (pin!(work), Vec::new());
        let asking = async {
            for turn in 0_u64.. {
                let began = Instant::now();
                match turn % 5 {
                    0 => drop(self.client.post(&self.tasks, json!({ "title": "Pull a weed" })).await?),
                    _ => drop(self.client.get(&format!("{}?limit=20", self.tasks)).await?),
                }
                times.push(milliseconds(began.elapsed()));
                sleep(PAUSE).await;
            }
            anyhow::Ok(())
        };
        tokio::select! {
            () = &mut work => {}
            outcome = asking => outcome?,
        }
        times.sort_by(f64::total_cmp);
        Ok(times.get(times.len() * 99 / 100).copied().unwrap_or(f64::INFINITY))
    }
}
