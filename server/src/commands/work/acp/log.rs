//! The agent's standard error. It goes to the worker's own, and its end helps to explain a failure.

use std::collections::VecDeque;
use std::time::Duration;

use muster_model::accounts::Secret;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::ChildStderr;
use tokio::sync::watch;
use tokio::task::JoinHandle;
use tokio::time::timeout;

use super::text::clipped;

const KEPT_LINES: usize = 20;
const KEPT_OF_A_LINE: usize = 500;
/// A longer line is taken in pieces.
const LONGEST_LINE: u64 = 64 * 1024;
/// A process that left the agent's group may hold the pipe open for ever.
const PATIENCE: Duration = Duration::from_millis(100);

pub(super) struct Log {
    reading: JoinHandle<()>,
    tail: watch::Receiver<VecDeque<String>>,
}

impl Log {
    pub fn follow(stderr: ChildStderr, token: Secret) -> Self {
        let (kept, tail) = watch::channel(VecDeque::new());
        let reading = tokio::spawn(async move {
            let (mut stderr, mut bytes) = (BufReader::new(stderr), Vec::new());
            while let Ok(1..) = (&mut stderr).take(LONGEST_LINE).read_until(b'\n', &mut bytes).await {
                // Agents log their configuration, which holds the token.
                let line = String::from_utf8_lossy(&bytes).replace(token.expose(), "mst_run_…");
                bytes.clear();
                kept.send_modify(|lines| {
                    lines.push_back(clipped(line.trim_end(), KEPT_OF_A_LINE));
                    lines.drain(..lines.len().saturating_sub(KEPT_LINES));
                });
                let _ = tokio::io::stderr().write_all(line.as_bytes()).await;
            }
        });
        Self { reading, tail }
    }

    pub async fn into_tail(mut self) -> String {
        let _ = timeout(PATIENCE, &mut self.reading).await;
        self.reading.abort();
        Vec::from(self.tail.borrow().clone()).join("\n")
    }
}
