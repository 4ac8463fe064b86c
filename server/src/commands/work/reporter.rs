//! Tells the server what a run does. Steps are masked and queued at once, and sent as the network allows.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use muster_model::ids::{CommentId, Id, RunId};
use muster_model::runs::steps::{CallState, NewSteps, StepKind, StepReceipt};
use muster_model::runs::{AgentRun, RunStatus, Usage};
use muster_model::{Error, ErrorCode, Result};
use reqwest::Method;
use tokio::sync::Notify;
use tokio::time::{sleep, timeout};

use super::backlog::Backlog;
use super::masker::Masker;
use crate::client::{Client, hold_asked_by, is_temporary};

/// What comes within this time after a post goes into one post.
const GATHERING: Duration = Duration::from_millis(100);
/// Without steps, an empty post says this often that the worker lives.
const HEARTBEAT: Duration = Duration::from_secs(15);
const PAUSE_AFTER_A_FAILURE: Duration = Duration::from_secs(1);
/// A connection that died in silence is given up after this time.
const LONGEST_POST: Duration = Duration::from_secs(30);
const LONGEST_NAME_OF_A_CALL: usize = 200;

#[derive(Clone)]
pub(super) struct Reporter(Arc<Shared>);

struct Shared {
    client: Client,
    run_id: RunId,
    queued: Mutex<Queued>,
    has_news: Notify,
}

struct Queued {
    backlog: Backlog,
    /// One for each kind that comes in pieces, since a piece of another kind may come in the middle of a secret.
    maskers: [(StepKind, Masker); 3],
    has_had_usage_refused: bool,
}

impl Reporter {
    pub fn new(client: &Client, run: &AgentRun) -> Self {
        let maskers = [StepKind::Thought, StepKind::Message, StepKind::Output].map(|kind| (kind, Masker::default()));
        let queued =
            Mutex::new(Queued { backlog: Backlog::after(run.last_step), maskers, has_had_usage_refused: false });
        Self(Arc::new(Shared { client: client.clone(), run_id: run.id.clone(), queued, has_news: Notify::new() }))
    }

    /// For a message, a thought or output.
    pub fn stream(&self, kind: StepKind, piece: &str) {
        self.change(|Queued { backlog, maskers, .. }| {
            if let Some((_, masker)) = maskers.iter_mut().find(|(of, _)| *of == kind) {
                backlog.append(kind, &masker.push(&storable(piece)));
            }
        });
    }

    /// For output that the caller has cleaned and masked.
    pub fn masked_output(&self, piece: &str) {
        self.change(|queued| queued.backlog.append(StepKind::Output, piece));
    }

    pub fn plan(&self, text: &str) {
        self.change(|queued| queued.backlog.replace(StepKind::Plan, None, &Masker::whole(&storable(text))));
    }

    /// `text` is the whole text of the call each time.
    pub fn tool(&self, call: &str, state: CallState, text: &str) {
        let (call, text) = (name_of_a_call(call), Masker::whole(&storable(text)));
        self.change(|queued| queued.backlog.replace(StepKind::Tool, Some((&call, state)), &text));
    }

    /// Of this run, so far.
    pub fn usage(&self, usage: Usage) {
        self.change(|queued| queued.backlog.usage = Some(usage));
    }

    pub fn read_comment(&self, id: &CommentId) {
        self.change(|queued| queued.backlog.read_comment_id = Some(id.to_string()));
    }

    /// No more pieces will come.
    pub fn finish(&self) {
        self.change(|Queued { backlog, maskers, .. }| {
            maskers.iter_mut().for_each(|(kind, masker)| backlog.append(*kind, &masker.finish()));
        });
    }

    /// Sends steps as they come, through any outage. Returns only when the server takes no more for this run.
    pub async fn keep_sending(&self) -> Error {
        loop {
            if self.is_up_to_date() {
                let has_news = timeout(HEARTBEAT, self.0.has_news.notified()).await.is_ok();
                if has_news && self.is_up_to_date() {
                    continue;
                }
            }
            let pause = match self.send().await {
                Ok(_) if self.queued().backlog.has_a_full_batch() => continue,
                Ok(_) => GATHERING,
                Err(error) if is_temporary(&error) => hold_asked_by(&error).unwrap_or(PAUSE_AFTER_A_FAILURE),
                Err(error) => return error,
            };
            sleep(pause).await;
        }
    }

    pub async fn flush(&self) -> Result<()> {
        while !self.is_up_to_date() {
            self.send().await?;
        }
        Ok(())
    }

    /// Posts one batch, which may be empty, and returns the run's status if the server told it. Several calls may
    /// overlap, and any may be cancelled, because the server ignores a step that it has.
    pub async fn send(&self) -> Result<Option<RunStatus>> {
        let batch = self.queued().backlog.batch();
        let mut answer = self.post(&batch).await;
        // The server has taken nothing of such a batch, and only its usage is at fault.
        if let Err(error) = &answer
            && batch.usage.is_some()
            && error.details.fields.keys().any(|field| field.starts_with("usage"))
        {
            if !std::mem::replace(&mut self.queued().has_had_usage_refused, true) {
                say!("The server refused the usage that the agent reported, which is left out. {error}");
            }
            answer = self.post(&NewSteps { usage: None, ..batch.clone() }).await;
        }
        let status = match answer {
            Ok(receipt) => Some(receipt.status),
            // Sending these again would hold up all that follow.
            Err(error) if matches!(error.code, ErrorCode::Malformed | ErrorCode::Invalid | ErrorCode::TooLarge) => {
                say!("The server refused {} steps, which are left out. {error}", batch.steps.len());
                None
            }
            Err(error) => return Err(error),
        };
        self.queued().backlog.acknowledge(&batch);
        Ok(status)
    }

    /// Posts the usage that the server has not acknowledged, by itself. A run that has ended still takes that, though
    /// the answer may be a refusal.
    pub async fn send_last_usage(&self) -> Result<()> {
        let Some(usage) = self.queued().backlog.usage else { return Ok(()) };
        let batch = NewSteps { usage: Some(usage.into()), ..NewSteps::default() };
        match self.post(&batch).await {
            Err(error) if is_temporary(&error) => return Err(error),
            _ => self.queued().backlog.acknowledge(&batch),
        }
        Ok(())
    }

    async fn post(&self, batch: &NewSteps) -> Result<StepReceipt> {
        let Shared { client, run_id, .. } = &*self.0;
        let post = client.api(Method::POST, &["runs", run_id.as_str(), "steps"]);
        client.send(post.timeout(LONGEST_POST).json(batch)).await
    }

    fn is_up_to_date(&self) -> bool {
        self.queued().backlog.is_empty()
    }

    fn change(&self, change: impl FnOnce(&mut Queued)) {
        change(&mut self.queued());
        self.0.has_news.notify_one();
    }

    fn queued(&self) -> MutexGuard<'_, Queued> {
        self.0.queued.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The server takes no text with a NUL in it.
pub(super) fn storable(text: &str) -> String {
    text.replace('\0', "")
}

/// The server would refuse a whole batch for one name that is long or has a line break, so such a name is hashed.
fn name_of_a_call(call: &str) -> String {
    if call.len() <= LONGEST_NAME_OF_A_CALL && call.bytes().all(|byte| byte.is_ascii_graphic()) {
        return call.to_owned();
    }
    let mut hasher = DefaultHasher::new();
    call.hash(&mut hasher);
    format!("{:x}", hasher.finish())
}
