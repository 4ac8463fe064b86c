//! Getting a finished result to the server, whatever became of the claim meanwhile.

use anyhow::Result;
use muster_model::comments::Comment;
use muster_model::ids::Id;
use muster_model::tasks::{ActionInput, Task, TaskStatus};
use muster_model::{Error, ErrorCode, Keyed};
use serde_json::{Value, json};

use super::Worker;
use super::unsent::{Report, ReportFile};

const LATE: &str = "This result was ready only after the agent had lost the task.";

struct Delivery<'a> {
    worker: &'a Worker,
    report: Report,
    file: Option<ReportFile>,
}

impl Worker {
    pub(super) async fn deliver(&self, report: Report) -> Result<()> {
        Delivery { worker: self, file: self.unsent.save(&report), report }.run(false).await
    }

    pub(super) async fn deliver_leftovers(&self) -> Result<()> {
        for (report, file) in self.unsent.leftovers().into_iter().take_while(|_| !self.stop.is_asked_for()) {
            say!("Sending the result of #{}, which an earlier worker left.", report.number);
            Delivery { worker: self, report, file: Some(file) }.run(true).await?;
        }
        Ok(())
    }
}

/// A worker carries on after it loses a task, but stops with an error when it loses all access.
pub(super) fn ends_all_access(error: &Error) -> bool {
    matches!(error.code, ErrorCode::Unauthenticated | ErrorCode::Suspended)
}

impl Delivery<'_> {
    async fn run(mut self, is_leftover: bool) -> Result<()> {
        let worker = self.worker;
        let outcome = worker.stop.soon_or(self.send(is_leftover)).await;
        let Self { report: Report { number, comment, .. }, file, .. } = self;
        let is_final = matches!(&outcome, Some(Err(error)) if !ends_all_access(error));
        match (&outcome, file) {
            (Some(Ok(())), file) => file.into_iter().for_each(ReportFile::delete),
            (_, None) => say!("The result of #{number} was neither sent nor saved. It is:\n{comment}"),
            (_, Some(file)) if is_final => say!("The result of #{number} is kept in {}.", file.set_aside().display()),
            (_, Some(file)) => say!("The result of #{number} waits in {} for the next start.", file.path.display()),
        }
        match outcome {
            Some(Err(error)) if is_final => say!("#{number} took neither the result nor a comment. {error}"),
            Some(Err(error)) => return Err(error.into()),
            _ => {}
        }
        Ok(())
    }

    async fn send(&mut self, is_leftover: bool) -> muster_model::Result<()> {
        // A leftover may be older than the agent's present claim on its task, so the task is read first.
        if !is_leftover && unless_refused(self.submit().await)?.is_some() {
            return Ok(());
        }
        let (worker, id) = (self.worker, self.report.task_id.to_string());
        let task: Task = worker.retry(async || worker.client.get(&["tasks", &id]).await).await?;
        if task.attempts == self.report.attempts {
            let is_held = match task.status {
                TaskStatus::Todo => unless_refused(self.claim_again().await)?.is_some(),
                status => status == TaskStatus::InProgress,
            };
            if is_held && unless_refused(self.submit().await)?.is_some() {
                return Ok(());
            }
        }
        self.post_as_comment().await
    }

    async fn submit(&self) -> muster_model::Result<()> {
        let Self { worker, report, .. } = self;
        let input = ActionInput { comment: Some(report.comment.clone()), ..ActionInput::default() };
        let path = ["tasks", report.task_id.as_str(), report.action.key()];
        let submit = async || {
            let outcome = worker.client.post_once::<Task>(&report.key, &path, &input).await;
            // A rate limit may outlast the lease. It does not apply to renewing, and is tried each minute.
            if outcome.as_ref().is_err_and(|error| error.code == ErrorCode::RateLimited) {
                let _ = worker.renew(&report.task_id).await;
            }
            outcome
        };
        let task = worker.retry(submit).await?;
        say!("#{} is now: {}.", task.number, task.status.label());
        Ok(())
    }

    async fn claim_again(&mut self) -> muster_model::Result<()> {
        let (worker, report) = (self.worker, &mut self.report);
        let (key, path) = (format!("{}-{}", report.key, report.attempts), ["tasks", report.task_id.as_str(), "claim"]);
        let task: Task = worker.retry(async || worker.client.post_once(&key, &path, &json!({})).await).await?;
        report.attempts = task.attempts;
        self.file = worker.unsent.save(report).or(self.file.take());
        Ok(())
    }

    async fn post_as_comment(&self) -> muster_model::Result<()> {
        let Self { worker, report, .. } = self;
        let path = ["tasks", report.task_id.as_str(), "comments"];
        // A key holds for one token and one day, so the comments tell whether an earlier try got through.
        let comments: Vec<Comment> = worker.retry(async || worker.client.all(&path, &()).await).await?;
        let body = format!("{LATE}\n\n{}", report.comment);
        let is_this = |comment: &Comment| {
            comment.author.id == worker.agent_id && [&report.comment, &body].contains(&&comment.body)
        };
        if comments.iter().any(is_this) {
            say!("#{} has this result already.", report.number);
            return Ok(());
        }
        let (key, input) = (format!("{}-comment", report.key), json!({ "body": body }));
        worker.retry(async || worker.client.post_once::<Value>(&key, &path, &input).await).await?;
        say!("#{} is no longer this worker's, so the result is a comment there.", report.number);
        Ok(())
    }
}

/// `None` for a refusal after which another way can be tried.
fn unless_refused<T>(outcome: muster_model::Result<T>) -> muster_model::Result<Option<T>> {
    match outcome {
        Err(error) if ends_all_access(&error) => Err(error),
        outcome => Ok(outcome.ok()),
    }
}
