//! A server that the benchmark started. Dropping it kills it.

use std::process::Stdio;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use rustix::process::{Pid, Signal, kill_process};
use tokio::io::{AsyncBufReadExt, BufReader, Lines};
use tokio::process::{Child, ChildStdout, Command};
use tokio::time::timeout;

const PATIENCE: Duration = Duration::from_secs(90);
const LONGEST_COMMAND: Duration = Duration::from_secs(600);

pub struct Process {
    child: Child,
    /// The server's output is kept open, since printing to a closed pipe would end the server.
    printed: Lines<BufReader<ChildStdout>>,
}

impl Process {
    pub fn start(command: &mut Command) -> Result<Self> {
        let child = command.stdin(Stdio::null()).stdout(Stdio::piped()).kill_on_drop(true).spawn();
        let mut child = child.with_context(|| format!("{:?} does not start", command.as_std().get_program()))?;
        let printed = BufReader::new(child.stdout.take().context("no output")?).lines();
        Ok(Self { child, printed })
    }

    /// Waits for a line that holds `marker`, and returns the rest of it.
    pub async fn printed_after(&mut self, marker: &str) -> Result<String> {
        while let Some(line) = timeout(PATIENCE, self.printed.next_line()).await.context("the server is silent")?? {
            if let Some((_, rest)) = line.split_once(marker) {
                return Ok(rest.to_owned());
            }
        }
        bail!("the server stopped before it printed {marker:?}")
    }

    pub fn resident_bytes(&self) -> Result<f64> {
        self.memory("VmRSS:")
    }

    /// The resident memory without the pages of the binary, which the system can drop and share.
    pub fn anonymous_bytes(&self) -> Result<f64> {
        self.memory("RssAnon:")
    }

    pub fn peak_resident_bytes(&self) -> Result<f64> {
        self.memory("VmHWM:")
    }

    /// Lowers the peak to what is resident now.
    pub fn forget_peak(&self) -> Result<()> {
        Ok(std::fs::write(format!("/proc/{}/clear_refs", self.id()?), "5")?)
    }

    /// Stops the server gracefully, so that it closes its database.
    pub async fn stop(mut self) -> Result<()> {
        kill_process(Pid::from_raw(self.id()?.try_into()?).context("no process id")?, Signal::TERM)?;
        let status = timeout(PATIENCE, self.child.wait()).await.context("the server does not stop")??;
        ensure!(status.success(), "the server ended with {status}");
        Ok(())
    }

    fn id(&self) -> Result<u32> {
        self.child.id().context("the server has stopped")
    }

    fn memory(&self, field: &str) -> Result<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.id()?))?;
        let kibibytes = status.lines().find_map(|line| line.strip_prefix(field)?.split_whitespace().next());
        Ok(kibibytes.context("the server has stopped")?.parse::<f64>()? * 1024.0)
    }
}

/// Runs a command to its end, and returns what it printed. It must succeed.
pub async fn output_of(command: &mut Command) -> Result<String> {
    let program = command.as_std().get_program().to_owned();
    let output = timeout(LONGEST_COMMAND, command.stdin(Stdio::null()).kill_on_drop(true).output()).await;
    let output = output.with_context(|| format!("{program:?} takes too long"))?;
    let output = output.with_context(|| format!("{program:?} does not start"))?;
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    ensure!(output.status.success(), "{program:?} failed:\n{printed}{}", String::from_utf8_lossy(&output.stderr));
    Ok(printed)
}
