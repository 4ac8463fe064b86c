//! One run, as a driver sees it.

use std::cell::RefCell;
use std::collections::HashSet;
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

/// A question waits this long for the steps that led to it.
const LONGEST_FLUSH: Duration = Duration::from_secs(5);

pub(super) struct Attempt<'a> {
    pub settings: &'a Work,
    pub run: &'a AgentRun,
    pub task: &'a Task,
    /// The run's own.
    pub token: &'a Secret,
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
    Finished { summary: String },
    Failed { reason: String },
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
