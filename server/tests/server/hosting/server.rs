//! A running `muster serve`, and what can be seen of it from outside.

use tempfile::NamedTempFile;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::process::Command;
use tokio::time::timeout;

use super::{TASKS, eventually};
use crate::commands::host::{Running, start};
use crate::support::{Agent, Client, PATIENCE, Wire};

pub const WITH_METRICS: (&str, &str) = ("MUSTER_METRICS_LISTEN", "127.0.0.1:0");

pub struct Server {
    pub process: Running,
    pub wire: Wire,
    pub metrics: Option<Wire>,
    pub log: Log,
    /// An SQL fragment that selects this server's connections from PostgreSQL's list.
    pub connections: String,
}

/// A server's log. Its last lines are shown if the test fails.
pub struct Log(NamedTempFile);

impl Server {
    pub async fn start(mut serve: Command, settings: &[(&str, &str)]) -> Self {
        let log = Log(NamedTempFile::new().expect("a temporary file"));
        let name = log.0.path().file_name().expect("a name").to_string_lossy().into_owned();
        serve.envs(settings.iter().copied()).env("PGAPPNAME", &name).stderr(log.0.reopen().expect("the log opens"));
        let mut process = start(&mut serve).await;
        let metrics = if settings.contains(&WITH_METRICS) { Some(Wire::to(&process.next_url().await)) } else { None };
        let connections = format!("pg_stat_activity WHERE application_name = '{name}'");
        Self { wire: Wire::to(&process.url), process, metrics, log, connections }
    }

    pub fn carry(&self, client: &Client) -> Client {
        self.wire.carry(client)
    }

    pub async fn read_metrics(&self) -> String {
        let metrics = self.metrics.as_ref().expect("metrics are on");
        rest_of(send(metrics, "GET /metrics HTTP/1.0\r\n\r\n").await).await
    }

    pub async fn wait_for_listeners(&self, count: usize) {
        let line = format!("muster_live_listeners {count}\n");
        eventually(&line, async || self.read_metrics().await.contains(&line)).await;
    }
}

impl Log {
    pub fn text(&self) -> String {
        std::fs::read_to_string(self.0.path()).unwrap_or_default()
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let text = self.text();
            let lines: Vec<_> = text.lines().collect();
            eprintln!("The server's log ends:\n{}", lines[lines.len().saturating_sub(15)..].join("\n"));
        }
    }
}

/// The headers of a request that creates a task, without the empty line that ends them.
pub fn task_headers(agent: &Agent, length: usize) -> String {
    format!(
        "POST /api/v1/{TASKS} HTTP/1.1\r\nHost: muster.example.com\r\nConnection: close\r\n\
         Authorization: Bearer {}\r\nContent-Length: {length}\r\n",
        agent.token
    )
}

/// Connects and sends raw text. Errors are ignored, since the server may hang up before it has read all.
pub async fn send(wire: &Wire, text: &str) -> TcpStream {
    let mut stream = wire.connect().await;
    let _ = timeout(PATIENCE, stream.write_all(text.as_bytes())).await.expect("the server reads or hangs up");
    stream
}

/// What arrives until the server hangs up.
pub async fn rest_of(mut stream: TcpStream) -> String {
    let mut answer = Vec::new();
    let _ = timeout(PATIENCE, stream.read_to_end(&mut answer)).await.expect("the server hangs up");
    String::from_utf8_lossy(&answer).into_owned()
}
