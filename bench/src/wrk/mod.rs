//! Load from wrk: one thread, and 32 connections.

use std::time::Duration;

use anyhow::{Context, Result};
use serde::Deserialize;
use tempfile::NamedTempFile;
use tokio::process::Command;
use uuid::Uuid;

use crate::client::Client;
use crate::fill::people;
use crate::process::output_of;
use crate::report::Sample;

pub const WARM_UP: Duration = Duration::from_secs(1);

pub struct Load<'a> {
    client: &'a Client,
    path: &'a str,
    /// Lua that makes each request, and its arguments.
    maker: (&'static str, Vec<String>),
    timeout: &'static str,
}

#[derive(Deserialize)]
struct Summary {
    requests: u64,
    microseconds: u64,
    bytes: u64,
    failures: u64,
}

impl<'a> Load<'a> {
    pub fn on(client: &'a Client, path: &'a str) -> Self {
        // With a time-out as long as the run, no request could ever exceed it.
        Self { client, path, maker: ("", Vec::new()), timeout: "1s" }
    }

    /// Waits longer for each reply, so that a slow baseline's replies are counted and do not time out.
    pub fn patiently(self) -> Self {
        Self { timeout: "60s", ..self }
    }

    pub fn with_fresh_cursors(self) -> Self {
        Self { maker: (include_str!("fresh_cursors.lua"), Vec::new()), ..self }
    }

    /// Sends the cookies of `count` filled-in people in turn. One cookie for all would make a shared statement too
    /// cheap.
    pub fn by_people(self, count: u64) -> Self {
        Self { maker: (include_str!("cookies.lua"), (0..count).map(people::cookie).collect()), ..self }
    }

    /// Returns the requests that were answered each second.
    pub async fn run(&self, time: Duration) -> Result<Sample> {
        let script = NamedTempFile::new()?;
        let (maker, arguments) = &self.maker;
        std::fs::write(&script, [include_str!("summary.lua"), maker].concat())?;

        let mut wrk = Command::new("wrk");
        wrk.args(["-t1", "-c32", "--timeout", self.timeout, &format!("-d{}s", time.as_secs()), "--script"])
            .arg(script.path());
        if let Some((name, value)) = &self.client.credential {
            wrk.args(["--header", &format!("{name}: {value}")]);
        }
        wrk.args([&format!("{}{}", self.client.origin, self.path), "--", &Uuid::now_v7().to_string()]).args(arguments);
        let printed = output_of(&mut wrk).await?;
        let summary: Summary = serde_json::from_str(printed.lines().last().context("wrk printed nothing")?)?;

        // This request also waits behind those that wrk left unanswered, which would otherwise slow the next run.
        let body_bytes = self.client.get(self.path).await?.len() as u64;
        // wrk takes a redirect or a short list for a success. Replies that are missing show in the bytes that it read.
        let missing = summary.requests.saturating_sub(summary.bytes / body_bytes.max(1));
        let failures = summary.failures.max(missing).max(u64::from(summary.requests == 0));
        let seconds = Duration::from_micros(summary.microseconds).as_secs_f64();
        Ok(Sample { value: summary.requests.saturating_sub(failures) as f64 / seconds, failures })
    }
}
