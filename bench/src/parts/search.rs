//! Searching among many tasks, and among a hundredth as many. The workspaces are otherwise alike.

use std::time::Instant;

use anyhow::{Context, Result};

use super::milliseconds;
use crate::client::{Client, expect_items};
use crate::fill::{RARE_TASKS, Size};
use crate::installation::Scene;
use crate::report::{Findings, Row, median, number};
use crate::settings::{Database, Settings};

const HITS_PER_KIND: usize = 8;
/// Each word with its number of hits.
const SEARCHES: [(&str, &str, usize); 3] = [
    ("A rare word", "wombat", RARE_TASKS as usize),
    ("A word in every description", "wick", HITS_PER_KIND),
    ("A word in every title", "lamp", HITS_PER_KIND),
];

pub async fn run(settings: &Settings, database: Database) -> Result<Findings> {
    let (many, few) = settings.full_or_smoke((1_000_000, 10_000), (2000, Size::TEAM.tasks));
    let requests = settings.full_or_smoke(25, 2);
    let large = Scene::new(settings, database, Size { tasks: many, ..Size::TEAM }).await?;
    let small = Scene::new(settings, database, Size { tasks: few, ..Size::TEAM }).await?;
    let servers = [large.serve().await?, small.serve().await?];
    let mut rows = Vec::new();
    for (name, word, hits) in SEARCHES {
        let mut row = Row::new(name, "ms").at_most(3.0);
        for _ in 0..settings.runs() {
            let mut times = [Vec::new(), Vec::new()];
            for _ in 0..requests {
                for (server, times) in servers.iter().zip(&mut times) {
                    times.push(time(&server.owner, word, hits).await?);
                }
            }
            let [large_time, small_time] = times.map(|times| median(times).context(name));
            row.compare(large_time?, small_time?);
        }
        rows.push(row);
    }
    Ok(Findings {
        method: format!(
            "Among {} tasks, against {}. The rare word is in {RARE_TASKS} tasks of each. Latency is the median of \
             {requests} requests a run from one client, to each size in turn.",
            number(many as f64),
            number(few as f64),
        ),
        rows,
    })
}

/// The reply is checked after the clock has stopped.
async fn time(client: &Client, word: &str, hits: usize) -> Result<f64> {
    let began = Instant::now();
    let json = client.get(&Scene::api(&format!("search?q={word}"))).await?;
    let time = milliseconds(began.elapsed());
    expect_items(&json, "items", hits).map(|()| time)
}
