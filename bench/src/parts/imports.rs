//! Importing a large backlog, while another member goes on writing in the same project.

use std::fmt::Write as _;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use reqwest::Method;
use serde_json::{Value, json};
use tokio::time::sleep;

use super::milliseconds;
use crate::client::{Client, succeed, text_at};
use crate::fill::Size;
use crate::installation::{OWNER_EMAIL, Scene};
use crate::report::{Findings, MEGABYTE, Row};
use crate::settings::{Database, Settings};

const PAUSE: Duration = Duration::from_millis(10);
const STATUSES: [&str; 5] = ["Backlog", "Todo", "Done", "Done", "In Progress"];
const WORDS: [&str; 12] = [
    "lantern", "harbour", "signal", "repair", "keeper", "weather", "stairs", "glass", "northern", "schedule", "paint",
    "fog",
];

pub async fn run(settings: &Settings, database: Database) -> Result<Findings> {
    let count = settings.full_or_smoke(50_000, 1000);
    let file = backlog(count)?;
    let mut time = Row::new(format!("Importing {count} tasks"), "s").at_most(60.0);
    let mut median = Row::new("Another member's write meanwhile, median", "ms").at_most(3.0);
    let mut mean = Row::new("The same, mean", "ms").at_most(3.0);
    let mut slow = Row::new("The same, 99th percentile", "ms");
    let mut memory = Row::new("More memory at the peak", "MB").at_most(50.0);
    for _ in 0..settings.bulk_runs {
        let scene = Scene::new(settings, database, Size::TEAM).await?;
        let server = scene.serve().await?;
        let member = json!({ "display_name": "Scribe", "role": "member" });
        let member =
            server.owner.with_token(&text_at(&server.owner.post(&Scene::api("agents"), member).await?, "/token")?);
        // The first import loads the code for it, which is no cost of a large one.
        import(&scene, &server.owner, "Key,Title\nFIRST-1,Warm up".to_owned(), 1).await?;
        let quiet = writes_during(&scene, &member, async {
            sleep(settings.load_time()).await;
            Ok(())
        });
        let (quiet, before) = (quiet.await?, server.process.resident_bytes()?);
        server.process.forget_peak()?;

        let began = Instant::now();
        let beside = writes_during(&scene, &member, import(&scene, &server.owner, file.clone(), count)).await?;
        time.record(began.elapsed().as_secs_f64());
        memory.record((server.process.peak_resident_bytes()? - before) / MEGABYTE);
        median.compare(beside[beside.len() / 2], quiet[quiet.len() / 2]);
        mean.compare(beside.iter().sum::<f64>() / beside.len() as f64, quiet.iter().sum::<f64>() / quiet.len() as f64);
        slow.compare(beside[beside.len() * 99 / 100], quiet[quiet.len() * 99 / 100]);
        server.process.stop().await?;
    }
    let method = format!(
        "A CSV of {:.0} MB, timed from its upload to the import's end. Each row has a description and two labels, and \
         every fifth a parent and a comment. The other member creates tasks in the same project, 10 ms apart, and is \
         compared with their own times just before.",
        file.len() as f64 / MEGABYTE
    );
    Ok(Findings { method, rows: vec![time, median, mean, slow, memory] })
}

fn backlog(count: usize) -> Result<String> {
    let mut file = "Key,Title,Description,Status,Priority,Labels,Estimate,Assignee,Created,Parent,Comment\n".to_owned();
    for at in 1..=count {
        let words =
            |count: usize| (1..=count).map(|n| WORDS[(at * n + n * n / 3) % WORDS.len()]).collect::<Vec<_>>().join(" ");
        let (status, labels) = (STATUSES[at % STATUSES.len()], format!("\"area {}, kind {}\"", at % 20, at % 3));
        let assignee = if at % 4 == 0 { OWNER_EMAIL } else { "" };
        let (parent, comment) = if at % 5 == 0 { (format!("ENG-{}", at - 1), words(12)) } else { Default::default() };
        let (title, description, estimate) = (words(5), words(25), at % 8);
        writeln!(
            file,
            "ENG-{at},{title} {at},{description},{status},High,{labels},{estimate},{assignee},2024-05-06,{parent},{comment}"
        )?;
    }
    Ok(file)
}

async fn import(scene: &Scene, owner: &Client, file: String, count: usize) -> Result<()> {
    let request = owner.request(Method::POST, &format!("{}/imports", scene.project_api()));
    let mut import: Value = succeed(request.timeout(Duration::from_secs(600)).body(file)).await?.json().await?;
    let path = format!("/api/v1/imports/{}", text_at(&import, "/id")?);
    while import["status"] == "running" {
        sleep(PAUSE * 20).await;
        import = serde_json::from_str(&owner.get(&path).await?)?;
    }
    ensure!(import["status"] == "done" && import["totals"]["created"] == count, "the import ended as {import}");
    Ok(())
}

/// The time of each write in milliseconds, the shortest first.
async fn writes_during(scene: &Scene, member: &Client, work: impl Future<Output = Result<()>>) -> Result<Vec<f64>> {
    let mut times = Vec::new();
    let writing = async {
        for _ in 0..u64::MAX {
            let began = Instant::now();
            scene.create_task(member).await?;
            times.push(milliseconds(began.elapsed()));
            sleep(PAUSE).await;
        }
        anyhow::Ok(())
    };
    tokio::select! {
        outcome = work => outcome?,
        outcome = writing => outcome?,
    }
    ensure!(!times.is_empty(), "no write was answered");
    times.sort_by(f64::total_cmp);
    Ok(times)
}
