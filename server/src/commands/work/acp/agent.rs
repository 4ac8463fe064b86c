//! The agent's process, and all that it may do while the worker waits for one of its answers.

use std::io;
use std::time::Duration;

use muster_model::runs::RunStatus;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tokio::time::{Instant, sleep_until, timeout};

use super::super::attempt::Attempt;
use super::super::process::Process;
use super::super::reporter::Reporter;
use super::failure::Failure;
use super::log::Log;
use super::permission::{Permissions, Rejection};
use super::protocol::{INVALID_PARAMETERS, Notice, PermissionRequest, TurnEnd, UNKNOWN_METHOD, Update};
use super::transcript::Transcript;
use super::wire::{Message, Wire};

/// Longer than agents let a command of theirs run by default, since some say nothing meanwhile.
const USUAL_SILENCE_LIMIT: Duration = Duration::from_secs(15 * 60);
/// The time for each way of ending it, from the politest. A stopped agent must be gone within two seconds.
const TO_CANCEL: Duration = Duration::from_millis(500);
const TO_EXIT: Duration = Duration::from_millis(300);
const TO_TERMINATE: Duration = Duration::from_millis(500);
/// For an agent that has ended its turn by itself. Claude Code saves its session's cost only as it exits, and without
/// that the next run's total would count from an older one.
const TO_EXIT_IN_PEACE: Duration = Duration::from_secs(5);
/// Its exit and the end of its output come in either order. This is how long the second may take.
const LAST_WORDS: Duration = Duration::from_secs(1);

pub(super) struct Agent<'a> {
    pub transcript: Transcript<'a>,
    permissions: Permissions<'a>,
    reporter: &'a Reporter,
    process: Process,
    wire: Wire,
    log: Log,
    silence_limit: Duration,
    /// The session whose turn is going on.
    busy_session: Option<String>,
}

pub(super) struct Turn {
    pub stop_reason: String,
    pub rejections: Vec<Rejection>,
}

impl<'a> Agent<'a> {
    pub async fn start(attempt: &'a Attempt<'a>) -> io::Result<Self> {
        let (process, pipes) = Process::start(&attempt.settings.command, attempt.folder, attempt.variables).await?;
        Ok(Self {
            transcript: Transcript::new(&attempt.reporter, attempt.folder),
            permissions: Permissions::new(attempt),
            reporter: &attempt.reporter,
            process,
            wire: Wire::new(pipes.stdin, pipes.stdout),
            log: Log::follow(pipes.stderr, attempt.token.clone()),
            silence_limit: attempt.settings.silence_limit.map_or(USUAL_SILENCE_LIMIT, Duration::from_secs),
            busy_session: None,
        })
    }

    pub async fn take_turn(&mut self, session: &str, prompt: &str) -> Result<Turn, Failure> {
        self.transcript.begin_turn();
        self.busy_session = Some(session.to_owned());
        let params = json!({ "sessionId": session, "prompt": [{ "type": "text", "text": prompt }] });
        let end: TurnEnd = self.request("session/prompt", params).await?;
        self.busy_session = None;
        self.transcript.count_tokens(end.usage["totalTokens"].as_i64().unwrap_or(0));
        Ok(Turn { stop_reason: end.stop_reason, rejections: self.permissions.end_turn(&self.wire) })
    }

    pub async fn request<T: DeserializeOwned>(&mut self, method: &'static str, params: Value) -> Result<T, Failure> {
        let asked = self.wire.request(method, params);
        loop {
            match self.listen().await? {
                Message::Response { id, result } if id == asked => {
                    let result = result.map_err(|error| Failure::Refused { method, error })?;
                    return serde_json::from_value(result).map_err(|error| Failure::odd_answer(method, error));
                }
                Message::Request { id, method, params } => self.serve(id, &method, params),
                // The protocol keeps gaining kinds of updates, so one that cannot be read is no failure.
                Message::Notification { method, params } if method == "session/update" => {
                    if let Ok(Notice { update }) = serde_json::from_value(params) {
                        self.transcript.record(update);
                    }
                }
                Message::Response { .. } | Message::Notification { .. } => {}
            }
        }
    }

