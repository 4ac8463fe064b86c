//! Getting a finished result to the server, whatever became of the claim meanwhile.

use std::time::Duration;

use anyhow::Result;
use muster_model::agents::Waiting;
use muster_model::approvals::{Approval, ApprovalStatus};
use muster_model::comments::Comment;
use muster_model::ids::{DecisionId, Id, RunId};
use muster_model::runs::{AgentRun, RunStatus};
use muster_model::tasks::machine::TaskAction;
use muster_model::tasks::{ActionInput, Task, TaskStatus};
use muster_model::{Error, ErrorCode, Keyed};
use reqwest::Method;
use serde_json::{Value, json};
use tokio::time::{MissedTickBehavior, interval};

use super::Worker;
use super::reporter::Reporter;
use super::unsent::{Report, ReportFile};

const LATE: &str = "This result was ready only after the agent had lost the task.";
const SECONDS_BETWEEN_RENEWALS: u32 = 45;

struct Delivery<'a> {
    worker: &'a Worker,
    report: Report,
    file: Option<ReportFile>,
    /// `None` for a result that an earlier worker left.
    steps: Option<&'a Reporter>,
}

impl Worker {
    pub(super) async fn deliver(&self, report: Report, steps: &Reporter) -> Result<()> {
        Delivery { worker: self, file: self.unsent.save(&report), report, steps: Some(steps) }.run().await
    }

    pub(super) async fn deliver_leftovers(&self) -> Result<()> {
        for (report, file) in self.unsent.leftovers().into_iter().take_while(|_| !self.stop.is_asked_for()) {
            say!("Sending the result of #{}, which an earlier worker left.", report.number);
            Delivery { worker: self, report, file: Some(file), steps: None }.run().await?;
        }
        Ok(())
    }
}

/// A worker carries on after it loses a task, but stops with an error when it loses all access.
pub(super) fn ends_all_access(error: &Error) -> bool {
    matches!(error.code, ErrorCode::Unauthenticated | ErrorCode::Suspended)
}

