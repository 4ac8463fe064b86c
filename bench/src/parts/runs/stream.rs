//! One run: a worker that posts its steps, and a person's socket on which they arrive.

use std::time::Duration;

use anyhow::{Context, Result};
use futures::StreamExt;
use serde::Deserialize;
use serde_json::json;
use tokio::net::TcpStream;
use tokio::time::{Instant, sleep_until, timeout_at};
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::tungstenite::client::IntoClientRequest;
use tokio_tungstenite::tungstenite::protocol::WebSocketConfig;
use tokio_tungstenite::{WebSocketStream, client_async_with_config};

use crate::client::Client;
use crate::parts::milliseconds;

pub const STEPS_A_SECOND: u32 = 10;
/// A step that has not arrived this long after the last was due counts as lost.
const TIME_OUT: Duration = Duration::from_secs(30);
const TEXT: &str = "The lens is held by three screws, and the second has a worn head. I will loosen the other two first, \
                    and then try the wider driver from the lower drawer on it, with the cloth beneath to catch it.";

#[derive(Deserialize)]
struct Batch {
    steps: Vec<Step>,
}

#[derive(Deserialize)]
struct Step {
    n: u32,
}

pub struct Stream {
    agent: Client,
    steps_path: String,
    socket: WebSocketStream<TcpStream>,
    last_step: u32,
}

impl Stream {
    pub async fn open(agent: Client, run: &str, watchers_cookie: &str) -> Result<Self> {
        let address = agent.origin.trim_start_matches("http://");
        let mut request = format!("ws://{address}/api/v1/runs/{run}/live").into_client_request()?;
        request.headers_mut().insert("cookie", watchers_cookie.try_into()?);
        // The default buffer is 128 KiB, and clearing it for each read would take time from the server.
        let config = WebSocketConfig::default().read_buffer_size(1024);
        let opening = client_async_with_config(request, TcpStream::connect(address).await?, Some(config));
        let (socket, _) = opening.await.context("a run's socket does not open")?;
        Ok(Self { agent, steps_path: format!("/api/v1/runs/{run}/steps"), socket, last_step: 0 })
    }

    /// Sends `count` more steps. Returns, for each that arrived, the milliseconds since it was due.
    pub async fn send_and_watch(mut self, first_due: Instant, count: u32) -> Result<(Self, Vec<f64>)> {
        let (first, last) = (self.last_step + 1, self.last_step + count);
        let due = |n: u32| first_due + Duration::from_secs(1) / STEPS_A_SECOND * n.saturating_sub(first);
        let sending = async {
            let mut next = first;
            while next <= last {
                sleep_until(due(next)).await;
                // Like a worker, it has one request under way, and sends together what came up meanwhile.
                let ready = (next..=last).take_while(|n| due(*n) <= Instant::now());
                let steps: Vec<_> = ready.map(|n| json!({ "n": n, "kind": "message", "text": TEXT })).collect();
                next += steps.len() as u32;
                self.agent.post(&self.steps_path, json!({ "steps": steps })).await?;
            }
            anyhow::Ok(())
        };
        let watching = async {
            let mut delays = Vec::new();
            while delays.len() < count as usize {
                let Ok(Some(message)) = timeout_at(due(last) + TIME_OUT, self.socket.next()).await else { break };
                if let Message::Text(frame) = message? {
                    let batch: Batch = serde_json::from_str(&frame)?;
                    delays.extend(batch.steps.iter().map(|step| milliseconds(due(step.n).elapsed())));
                }
            }
            anyhow::Ok(delays)
        };
        let ((), delays) = tokio::try_join!(sending, watching)?;
        Ok((Self { last_step: last, ..self }, delays))
    }
}
