//! One claimed task, from its input to its submission.

use std::time::Duration;

use anyhow::{Context, Result};
use muster_model::comments::Comment;
use muster_model::projects::Project;
use muster_model::tasks::machine::TaskAction;
use muster_model::tasks::{ActionInput, Task};
use muster_model::time::MINUTE;
use muster_model::{Error, ErrorCode, Keyed, limits};
use serde_json::json;
use tokio::time::{Instant, sleep, timeout};

use super::job::{Job, Printed};
use super::{PAUSE_AFTER_NEWS, Worker};
use crate::client::{News, Newsfeed, is_temporary};

const RENEW_EVERY: Duration = MINUTE;

impl Worker {
    /// Runs the command on a task. Returns the action that ended the task, or `None` if the claim was lost first.
    pub(super) async fn carry_out(
        &self,
        project: &Project,
        task: Task,
        news: &mut Newsfeed,
    ) -> Result<Option<TaskAction>> {
        eprintln!("Claimed {} #{}: {}", project.slug, task.number, task.title);
        let input = match self.retry(|| self.input(project, &task)).await {
            Ok(Some(input)) => input,
            Ok(None) => return self.report(&task, TaskAction::Release, None).await,
            Err(error) => return lost(&task, error),
        };
        let mut job = match Job::start(&self.settings.command, &self.variables(&task), input) {
            Ok(job) => job,
            Err(error) => {
                self.report(&task, TaskAction::Release, None).await?;
                let program = self.settings.command[0].display();
                return Err(error).with_context(|| format!("{program} cannot be started; check its path and its mode"));
            }
        };
        let ending = tokio::select! {
            biased;
            () = self.stop.clone() => Ok(None),
            status = job.exit() => Ok(Some(status)),
            error = self.hold(&task, news) => Err(error),
        };
        let Printed { stdout, stderr } = job.stop().await;
        match ending.map(Option::transpose) {
            Err(error) => lost(&task, error),
            Ok(status) => match status? {
                None => self.report(&task, TaskAction::Release, None).await,
                Some(status) if status.success() => {
                    let summary = if stdout.is_empty() { "Finished, with no output.".to_owned() } else { stdout };
                    self.report(&task, TaskAction::SubmitReview, Some(summary)).await
                }
                Some(status) => {
                    let reason = format!("The command ended with {status}.{}{}", quoted(&stdout), quoted(&stderr));
                    self.report(&task, TaskAction::Fail, Some(reason)).await
                }
            },
        }
    }

    /// The instructions are read for each task, so that a change to them needs no restart.
    async fn input(&self, project: &Project, task: &Task) -> muster_model::Result<String> {
        let mut comments: Vec<Comment> = self.client.all(&["tasks", &task.id.to_string(), "comments"], &()).await?;
        comments.sort_by(|one, other| one.id.cmp(&other.id));
        let verdict = comments
            .iter()
            .rfind(|comment| matches!(comment.action, Some(TaskAction::RequestChanges | TaskAction::SubmitReview)));
        let requested = verdict.filter(|comment| comment.action == Some(TaskAction::RequestChanges));

        let mut input = json!(task);
        input["instructions"] = json!(self.client.myself().await?.agent.instructions);
        input["project"] = json!({ "id": project.id, "slug": project.slug, "name": project.name });
        input["requested_changes"] = json!(requested.map(|comment| &comment.body));
        input["comments"] = comments
            .iter()
            .map(|comment| json!({ "author": comment.author.display_name, "action": comment.action, "body": comment.body }))
            .collect();
        Ok(format!("{input}\n"))
    }

    fn variables(&self, task: &Task) -> [(&'static str, Option<String>); 3] {
        [
            ("MUSTER_URL", Some(self.settings.remote.url.origin().ascii_serialization())),
            ("MUSTER_TASK_ID", Some(task.id.to_string())),
            ("MUSTER_TOKEN", self.settings.pass_token.then(|| self.client.token().expose().to_owned())),
        ]
    }

    /// Renews the lease, regularly and on any news that could have ended it, and returns only when the claim is lost.
    async fn hold(&self, task: &Task, news: &mut Newsfeed) -> Error {
        let (id, lease) = (task.id.to_string(), MINUTE * limits::LEASE_MINUTES);
        let mut renewed_at = Instant::now();
        loop {
            let concerning = async { while matches!(news.next().await, News::OfTask(other) if other != id) {} };
            let _ = timeout(RENEW_EVERY, concerning).await;
            sleep(PAUSE_AFTER_NEWS).await;
            news.skip_to_now();
            let asked_at = Instant::now();
            match self.client.post::<Task>(&["tasks", &id, "renew"], &json!({})).await {
                // The task was freed, and another worker of the same agent has claimed it since.
                Ok(held) if held.attempts != task.attempts => return ErrorCode::AlreadyClaimed.into(),
                Ok(_) => renewed_at = asked_at,
                Err(error) if is_temporary(&error) && renewed_at.elapsed() < lease => {}
                Err(error) => return error,
            }
        }
    }

    async fn report(&self, task: &Task, action: TaskAction, comment: Option<String>) -> Result<Option<TaskAction>> {
        let (id, input) = (task.id.to_string(), ActionInput { comment, member_id: None, ..Default::default() });
        let path = ["tasks", &id, action.key()];
        match self.retry(|| self.client.post::<Task>(&path, &input)).await {
            Ok(Some(task)) => eprintln!("#{} is now: {}.", task.number, task.status.label()),
            Ok(None) => eprintln!(
                "Stopped before the server answered. #{} returns to the queue when its lease ends.",
                task.number
            ),
            Err(error) => return lost(task, error),
        }
        Ok(Some(action))
    }
}

/// A worker carries on after it loses a task, but stops with an error when it loses all access.
fn lost(task: &Task, error: Error) -> Result<Option<TaskAction>> {
    if matches!(error.code, ErrorCode::Unauthenticated | ErrorCode::Suspended) {
        return Err(error.into());
    }
    eprintln!("#{} is no longer this worker's. {error}", task.number);
    Ok(None)
}

/// Wraps output in a Markdown code block, with a fence longer than any run of backticks inside.
fn quoted(output: &str) -> String {
    if output.is_empty() {
        return String::new();
    }
    let longest_run = output.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run.max(2) + 1);
    format!("\n\n{fence}\n{output}\n{fence}")
}
