//! The work that reads a whole log: its time should grow in step with the log, and its memory not at all.

use std::fs;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use reqwest::Method;

use crate::client::succeed;
use crate::fill::Size;
use crate::installation::{Installation, Scene, expect_verified};
use crate::process::output_of;
use crate::report::{MEGABYTE, Row};
use crate::settings::Settings;

/// "Linear" and "flat", as ratios of the large size to a lesser one. They leave room for caches that only the large fills.
const MOST_TIME_PER_EVENT: f64 = 1.5;
const MOST_MEMORY: f64 = 1.5;
const LONGEST_EXPORT: Duration = Duration::from_secs(600);

#[derive(Clone, Copy)]
enum Work {
    Verify,
    Export,
    BackUp,
}

struct Cost {
    time: Duration,
    peak_bytes: f64,
}

/// Memory is set against the small size, but time against the medium one. At the small size much of it is the start of
/// the command, which would flatter the large one.
pub async fn measure(settings: &Settings, [large, medium, small]: [(&Scene, Size); 3]) -> Result<Vec<Row>> {
    let per_event = |cost: &Cost, size: Size| cost.time.as_secs_f64() * 1e6 / size.events as f64;
    let mut rows = Vec::new();
    for (work, name) in [(Work::Verify, "Verifying"), (Work::Export, "Exporting"), (Work::BackUp, "Backing up")] {
        let mut time = Row::new(format!("{name}: time for each event"), "µs").at_most(MOST_TIME_PER_EVENT);
        let mut memory = Row::new(format!("{name}: peak memory"), "MB").at_most(MOST_MEMORY);
        for _ in 0..settings.bulk_runs {
            let (at_small, at_medium) = (cost(work, small).await?, cost(work, medium).await?);
            let at_large = cost(work, large).await?;
            time.compare(per_event(&at_large, large.1), per_event(&at_medium, medium.1));
            memory.compare(at_large.peak_bytes / MEGABYTE, at_small.peak_bytes / MEGABYTE);
        }
        rows.extend([time, memory]);
    }
    Ok(rows)
}

async fn cost(work: Work, (scene, size): (&Scene, Size)) -> Result<Cost> {
    match work {
        Work::Verify => {
            let (printed, cost) = command(&scene.installation, &["audit", "verify"]).await?;
            expect_verified(&printed, size.events).map(|()| cost)
        }
        Work::Export => export(scene, size).await,
        Work::BackUp => {
            let file = scene.installation.file("backup");
            let (printed, cost) = command(&scene.installation, &["backup", &file.to_string_lossy()]).await?;
            let rows: u64 = printed.split(' ').find_map(|word| word.parse().ok()).context("no count of rows")?;
            ensure!(rows > size.members + size.tasks + size.events, "the backup holds only {rows} rows");
            fs::remove_file(file)?;
            Ok(cost)
        }
    }
}

/// Runs the command under GNU time, because a process's peak memory can no longer be read once it has ended.
async fn command(installation: &Installation, arguments: &[&str]) -> Result<(String, Cost)> {
    let (mut command, peak_file) = (installation.command("time"), installation.file("peak"));
    command.args(["--format", "%M", "--output"]).arg(&peak_file).arg(&installation.binary).args(arguments);
    let began = Instant::now();
    let printed = output_of(&mut command).await?;
    let time = began.elapsed();
    Ok((printed, Cost { time, peak_bytes: fs::read_to_string(peak_file)?.trim().parse::<f64>()? * 1024.0 }))
}

/// Exports from a new server, so that the peak memory is the export's.
async fn export(scene: &Scene, size: Size) -> Result<Cost> {
    let server = scene.serve().await?;
    let (began, mut lines) = (Instant::now(), 0);
    let request = server.owner.request(Method::GET, &Scene::api("audit/export")).timeout(LONGEST_EXPORT);
    let mut response = succeed(request).await?;
    while let Some(chunk) = response.chunk().await? {
        lines += chunk.iter().filter(|byte| **byte == b'\n').count() as u64;
    }
    let cost = Cost { time: began.elapsed(), peak_bytes: server.process.peak_resident_bytes()? };
    ensure!(lines == size.events, "the export holds {lines} entries, not {}", size.events);
    server.process.stop().await?;
    Ok(cost)
}
