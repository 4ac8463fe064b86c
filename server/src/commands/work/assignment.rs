//! One claimed task, from its input to its result.

use std::cell::RefCell;
use std::io;
use std::time::Duration;

use anyhow::{Context, Result};
use muster_core::random_secret;
use muster_model::ids::Id;
use muster_model::projects::Project;
use muster_model::runs::{AgentRun, StartedRun, WaitReason};
use muster_model::tasks::machine::TaskAction;
use muster_model::tasks::{ActionInput, Task};
use muster_model::{Error, ErrorCode, Keyed, limits};
use tokio::time::timeout;

use super::attempt::{Attempt, Outcome};
use super::delivery::ends_all_access;
use super::holding::{Alarm, Interruption};
use super::output::{fenced, shortened};
use super::reporter::{Reporter, storable};
use super::unsent::Report;
use super::worktree::Worktree;
use super::{Worker, acp, plain};
use crate::client::Listener;
use crate::commands::remote::RUN_TOKEN;

const NO_OUTPUT: &str = "Finished, with no output.";
/// Leaves room in a comment for the worker's own notes.
const LONGEST_RESULT: usize = limits::TEXT / 2;
/// For requests that are worth a try, but no wait through an outage.
const ONE_TRY: Duration = Duration::from_secs(2);

/// Why a driver gave no outcome.
enum Obstacle {
    NoInput(Error),
    CannotStart(io::Error),
}

/// What a run means for the worker's count of tasks.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tally {
    Ended,
    Failed,
    /// Its task waits in the queue for a budget or for the end of a pause, and is not counted yet.
    PutOff,
}

impl Worker {
    /// Runs the command on a task. `listener` has listened since before the claim.
    pub(super) async fn carry_out(&self, project: Project, started: &StartedRun, listener: Listener) -> Result<Tally> {
        let StartedRun { run, task, .. } = started;
        say!("Claimed {} #{}: {}", project.slug, task.number, task.title);
        let (reporter, alarm, mut worktree) = (Reporter::new(&self.client, run), Alarm::default(), None);
        let outcome = tokio::select! {
            biased;
            never = self.attend(run, &reporter, listener, &alarm) => match never {},
            outcome = Box::pin(self.drive(project, started, &reporter, &alarm, &mut worktree)) => outcome,
        };
        reporter.finish();
        let leave = async |loss: Option<Error>| self.leave(run, &reporter, loss).await;
        let (action, text) = match outcome {
            Ok(Outcome::Finished { summary }) => (TaskAction::SubmitReview, summary),
            // A service manager signals the command together with the worker, which is no failure of the task.
            Ok(Outcome::Failed { .. }) if self.stop.is_asked_for() => return leave(None).await,
            // Nor is it one if the command noticed the loss of its access before the worker did.
            Ok(Outcome::Failed { reason }) => match timeout(ONE_TRY, self.renew(&task.id, Some(&run.id))).await {
                Ok(Err(error)) if ends_all_access(&error) => return leave(Some(error)).await,
                Ok(Err(error)) if self.is_put_off(run, &error).await => return leave(Some(error)).await,
                _ => (TaskAction::Fail, reason),
            },
            Ok(Outcome::AtItsCap) => {
                say!("#{} has used its share of the budget.", task.number);
                return leave(None).await;
            }
            Ok(Outcome::Interrupted) => match alarm.cause() {
                Some(Interruption::SubmittedByItself) => (TaskAction::SubmitReview, String::new()),
                Some(Interruption::Lost(error)) => return leave(Some(error)).await,
                Some(Interruption::WorkerStopped) | None => return leave(None).await,
            },
            Err(Obstacle::NoInput(error)) => return leave(Some(error)).await,
            Err(Obstacle::CannotStart(error)) => {
                leave(None).await?;
                let program = self.settings.command[0].display();
                return Err(error).with_context(|| format!("{program} cannot be started; check its path and its mode"));
            }
        };
        let branch_note = match worktree {
            Some(worktree) => Some(worktree.into_note().await),
            None => None,
        };
        self.deliver(self.report(started, action, &text, branch_note), &reporter).await?;
        Ok(if action == TaskAction::Fail { Tally::Failed } else { Tally::Ended })
    }

