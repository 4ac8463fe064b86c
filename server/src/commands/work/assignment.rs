//! One claimed task, from its input to its result.

use std::process::ExitStatus;
use std::time::Duration;

use anyhow::{Context, Result};
use muster_core::random_secret;
use muster_model::comments::Comment;
use muster_model::ids::{Id, TaskId};
use muster_model::projects::Project;
use muster_model::tasks::Task;
use muster_model::tasks::machine::TaskAction;
use muster_model::time::MINUTE;
use muster_model::{Error, ErrorCode, Keyed, limits};
use serde_json::json;
use tokio::time::Instant;

use super::Worker;
use super::delivery::ends_all_access;
use super::job::{Job, Printed};
use super::output::fenced;
use super::unsent::Report;
use crate::client::{Listener, News, is_temporary};

const RENEW_EVERY: Duration = MINUTE;

/// Why a task is left without a result.
enum Interruption {
    Stopped,
    Lost(Error),
}

impl Worker {
    /// Runs the command on a task, and returns whether it failed. `listener` has listened since before the claim.
    pub(super) async fn carry_out(&self, project: &Project, task: &Task, listener: Listener) -> Result<bool> {
        say!("Claimed {} #{}: {}", project.slug, task.number, task.title);
        let mut interruption = std::pin::pin!(async {
            self.stop.or(self.hold(task, listener)).await.map_or(Interruption::Stopped, Interruption::Lost)
        });
        let input = tokio::select! {
            biased;
            interruption = &mut interruption => Err(interruption),
            input = self.retry(async || self.input(project, task).await) => input.map_err(Interruption::Lost),
        };
        let input = match input {
            Ok(input) => input,
            Err(interruption) => return self.leave(task, interruption).await.map(|()| false),
        };
        let mut job = match Job::start(&self.settings.command, &self.variables(task), input).await {
            Ok(job) => job,
            Err(error) => {
                self.leave(task, Interruption::Stopped).await?;
                let program = self.settings.command[0].display();
                return Err(error).with_context(|| format!("{program} cannot be started; check its path and its mode"));
            }
        };
        let ending = tokio::select! {
            biased;
            status = job.exit() => Ok(status),
            interruption = &mut interruption => Err(interruption),
        };
        let printed = job.stop().await;
        let status = match ending {
            Ok(status) => status?,
            Err(interruption) => return self.leave(task, interruption).await.map(|()| false),
        };
        // A service manager signals the command together with the worker, which is no failure of the task.
        if !status.success() && self.stop.is_asked_for() {
            return self.leave(task, Interruption::Stopped).await.map(|()| false);
        }
        self.deliver(self.report(task, status, &printed)).await?;
        Ok(!status.success())
    }

    fn report(&self, task: &Task, status: ExitStatus, Printed { stdout, stderr }: &Printed) -> Report {
        let (action, comment) = match status.success() {
            true if stdout.is_empty() => (TaskAction::SubmitReview, "Finished, with no output.".to_owned()),
            true if self.settings.plain_text => (TaskAction::SubmitReview, fenced(stdout)),
            true => (TaskAction::SubmitReview, stdout.trim_start().to_owned()),
            false => {
                let outputs = [stdout, stderr].into_iter().filter(|output| !output.is_empty());
                let outputs: String = outputs.map(|output| format!("\n\n{}", fenced(output))).collect();
                (TaskAction::Fail, format!("The command ended with {status}.{outputs}"))
            }
        };
        Report {
            task_id: task.id.clone(),
            number: task.number,
            attempts: task.attempts,
            action,
            // The server masks tokens too, but an older one does not, and this is also written to a file.
            comment: comment.replace(self.client.token().expose(), "mst_…"),
            key: random_secret().expose().to_owned(),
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
    async fn hold(&self, task: &Task, mut listener: Listener) -> Error {
        let may_end_it = |news: &News| news.may_change_access() || (news.is_of("task") && news.names(task.id.as_str()));
        let mut renewed_at = Instant::now();
        loop {
            listener.wait(RENEW_EVERY, may_end_it).await;
            listener = self.news.listen();
            let asked_at = Instant::now();
            match self.renew(&task.id).await {
                // The task was freed, and another worker of the same agent has claimed it since.
                Ok(held) if held.attempts != task.attempts => return ErrorCode::AlreadyClaimed.into(),
                Ok(_) => renewed_at = asked_at,
                Err(error) if is_temporary(&error) && renewed_at.elapsed() < MINUTE * limits::LEASE_MINUTES => {}
                Err(error) => return error,
            }
        }
    }

    pub(super) async fn renew(&self, task: &TaskId) -> muster_model::Result<Task> {
        self.client.post(&["tasks", task.as_str(), "renew"], &json!({})).await
    }

    async fn leave(&self, task: &Task, interruption: Interruption) -> Result<()> {
        let outcome = match interruption {
            Interruption::Stopped => self.stop.soon_or(self.release(task)).await,
            Interruption::Lost(error) => Some(Err(error)),
        };
        match outcome {
            Some(Ok(task)) => say!("#{} is now: {}.", task.number, task.status.label()),
            Some(Err(error)) if ends_all_access(&error) => return Err(error.into()),
            Some(Err(error)) => say!("#{} is no longer this worker's. {error}", task.number),
            None => {
                say!("Stopped before the server answered. #{} returns to the queue when its lease ends.", task.number)
            }
        }
        Ok(())
    }

    async fn release(&self, task: &Task) -> muster_model::Result<Task> {
        let (key, path) = (random_secret(), ["tasks", task.id.as_str(), TaskAction::Release.key()]);
        let input = json!({ "keep_assignment": true });
        match self.retry(async || self.client.post_once(key.expose(), &path, &input).await).await {
            // A server of the first release does not know that field.
            Err(error) if error.code == ErrorCode::Malformed => self.client.post(&path, &json!({})).await,
            outcome => outcome,
        }
    }
}
