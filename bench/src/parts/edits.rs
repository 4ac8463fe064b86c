//! Editing tasks in Chromium, over a slow connection. Playwright drives it, and this sets the scene.

use std::collections::BTreeMap;

use anyhow::Result;
use serde_json::json;
use tokio::process::Command;

use crate::fill::Size;
use crate::installation::Scene;
use crate::process::output_of;
use crate::report::{Findings, Row};
use crate::settings::{Database, Settings};

const LATENCY_MS: u32 = 150;

pub async fn run(settings: &Settings, database: Database) -> Result<Findings> {
    let cards = settings.full_or_smoke(1000, 200);
    let scene = Scene::new(settings, database, Size { tasks: cards, ..Size::TEAM }).await?;
    let (server, output) = (scene.serve().await?, scene.installation.file("edits.json"));
    let plan = json!({
        "origin": server.owner.origin,
        "cookie": scene.cookie,
        "board": Scene::board_page(),
        "cards": cards,
        "edits": 4 * settings.runs(),
        "latencyMs": LATENCY_MS,
        "output": output,
    });
    let mut playwright = Command::new("npx");
    playwright.args(["--no", "--", "playwright", "test", "--config", "bench/browser.config.ts", "edits.ts"]);
    output_of(playwright.current_dir(&settings.end2end).env("MUSTER_BENCH_PLAN", plan.to_string())).await?;

    let figures: BTreeMap<String, Vec<f64>> = serde_json::from_slice(&std::fs::read(output)?)?;
    let rows = [
        ("list", Row::new("An edit in the list, from key to screen", "ms").at_most(50.0)),
        ("board", Row::new("An edit on the full board, from key to screen", "ms").at_most(50.0)),
        ("redrawn", Row::new("Cards redrawn for another's edit", "").at_most(1.0)),
        ("requests", Row::new("Requests for another's edit", "").at_most(1.0)),
    ];
    let filled = |(name, mut row): (&str, Row)| {
        figures.get(name).into_iter().flatten().for_each(|figure| row.record(*figure));
        row
    };
    Ok(Findings {
        method: format!(
            "Chromium with {LATENCY_MS} ms of latency, on a list of 50 tasks and on a board that shows {cards} cards. \
             A time runs from the Enter that picks a priority until the frame that shows it has been drawn."
        ),
        rows: rows.into_iter().map(filled).collect(),
    })
}
