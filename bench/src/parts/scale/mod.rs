//! The same work in a large workspace and in one a hundredth of its size.

mod bulk;
mod latency;

use anyhow::Result;

use crate::fill::Size;
use crate::installation::Scene;
use crate::report::{Findings, number};
use crate::settings::{Database, Settings};

const LARGE: Size = Size { members: 10_000, tasks: 1_000_000, events: 1_000_000 };
const SMALL: Size = Size { members: LARGE.members / 100, tasks: LARGE.tasks / 100, events: LARGE.events / 100 };
const SMOKE_LARGE: Size = Size { members: 100, tasks: 2000, events: 2000 };

pub async fn run(settings: &Settings, database: Database) -> Result<Findings> {
    let (large_size, small_size) = settings.full_or_smoke((LARGE, SMALL), (SMOKE_LARGE, Size::TEAM));
    let medium_size = Size { tasks: large_size.tasks / 10, events: large_size.events / 10, ..small_size };
    let small = Scene::new(settings, database, small_size).await?;
    let medium = Scene::new(settings, database, medium_size).await?;
    let large = Scene::new(settings, database, large_size).await?;

    // The bulk work is measured first, because claiming adds to the log.
    let bulk_rows =
        bulk::measure(settings, [(&large, large_size), (&medium, medium_size), (&small, small_size)]).await?;
    let mut rows = latency::measure(settings, &large, &small).await?;
    rows.extend(bulk_rows);
    Ok(Findings {
        method: format!(
            "With {}, against {}. Latency is the median of {} requests a run from one client, to each size in turn. \
             Runs of verifying, exporting and backing up: {}; their time includes the start of the command, and is \
             against {} events.",
            describe(large_size),
            describe(small_size),
            latency::requests(settings),
            settings.bulk_runs,
            number(medium_size.events as f64),
        ),
        rows,
    })
}

fn describe(size: Size) -> String {
    let [members, tasks, events] = [size.members, size.tasks, size.events].map(|count| number(count as f64));
    format!("{members} members, {tasks} tasks and {events} events")
}
