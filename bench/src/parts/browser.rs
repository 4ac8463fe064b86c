//! Loading pages in a throttled Chromium. Playwright drives it, and this sets the scene and reads its figures.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use serde::Deserialize;
use serde_json::json;
use tokio::process::Command;

use crate::fill::Size;
use crate::installation::Scene;
use crate::process::output_of;
use crate::report::{Findings, KILOBYTE, Row};
use crate::settings::{Database, Settings};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Visit {
    first_paint_ms: f64,
    hydrated_ms: f64,
    layout_shift: f64,
    transferred_bytes: f64,
    failures: u64,
}

pub async fn run(settings: &Settings, database: Database) -> Result<Findings> {
    let scene = Scene::new(settings, database, Size::TEAM).await?;
    let (server, output) = (scene.serve().await?, scene.installation.file("visits.json"));
    // A slow mobile connection and a modest phone. A smoke run must get a development build's WASM through in time.
    let (kilobits_down, kilobits_up, latency_ms, slowdown) =
        settings.full_or_smoke((1600, 750, 150, 4), (1_000_000, 1_000_000, 5, 1));
    let plan = json!({
        "origin": server.owner.origin,
        "cookie": scene.cookie,
        "pages": { "Members page": Scene::page("members"), "Board": Scene::board_page() },
        "runs": settings.runs(),
        "kilobitsDown": kilobits_down,
        "kilobitsUp": kilobits_up,
        "latencyMs": latency_ms,
        "slowdown": slowdown,
        "output": output,
    });
    let mut playwright = Command::new("npx");
    playwright.args(["--no", "--", "playwright", "test", "--config", "bench/browser.config.ts", "browser.ts"]);
    output_of(playwright.current_dir(&settings.end2end).env("MUSTER_BENCH_PLAN", plan.to_string())).await?;

    let visits: BTreeMap<String, Vec<Visit>> = serde_json::from_slice(&std::fs::read(output)?)?;
    ensure!(!visits.is_empty(), "the browser visited nothing");
    Ok(Findings {
        method: format!(
            "Chromium at {kilobits_down} kbit/s down and {kilobits_up} up, with {latency_ms} ms of latency and its \
             processor slowed {slowdown} times, on {} members and {} tasks. Times count from the start of the \
             navigation. Layout shift is the sum of all shifts until the page is live.",
            Size::TEAM.members,
            Size::TEAM.tasks,
        ),
        rows: visits.iter().flat_map(|(name, visits)| rows(name, visits)).collect(),
    })
}

fn rows(name: &str, visits: &[Visit]) -> [Row; 4] {
    let row = |what, unit, figure: fn(&Visit) -> f64| {
        let mut row = Row::new(format!("{name}: {what}"), unit);
        for visit in visits {
            row.record(figure(visit));
            row.failures += visit.failures;
        }
        row
    };
    [
        row("first contentful paint", "ms", |visit| visit.first_paint_ms),
        row("hydrated", "ms", |visit| visit.hydrated_ms),
        row("layout shift", "", |visit| visit.layout_shift),
        row("transferred", "kB", |visit| visit.transferred_bytes / KILOBYTE),
    ]
}