impl Delivery<'_> {
    async fn run(mut self) -> Result<()> {
        let worker = self.worker;
        let outcome = worker.stop.soon_or(self.send()).await;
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

    async fn send(&mut self) -> muster_model::Result<()> {
        let (worker, is_leftover) = (self.worker, self.steps.is_none());
        // A leftover may be older than the agent's present claim on its task, so the task is read first.
        if let Some(steps) = self.steps {
            // A run that has ended takes no more steps, so they go first.
            unless_refused(worker.retry(async || steps.flush().await).await)?;
            worker.retry(async || steps.send_last_usage().await).await?;
            if unless_refused(self.submit().await)?.is_some() {
                return Ok(());
            }
        }
        let run = self.own_run().await?;
        match &run {
            Some(run) if run.status == RunStatus::Submitted => return self.add_to_the_submission(run).await,
            // A command often fails because its run has ended, which is nothing to tell anyone.
            Some(AgentRun { status: RunStatus::Stopped | RunStatus::Released | RunStatus::Failed, .. })
                if self.report.action == TaskAction::Fail && !is_leftover =>
            {
                say!("#{} is no longer this worker's. Its run had ended before the command.", self.report.number);
                return Ok(());
            }
            _ => {}
        }
        let mut task = self.task_unless_taken_over().await?;
        if task.as_ref().is_some_and(|task| task.status == TaskStatus::InProgress) {
            if unless_refused(self.submit().await)?.is_some() {
                return Ok(());
            }
            // A lease that has run out may be ended only by that try.
            task = self.task_unless_taken_over().await?;
        }
        // Whoever ended a run under a living worker did not want its result to count.
        let may_claim_again = is_leftover || run.is_some_and(|run| run.status == RunStatus::Lapsed);
        if let Some(task) = task.filter(|task| may_claim_again && task.status == TaskStatus::Todo)
            && unless_refused(self.claim_again(&task).await)?.is_some()
            && unless_refused(self.submit().await)?.is_some()
        {
            return Ok(());
        }
        self.post_as_comment().await
    }

    /// `None` if the task has had another attempt since this result's.
    async fn task_unless_taken_over(&self) -> muster_model::Result<Option<Task>> {
        let Self { worker, report, .. } = self;
        let task: Task = worker.retry(async || worker.client.get(&["tasks", report.task_id.as_str()]).await).await?;
        let is_the_latest_run = report.run_id.is_none() || report.run_id == task.run_id;
        Ok((task.attempts == report.attempts && is_the_latest_run).then_some(task))
    }

    async fn own_run(&self) -> muster_model::Result<Option<AgentRun>> {
        let Self { worker, report, .. } = self;
        let Some(id) = &report.run_id else { return Ok(None) };
        unless_refused(worker.retry(async || worker.client.get(&["runs", id.as_str()]).await).await)
    }

    async fn submit(&self) -> muster_model::Result<()> {
        let Self { worker, report, .. } = self;
        let run_id = report.run_id.as_ref().map(RunId::to_string);
        let input = ActionInput { comment: Some(report.comment.clone()), run_id, ..ActionInput::default() };
        let path = ["tasks", report.task_id.as_str(), report.action.key()];
        let submit = async || {
            let outcome = worker.client.post_once::<Task>(&report.key, &path, &input).await;
            // A rate limit may outlast the lease. It does not apply to renewing, and is tried each minute.
            if outcome.as_ref().is_err_and(|error| error.code == ErrorCode::RateLimited) {
                let _ = worker.renew(&report.task_id, report.run_id.as_ref()).await;
            }
            outcome
        };
        let task = match worker.retry_after_any_pause(submit).await {
            Ok(task) => task,
            Err(error) => match &error.details.decision_id {
                Some(id) => self.once_decided(id).await?,
                None => return Err(error),
            },
        };
        say!("#{} is now: {}.", task.number, task.status.label());
        Ok(())
    }

    /// A rule holds the submission. Unless it is approved the task fails, or the next worker would only ask again.
    async fn once_decided(&self, id: &DecisionId) -> muster_model::Result<Task> {
        let Self { worker, report, .. } = self;
        say!("#{} is finished, and waits for a person to approve its submission.", report.number);
        let (path, waiting) = (["decisions", id.as_str()], Waiting { wait: Some(SECONDS_BETWEEN_RENEWALS) });
        let look = async || worker.client.send::<Approval>(worker.client.api(Method::GET, &path).query(&waiting)).await;
        // A server that is shutting down ends each wait at once.
        let mut looks = interval(Duration::from_millis(500));
        looks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let approval = loop {
            looks.tick().await;
            let approval = worker.retry(&look).await?;
            if approval.status != ApprovalStatus::Pending {
                break approval;
            }
            let _ = worker.renew(&report.task_id, report.run_id.as_ref()).await;
        };
        if approval.status == ApprovalStatus::Approved {
            return worker.retry(async || worker.client.get(&["tasks", report.task_id.as_str()]).await).await;
        }
        // The note is for the agent, and not for everyone who reads the task.
        let why = approval.note.or(approval.reason).unwrap_or_default();
        say!("The submission of #{} ended as: {}. {why}", report.number, approval.status.label());
        let comment = format!(
            "This result was not submitted. Its approval ended as: {}.\n\n{}",
            approval.status.key(),
            report.comment
        );
        let run_id = report.run_id.as_ref().map(RunId::to_string);
        let input = ActionInput { comment: Some(comment), run_id, ..ActionInput::default() };
        let (key, path) = (format!("{}-unapproved", report.key), ["tasks", report.task_id.as_str(), "fail"]);
        worker.retry_after_any_pause(async || worker.client.post_once(&key, &path, &input).await).await
    }

    /// Names the task's version. If another worker of this agent were faster, a bare claim would join that one's run.
    async fn claim_again(&mut self, task: &Task) -> muster_model::Result<()> {
        let (worker, report) = (self.worker, &mut self.report);
        let (key, path) = (format!("{}-v{}", report.key, task.version), ["tasks", task.id.as_str(), "claim"]);
        let input = ActionInput { version: Some(task.version), ..ActionInput::default() };
        let task: Task =
            worker.retry_after_any_pause(async || worker.client.post_once(&key, &path, &input).await).await?;
        (report.attempts, report.run_id) = (task.attempts, task.run_id);
        self.file = worker.unsent.save(report).or(self.file.take());
        Ok(())
    }

    /// The command has submitted with the run's token, or an earlier try of this result got through.
    async fn add_to_the_submission(&self, run: &AgentRun) -> muster_model::Result<()> {
        if let Some(note) = &self.report.branch_note {
            self.comment_unless(note, |comment| comment.created_at >= run.started_at && comment.body.ends_with(note))
                .await?;
        }
        say!("#{} was submitted by its run already.", self.report.number);
        Ok(())
    }

    async fn post_as_comment(&self) -> muster_model::Result<()> {
        let Report { number, comment: result, .. } = &self.report;
        let body = format!("{LATE}\n\n{result}");
        match self.comment_unless(&body, |comment| [result, &body].contains(&&comment.body)).await? {
            true => say!("#{number} is no longer this worker's, so the result is a comment there."),
            false => say!("#{number} has this result already."),
        }
        Ok(())
    }

    /// Posts `body` unless one of the agent's comments says it already, and returns whether it did.
    async fn comment_unless(&self, body: &str, says_it: impl Fn(&Comment) -> bool) -> muster_model::Result<bool> {
        let Self { worker, report, .. } = self;
        // A key holds for one token and one day, so the comments tell whether an earlier try got through.
        let comments = worker.comments_on(&report.task_id).await?;
        if comments.iter().any(|comment| comment.author.id == worker.agent_id && says_it(comment)) {
            return Ok(false);
        }
        let (key, path) = (format!("{}-comment", report.key), ["tasks", report.task_id.as_str(), "comments"]);
        let input = json!({ "body": body });
        worker.retry_after_any_pause(async || worker.client.post_once::<Value>(&key, &path, &input).await).await?;
        Ok(true)
    }
}

/// `None` for a refusal after which another way can be tried.
fn unless_refused<T>(outcome: muster_model::Result<T>) -> muster_model::Result<Option<T>> {
    match outcome {
        Err(error) if ends_all_access(&error) => Err(error),
        outcome => Ok(outcome.ok()),
    }
}
