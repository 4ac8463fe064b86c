//! What to measure, and for how long.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum, value_parser};

use crate::parts::Part;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Database {
    Sqlite,
    Postgres,
}

impl fmt::Display for Database {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Sqlite => "SQLite",
            Self::Postgres => "PostgreSQL",
        })
    }
}

#[derive(Args)]
pub struct Settings {
    /// The parts to run [default: all]
    #[arg(value_name = "PART")]
    pub parts: Vec<Part>,

    /// Measure on this database alone
    #[arg(long)]
    pub database: Option<Database>,

    /// Use tiny sizes and one short run, to show that the benchmarks work
    #[arg(long)]
    pub smoke: bool,

    /// How many runs each median is taken of [default: 3]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=50))]
    runs: Option<u32>,

    /// The same for verifying, exporting, importing and backing up, which take long
    #[arg(long, value_name = "N", default_value = "1", value_parser = value_parser!(u32).range(1..=50))]
    pub bulk_runs: u32,

    /// Write results.md and results.svg into this folder
    #[arg(long, value_name = "FOLDER")]
    pub out: Option<PathBuf>,

    /// An earlier binary, against which `history` measures today's list
    #[arg(long, value_name = "BINARY")]
    pub earlier: Option<PathBuf>,

    /// The server to measure
    #[arg(long, env = "MUSTER_BINARY", hide = true)]
    pub binary: PathBuf,

    /// A throwaway server on loopback, in which databases are created and dropped
    #[arg(long, env = "MUSTER_BENCH_POSTGRES_URL", hide = true)]
    pub postgres_url: Option<String>,

    /// The folder of the browser tests, which also holds the benchmarks that need Node.js
    #[arg(long, env = "MUSTER_BENCH_END2END", default_value = "end2end", hide = true)]
    pub end2end: PathBuf,
}

impl Settings {
    pub fn full_or_smoke<T>(&self, full: T, smoke: T) -> T {
        if self.smoke { smoke } else { full }
    }

    pub fn runs(&self) -> u32 {
        self.runs.unwrap_or(self.full_or_smoke(3, 1))
    }

    /// How long one run of load lasts.
    pub fn load_time(&self) -> Duration {
        Duration::from_secs(self.full_or_smoke(2, 1))
    }
}
