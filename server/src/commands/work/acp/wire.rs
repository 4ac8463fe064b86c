//! JSON-RPC over the agent's standard input and output, a message to a line.

use serde::Deserialize;
use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::{ChildStdin, ChildStdout};
use tokio::sync::mpsc;

use super::failure::Failure;
use super::protocol::RpcError;

pub(super) const LONGEST_LINE: usize = 16 * 1024 * 1024;
/// An agent that leaves so many messages unread has stopped reading, and further ones are dropped.
const MOST_UNREAD: usize = 1000;

pub(super) enum Message {
    Request { id: Value, method: String, params: Value },
    Notification { method: String, params: Value },
    Response { id: Value, result: Result<Value, RpcError> },
}

#[derive(Deserialize)]
struct Envelope {
    id: Option<Value>,
    method: Option<String>,
    #[serde(default)]
    params: Value,
    #[serde(default)]
    result: Value,
    error: Option<RpcError>,
}

pub(super) struct Wire {
    outgoing: Option<mpsc::Sender<String>>,
    incoming: BufReader<ChildStdout>,
    line: Vec<u8>,
    requests: u64,
}

impl Wire {
    pub fn new(mut stdin: ChildStdin, stdout: ChildStdout) -> Self {
        // Writing has a task of its own, or a long prompt and a talkative agent would wait for each other.
        let (outgoing, mut lines) = mpsc::channel::<String>(MOST_UNREAD);
        tokio::spawn(async move {
            while let Some(line) = lines.recv().await
                && stdin.write_all(line.as_bytes()).await.is_ok()
            {}
        });
        Self { outgoing: Some(outgoing), incoming: BufReader::new(stdout), line: Vec::new(), requests: 0 }
    }

    /// Returns the id that the response will have.
    pub fn request(&mut self, method: &str, params: Value) -> u64 {
        self.requests += 1;
        self.send(json!({ "id": self.requests, "method": method, "params": params }));
        self.requests
    }

    pub fn notify(&self, method: &str, params: Value) {
        self.send(json!({ "method": method, "params": params }));
    }

    pub fn respond(&self, id: &Value, result: Value) {
        self.send(json!({ "id": id, "result": result }));
    }

    pub fn refuse(&self, id: &Value, code: i64, message: &str) {
        self.send(json!({ "id": id, "error": { "code": code, "message": message } }));
    }

    /// Ends the agent's input, which asks it to exit.
    pub fn close(&mut self) {
        self.outgoing = None;
    }

    /// None once the agent has closed its output. Safe to cancel.
    pub async fn receive(&mut self) -> Result<Option<Message>, Failure> {
        loop {
            let room = (LONGEST_LINE + 1).saturating_sub(self.line.len());
            let _ = (&mut self.incoming).take(room as u64).read_until(b'\n', &mut self.line).await;
            let line = std::mem::take(&mut self.line);
            if line.len() > LONGEST_LINE {
                return Err(Failure::HugeLine);
            }
            // A last line that was cut short is the mark of a crash, and the crash is what to report.
            if !line.ends_with(b"\n") {
                return Ok(parse(&line));
            }
            if !line.trim_ascii().is_empty() {
                let rubbish = || Failure::Rubbish(String::from_utf8_lossy(&line).into_owned());
                return parse(&line).map(Some).ok_or_else(rubbish);
            }
        }
    }

    fn send(&self, mut message: Value) {
        message["jsonrpc"] = json!("2.0");
        if let Some(outgoing) = &self.outgoing {
            let _ = outgoing.try_send(format!("{message}\n"));
        }
    }
}

fn parse(line: &[u8]) -> Option<Message> {
    let Envelope { id, method, params, result, error } = serde_json::from_slice(line).ok()?;
    match (id, method) {
        (Some(id), Some(method)) => Some(Message::Request { id, method, params }),
        (None, Some(method)) => Some(Message::Notification { method, params }),
        (Some(id), None) => Some(Message::Response { id, result: error.map_or(Ok(result), Err) }),
        (None, None) => None,
    }
}
