//! One run, as a driver sees it.

use std::cell::RefCell;
use std::collections::HashSet;
use std::future::pending;
use std::path::Path;
use std::time::Duration;

use muster_model::accounts::Secret;
use muster_model::comments::Comment;
use muster_model::decisions::NewQuestion;
use muster_model::ids::{CommentId, Id};
use muster_model::limits;
use muster_model::runs::AgentRun;
use muster_model::tasks::Task;
use tokio::time::timeout;

use super::holding::Alarm;
use super::input::Input;
use super::masker::Masker;
use super::output::shortened;
use super::reporter::{Reporter, storable};
use super::{Work, Worker};
use crate::client::is_temporary;

/// A question, or a further turn, waits this long for the steps before it.
const LONGEST_FLUSH: Duration = Duration::from_secs(5);

pub(super) struct Attempt<'a> {
    pub settings: &'a Work,
    pub run: &'a AgentRun,
    pub task: &'a Task,
    /// The run's own.
    pub token: &'a Secret,
    /// What the run may spend, if a budget applies.
    pub allowance_micros: Option<i64>,
    pub input: &'a Input,
    /// Where the command runs, as an absolute path.
    pub folder: &'a Path,
    pub variables: &'a [(&'static str, Option<String>)],
    /// For what a driver keeps between this agent's runs. It may not exist yet.
    pub state_folder: &'a Path,
    pub reporter: Reporter,
    pub worker: &'a Worker,
    pub alarm: &'a Alarm,
    /// The comments that the driver has been given.
    pub known_comments: RefCell<HashSet<CommentId>>,
}

/// The texts are Markdown.
pub(super) enum Outcome {
    Finished {
        summary: String,
    },
    Failed {
        reason: String,
    },
    /// The agent has stopped itself at the run's allowance, with its work unfinished.
    AtItsCap,
    Interrupted,
}

impl Attempt<'_> {
    /// Asks, and waits through outages. `None` if the decision was cancelled or refused.
    pub async fn ask(&self, question: NewQuestion) -> Option<String> {
        let _ = timeout(LONGEST_FLUSH, self.reporter.flush()).await;
        let text = shortened(&Masker::whole(&storable(&question.text)), limits::QUESTION);
        let answer = self.worker.client.ask(self.run.id.as_str(), &NewQuestion { text, ..question }).await;
        answer.inspect_err(|error| say!("#{} could not ask its question. {error}", self.task.number)).ok()?
    }

    /// Reports the usage so far before more is spent. It never returns if the run is over, as when that usage has
    /// crossed a budget, so await it beside [`Self::interrupted`].
    pub async fn report_before_going_on(&self) {
        let last_word = async { self.reporter.flush().await.and(self.reporter.send().await) };
        let is_over = match timeout(LONGEST_FLUSH, last_word).await {
            Ok(Ok(status)) => status.is_some_and(|status| !status.is_open()),
            Ok(Err(error)) => !is_temporary(&error),
            Err(_) => false,
        };
        if is_over {
            pending::<()>().await;
        }
    }

    /// Comments by the requester or the sponsor that the driver has not been given yet, oldest first.
    pub async fn new_comments(&self) -> Vec<Comment> {
        let comments = self.alarm.or(self.worker.comments_on(&self.task.id)).await;
        let mut comments = comments.and_then(Result::ok).unwrap_or_default();
        let (steering, mut known) = ([&self.run.requester_id, &self.run.sponsor_id], self.known_comments.borrow_mut());
        comments.retain(|comment| steering.contains(&&comment.author_id) && known.insert(comment.id.clone()));
        comments
    }

    /// Resolves when the run has ended, access is lost, or the worker is asked to stop.
    pub async fn interrupted(&self) {
        self.alarm.rung().await;
    }
}
