//! The benchmarks.

mod better_auth;
mod browser;
mod edits;
mod footprint;
mod history;
mod imports;
mod lists;
mod neighbours;
mod runs;
mod scale;
mod search;
mod sockets;
mod uploads;
mod webhooks;
mod writes;

use std::time::Duration;

use anyhow::Result;
use clap::ValueEnum;

use crate::report::Findings;
use crate::settings::{Database, Settings};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Part {
    Lists,
    BetterAuth,
    Writes,
    Scale,
    Search,
    History,
    Sockets,
    Runs,
    Webhooks,
    Uploads,
    Imports,
    Footprint,
    Neighbours,
    Browser,
    Edits,
}

impl Part {
    pub fn title(self) -> &'static str {
        match self {
            Self::Lists => "Listing members",
            Self::BetterAuth => "Against Better Auth",
            Self::Writes => "Creating tasks",
            Self::Scale => "At scale",
            Self::Search => "Searching",
            Self::History => "Access in the past",
            Self::Sockets => "Pushing to sockets",
            Self::Runs => "Streaming runs",
            Self::Webhooks => "Sending webhooks",
            Self::Uploads => "Uploading files",
            Self::Imports => "Importing tasks",
            Self::Footprint => "Footprint",
            Self::Neighbours => "Beside a greedy member",
            Self::Browser => "In a browser",
            Self::Edits => "Editing tasks",
        }
    }

    pub fn databases(self, chosen: Option<Database>) -> Vec<Database> {
        match (self, chosen) {
            (Self::BetterAuth, Some(Database::Sqlite)) => Vec::new(),
            (Self::BetterAuth, None) => vec![Database::Postgres],
            // The throttled network hides any difference between the databases.
            (Self::Browser | Self::Edits, None) => vec![Database::Sqlite],
            (_, Some(database)) => vec![database],
            (_, None) => vec![Database::Sqlite, Database::Postgres],
        }
    }

    pub async fn run(self, settings: &Settings, database: Database) -> Result<Findings> {
        match self {
            Self::Lists => lists::run(settings, database).await,
            Self::BetterAuth => better_auth::run(settings).await,
            Self::Writes => writes::run(settings, database).await,
            Self::Scale => scale::run(settings, database).await,
            Self::Search => search::run(settings, database).await,
            Self::History => history::run(settings, database).await,
            Self::Sockets => sockets::run(settings, database).await,
            Self::Runs => runs::run(settings, database).await,
            Self::Webhooks => webhooks::run(settings, database).await,
            Self::Uploads => uploads::run(settings, database).await,
            Self::Imports => imports::run(settings, database).await,
            Self::Footprint => footprint::run(settings, database).await,
            Self::Neighbours => neighbours::run(settings, database).await,
            Self::Browser => browser::run(settings, database).await,
            Self::Edits => edits::run(settings, database).await,
        }
    }
}

fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1000.0
}

fn percentile(times: &[f64], share: usize) -> f64 {
    let mut times = times.to_vec();
    times.sort_by(f64::total_cmp);
    times.get(times.len() * share / 100).copied().unwrap_or(f64::INFINITY)
}
