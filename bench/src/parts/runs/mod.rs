//! Many runs that send steps at once: how soon a step is seen, and what those who write meanwhile notice.

mod stream;

use std::time::Duration;

use anyhow::Result;
use reqwest::Method;
use serde_json::json;
use stream::{STEPS_A_SECOND, Stream};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep};

use super::{milliseconds, percentile};
use crate::client::{Client, succeed, text_at};
use crate::fill::{Size, people};
use crate::installation::Scene;
use crate::report::{Findings, Row, Sample};
use crate::settings::{Database, Settings};

/// Each agent has this many runs, and one person who watches them.
const RUNS_OF_AN_AGENT: u32 = 10;
const PAUSE_BETWEEN_WRITES: Duration = Duration::from_millis(10);

pub async fn run(settings: &Settings, database: Database) -> Result<Findings> {
    let (agents, seconds) = (settings.full_or_smoke(10, 1), settings.full_or_smoke(5, 1));
    let (runs, round) = (agents * RUNS_OF_AN_AGENT, Duration::from_secs(seconds.into()));
    let scene = Scene::new(settings, database, Size::TEAM).await?;
    let server = scene.serve().await?;
    let mut streams = Vec::new();
    for number in 0..agents {
        streams.extend(start_an_agent(&scene, &server.owner, number.into()).await?);
    }

    let mut arrival = Row::new("A step reaches its run's socket, 99th percentile", "ms").at_most(250.0);
    let mut usual_arrival = Row::new("A step reaches its run's socket, median", "ms");
    let mut usual_write = Row::new("Creating a task meanwhile, median", "ms").at_most(2.0);
    let mut slow_write = Row::new("Creating a task meanwhile, 99th percentile", "ms").at_most(2.0);
    for _ in 0..settings.runs() {
        let quiet = time_writes(&scene, &server.owner, round).await?;
        let (began, mut sending) = (Instant::now(), JoinSet::new());
        for (stream, place) in streams.drain(..).zip(0..) {
            // Real runs do not keep in step, so these are spread over the time between two steps.
            let first_due = began + Duration::from_secs(1) / STEPS_A_SECOND * place / runs;
            sending.spawn(stream.send_and_watch(first_due, seconds * STEPS_A_SECOND));
        }
        let beside = time_writes(&scene, &server.owner, round).await?;
        let mut delays = Vec::new();
        while let Some(outcome) = sending.join_next().await {
            let (stream, of_one_run) = outcome??;
            streams.push(stream);
            delays.extend(of_one_run);
        }
        let lost = u64::from(runs * seconds * STEPS_A_SECOND).abs_diff(delays.len() as u64);
        arrival.record(Sample { value: percentile(&delays, 99), failures: lost });
        usual_arrival.record(percentile(&delays, 50));
        usual_write.compare(percentile(&beside, 50), percentile(&quiet, 50));
        slow_write.compare(percentile(&beside, 99), percentile(&quiet, 99));
    }
    Ok(Findings {
        method: format!(
            "{runs} runs each send {STEPS_A_SECOND} steps a second for {seconds} seconds, and each has one open socket. A \
             step is timed from when it was due, so a slow answer to the one before counts against it. Meanwhile a person \
             creates tasks in the same project, one at a time. The baseline is that person's time just before."
        ),
        rows: vec![arrival, usual_arrival, usual_write, slow_write],
    })
}

async fn start_an_agent(scene: &Scene, owner: &Client, number: u64) -> Result<Vec<Stream>> {
    // The role that the filling gave may not read steps.
    let watcher = Scene::api(&format!("members/{}", people::member_id(number)));
    succeed(owner.request(Method::PATCH, &watcher).json(&json!({ "role": "member" }))).await?;
    let made = owner.post(&Scene::api("agents"), json!({ "display_name": format!("Runner {number}") })).await?;
    let (agent, mut streams) = (owner.with_token(&text_at(&made, "/token")?), Vec::new());
    for _ in 0..RUNS_OF_AN_AGENT {
        scene.create_task(owner).await?;
        let run = text_at(&agent.post(&Scene::api("runs/next"), json!({})).await?, "/run/id")?;
        streams.push(Stream::open(agent.clone(), &run, &people::cookie(number)).await?);
    }
    Ok(streams)
}

/// Creates tasks for so long, and returns the milliseconds of each.
async fn time_writes(scene: &Scene, person: &Client, span: Duration) -> Result<Vec<f64>> {
    let (end, mut times) = (Instant::now() + span, Vec::new());
    while Instant::now() < end {
        let began = Instant::now();
        scene.create_task(person).await?;
        times.push(milliseconds(began.elapsed()));
        sleep(PAUSE_BETWEEN_WRITES).await;
    }
    Ok(times)
}