    async fn drive(
        &self,
        project: Project,
        started: &StartedRun,
        reporter: &Reporter,
        alarm: &Alarm,
        worktree: &mut Option<Worktree>,
    ) -> Result<Outcome, Obstacle> {
        let StartedRun { run, task, token, allowance_micros } = started;
        let Some(input) = alarm.or(self.input(project, task)).await else { return Ok(Outcome::Interrupted) };
        let input = input.map_err(Obstacle::NoInput)?;
        if let Some(repository) = &self.repository {
            match alarm.or(repository.worktree_for(task)).await {
                Some(Ok(made)) => *worktree = Some(made),
                Some(Err(error)) => {
                    let cause = fenced(&format!("{error:#}"));
                    return Ok(Outcome::Failed { reason: format!("The task could not get its worktree.\n\n{cause}") });
                }
                None => return Ok(Outcome::Interrupted),
            }
        }
        let attempt = Attempt {
            settings: &self.settings,
            run,
            task,
            token,
            allowance_micros: *allowance_micros,
            input: &input,
            folder: worktree.as_ref().map_or(&self.folder, |worktree| &worktree.working_folder),
            variables: &self.variables(started),
            state_folder: &self.state_folder,
            reporter: reporter.clone(),
            worker: self,
            alarm,
            known_comments: RefCell::new(input.comments.iter().map(|comment| comment.id.clone()).collect()),
        };
        let outcome = if self.settings.acp { acp::drive(&attempt).await } else { plain::drive(&attempt).await };
        outcome.map_err(Obstacle::CannotStart)
    }

    fn variables(&self, started: &StartedRun) -> [(&'static str, Option<String>); 7] {
        let StartedRun { run, task, token, allowance_micros } = started;
        let in_dollars = |micros: i64| format!("{}.{:06}", micros / 1_000_000, micros % 1_000_000);
        [
            ("MUSTER_URL", Some(self.settings.remote.url.origin().ascii_serialization())),
            ("MUSTER_TASK_ID", Some(task.id.to_string())),
            ("MUSTER_RUN_ID", Some(run.id.to_string())),
            ("MUSTER_ALLOWANCE_MICROS", allowance_micros.map(|micros| micros.to_string())),
            ("MUSTER_ALLOWANCE_USD", allowance_micros.map(in_dollars)),
            (RUN_TOKEN, Some(token.expose().to_owned())),
            ("MUSTER_TOKEN", self.settings.pass_token.then(|| self.client.token().expose().to_owned())),
        ]
    }

    fn report(&self, started: &StartedRun, action: TaskAction, text: &str, branch_note: Option<String>) -> Report {
        let StartedRun { run, task, token, .. } = started;
        // The server masks tokens too, but this is also written to a file.
        let text = storable(text).replace(self.client.token().expose(), "mst_…").replace(token.expose(), "mst_…");
        let text = shortened(if text.trim().is_empty() { NO_OUTPUT } else { text.trim() }, LONGEST_RESULT);
        Report {
            task_id: task.id.clone(),
            number: task.number,
            attempts: task.attempts,
            action,
            comment: branch_note.iter().fold(text, |text, note| text + "\n\n" + note),
            key: random_secret().expose().to_owned(),
            run_id: Some(run.id.clone()),
            branch_note,
        }
    }

    /// Leaves a task without a result. It is released, unless it is lost already.
    async fn leave(&self, run: &AgentRun, reporter: &Reporter, loss: Option<Error>) -> Result<Tally> {
        let outcome = match loss {
            Some(error) => {
                self.stop.soon_or(self.retry(async || reporter.send_last_usage().await)).await;
                Some(Err(error))
            }
            None => self.stop.soon_or(self.release(run, reporter)).await,
        };
        let number = run.task_number;
        match outcome {
            Some(Ok(task)) => {
                say!("#{number} is now: {}.", task.status.label());
                return Ok(Tally::PutOff);
            }
            Some(Err(error)) if ends_all_access(&error) => return Err(error.into()),
            Some(Err(error)) if self.is_put_off(run, &error).await => {
                say!("#{number} was stopped, and waits in the queue.");
                return Ok(Tally::PutOff);
            }
            Some(Err(error)) => say!("#{number} is no longer this worker's. {error}"),
            None => say!("Stopped before the server answered. #{number} returns to the queue when its lease ends."),
        }
        Ok(Tally::Ended)
    }

    /// Whether `refusal` comes from a pause or a budget whose end lets the task go on. A budget for one run does not.
    async fn is_put_off(&self, run: &AgentRun, refusal: &Error) -> bool {
        match refusal.code {
            ErrorCode::AgentsPaused => true,
            ErrorCode::BudgetExhausted | ErrorCode::InvalidTransition | ErrorCode::AlreadyClaimed => matches!(
                timeout(ONE_TRY, self.client.get::<AgentRun>(&["runs", run.id.as_str()])).await,
                Ok(Ok(AgentRun { wait_reason: Some(WaitReason::Budget | WaitReason::AgentsPaused), .. }))
            ),
            _ => false,
        }
    }

    async fn release(&self, run: &AgentRun, reporter: &Reporter) -> muster_model::Result<Task> {
        let _ = timeout(ONE_TRY, reporter.flush()).await;
        self.retry(async || reporter.send_last_usage().await).await?;
        let (key, path) = (random_secret(), ["tasks", run.task_id.as_str(), TaskAction::Release.key()]);
        let input =
            ActionInput { keep_assignment: Some(true), run_id: Some(run.id.to_string()), ..ActionInput::default() };
        self.retry(async || self.client.post_once(key.expose(), &path, &input).await).await
    }
}
