//! Measures a Muster binary from the outside, each figure beside a baseline that is taken in the same run.

mod bare;
mod client;
mod fill;
mod installation;
mod parts;
mod process;
mod report;
mod settings;
mod wrk;

use anyhow::{Result, ensure};
use clap::{Parser, ValueEnum};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use crate::parts::Part;
use crate::report::Report;
use crate::settings::Settings;

#[derive(Parser)]
enum Command {
    /// Run the benchmarks
    #[command(override_usage = "bin/bench [OPTIONS] [PART]...")]
    Run(Settings),
    /// Serve the baselines on loopback: an empty route, and a broadcast to sockets
    Bare,
}

#[tokio::main]
async fn main() -> Result<()> {
    // Thousands of sockets need more open files than most shells allow at first.
    let maximum = getrlimit(Resource::Nofile).maximum;
    setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum })?;
    // reqwest asks for a TLS provider even where it speaks only plain HTTP.
    #[expect(deprecated, reason = "the server uses ring, and a second TLS library would double the C to build")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    match Command::parse() {
        Command::Run(settings) => run(&settings).await,
        Command::Bare => bare::serve().await,
    }
}

/// A missed aim is a result. A failed request or check is a fault, and ends in an error after the other parts have run.
async fn run(settings: &Settings) -> Result<()> {
    let mut report = Report::begin(settings)?;
    let is_chosen = |part: &&Part| settings.parts.is_empty() || settings.parts.contains(part);
    for part in Part::value_variants().iter().filter(is_chosen) {
        for database in part.databases(settings.database) {
            let title = format!("{}, {database}", part.title());
            eprintln!("==> {title}");
            let began = std::time::Instant::now();
            report.add(title, part.run(settings, database).await)?;
            installation::postgres::drop_databases(settings).await?;
            eprintln!("    took {:.0?}", began.elapsed());
        }
    }
    ensure!(report.is_faultless(), "a request or a check failed; see above");
    Ok(())
}