    /// Cancels any turn, and books what the agent then says that it has spent.
    pub async fn wind_down(&mut self) {
        // Agents run their commands in process groups of their own, which only they can end.
        if !self.cancel_turn() {
            return;
        }
        let last_words = async {
            while let Ok(Some(message)) = self.wire.receive().await {
                match message {
                    Message::Notification { params, .. } => {
                        if let Ok(Notice { update: usage @ Update::Usage { .. } }) = serde_json::from_value(params) {
                            self.transcript.record(usage);
                        }
                    }
                    Message::Request { .. } => {}
                    Message::Response { result, .. } => {
                        if let Some(tokens) = result.ok().and_then(|end| end["usage"]["totalTokens"].as_i64()) {
                            self.transcript.count_tokens(tokens);
                        }
                        break;
                    }
                }
            }
        };
        let _ = timeout(TO_CANCEL, last_words).await;
    }

    /// Call it after [`Self::wind_down`]. Returns the end of what the agent wrote to standard error.
    pub async fn stop(mut self, is_in_a_hurry: bool) -> String {
        self.wire.close();
        let _ = timeout(if is_in_a_hurry { TO_EXIT } else { TO_EXIT_IN_PEACE }, self.process.end_of_all()).await;
        self.process.stop_all_gently(TO_TERMINATE).await;
        self.log.into_tail().await
    }

    /// Waits for its next message, and passes on people's answers meanwhile.
    async fn listen(&mut self) -> Result<Message, Failure> {
        loop {
            let is_waiting = self.permissions.is_waiting();
            let deadline = Instant::now().checked_add(self.silence_limit).filter(|_| !is_waiting);
            tokio::select! {
                biased;
                answer = self.permissions.answer() => {
                    let has_words = self.permissions.settle(&answer.ok_or(Failure::Unasked)?, &self.wire);
                    // An answer to the agent has no place for words, so they need a turn of their own.
                    if has_words {
                        self.cancel_turn();
                    }
                }
                message = self.wire.receive() => {
                    if let Some(message) = message? {
                        return Ok(message);
                    }
                    let status = timeout(LAST_WORDS, self.process.exit()).await;
                    return Err(Failure::Ended(status.ok().and_then(Result::ok)));
                }
                status = self.process.exit() => return match timeout(LAST_WORDS, self.wire.receive()).await {
                    Ok(Ok(Some(message))) => Ok(message),
                    Ok(Err(failure)) => Err(failure),
                    _ => Err(Failure::Ended(status.ok())),
                },
                () = sleep_until(deadline.unwrap_or_else(Instant::now)), if deadline.is_some() => {
                    // It may have asked something through MCP or `muster ask`, which only the server knows.
                    if self.reporter.send().await.is_ok_and(|status| status != Some(RunStatus::Waiting)) {
                        return Err(Failure::Silent(self.silence_limit));
                    }
                }
            }
        }
    }

    fn serve(&mut self, id: Value, method: &str, params: Value) {
        if method != "session/request_permission" {
            return self.wire.refuse(&id, UNKNOWN_METHOD, "Muster's worker does not offer this method.");
        }
        match serde_json::from_value::<PermissionRequest>(params) {
            Ok(request) => {
                let call = self.transcript.change_call(request.tool_call);
                self.permissions.consider(id, call, &request.options, &self.wire);
            }
            Err(error) => self.wire.refuse(&id, INVALID_PARAMETERS, &error.to_string()),
        }
    }

    /// Returns whether a turn was going on.
    fn cancel_turn(&mut self) -> bool {
        let Some(session) = &self.busy_session else { return false };
        self.wire.notify("session/cancel", json!({ "sessionId": session }));
        self.permissions.cancel_turn(&self.wire);
        true
    }
}
