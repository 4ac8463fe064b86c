//! `muster work`: turns any command into a worker.

mod assignment;
mod job;
mod output;

use std::ffi::OsString;
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::Args;
use futures::FutureExt;
use muster_model::agents::Waiting;
use muster_model::projects::Project;
use muster_model::tasks::Task;
use muster_model::tasks::machine::TaskAction;
use muster_model::{ErrorCode, Permission, Permissions};
use tokio::time::{sleep, timeout};

use super::remote::Remote;
use super::signals::stop_signal;
use crate::client::{Client, Newsfeed, is_temporary};

const FIRST_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);
/// A worker waits this long after news, so that a burst of changes makes it check the queue only once.
const PAUSE_AFTER_NEWS: Duration = Duration::from_millis(200);
/// An idle worker checks the queue at least this often, in case it missed a frame.
const LONGEST_SLEEP: Duration = Duration::from_secs(5 * 60);
const FAILURES_WITHOUT_REST: u32 = 3;
const NEEDED: [Permission; 3] = [Permission::ProjectRead, Permission::TaskClaim, Permission::TaskSubmit];

#[derive(Args)]
pub(super) struct Work {
    /// Do one task, or none if none is waiting, and exit
    #[arg(long)]
    once: bool,

    /// Serve this project only, by id or slug [default: all that the token reaches, but none that strangers can join]
    #[arg(long)]
    project: Option<String>,

    /// Let the command see MUSTER_TOKEN, so that it can act as the agent itself
    #[arg(long)]
    pass_token: bool,

    #[command(flatten)]
    remote: Remote,

    /// The command. Its standard input is the task as JSON: title, description, instructions, comments,
    /// requested_changes and more. Exit 0 submits its output; any other fails the task
    #[arg(last = true, required = true, value_name = "CMD")]
    command: Vec<OsString>,
}

struct Worker {
    settings: Work,
    client: Client,
    /// Completes on Ctrl-C or SIGTERM, and can be awaited again afterwards.
    stop: futures::future::Shared<futures::future::BoxFuture<'static, ()>>,
}

pub(super) async fn run(settings: Work) -> Result<()> {
    let worker = Worker { client: settings.remote.client()?, stop: stop_signal()?.boxed().shared(), settings };
    let Some(myself) = worker.retry(|| worker.client.myself()).await? else { return Ok(()) };
    let workspace = myself.workspace();
    let mut news = Newsfeed::open(&worker.client, &workspace);
    eprintln!("Working as {}.", myself.agent.member.display_name);
    let (mut turn, mut is_idle, mut failures) = (0, false, 0);
    while worker.stop.peek().is_none() {
        news.skip_to_now();
        let Some(projects) = worker.retry(|| worker.projects(&workspace)).await? else { break };
        if let Some((project, task)) = worker.claim(&projects, turn).await? {
            (turn, is_idle) = (turn + 1, false);
            let has_failed = worker.carry_out(project, task, &mut news).await? == Some(TaskAction::Fail);
            failures = if has_failed { failures + 1 } else { 0 };
            worker.rest_after(failures).await;
        } else if !std::mem::replace(&mut is_idle, true) {
            let slugs: Vec<_> = projects.iter().map(|project| project.slug.as_str()).collect();
            match slugs.is_empty() {
                true => {
                    eprintln!(
                        "This token can work in no project yet. Add the agent to one, or name an open one with --project."
                    )
                }
                false => eprintln!("No task is waiting in {}.", slugs.join(", ")),
            }
        }
        if worker.settings.once {
            break;
        }
        if is_idle {
            worker.unless_stopped(timeout(LONGEST_SLEEP, news.next()).then(|_| sleep(PAUSE_AFTER_NEWS))).await;
        }
    }
    Ok(())
}

impl Worker {
    async fn projects(&self, workspace: &str) -> muster_model::Result<Vec<Project>> {
        if let Some(project) = &self.settings.project {
            return Ok(vec![self.client.get(&["projects", project]).await?]);
        }
        let mut projects: Vec<Project> = self.client.all(&["workspaces", workspace, "projects"], &()).await?;
        // Projects that anyone can join are left out: a stranger could write the input of a program on this machine.
        projects.retain(|project| !project.is_open_to_join() && lacking(project).is_empty());
        Ok(projects)
    }

    /// Pauses after repeated failures. A broken or misconfigured command would otherwise fail a whole queue within
    /// seconds.
    async fn rest_after(&self, failures: u32) {
        if let Some(excess) = failures.checked_sub(FAILURES_WITHOUT_REST) {
            let rest = (LONGEST_PAUSE * (1 << excess.min(10))).min(LONGEST_SLEEP);
            eprintln!(
                "{failures} tasks in a row have failed. Check the command. Going on in {} seconds.",
                rest.as_secs()
            );
            self.unless_stopped(sleep(rest)).await;
        }
    }

    /// Each `turn` starts at another project, so that a busy one starves none.
    async fn claim<'a>(&self, projects: &'a [Project], turn: usize) -> Result<Option<(&'a Project, Task)>> {
        for project in projects.iter().cycle().skip(turn % projects.len().max(1)).take(projects.len()) {
            if let Some(missing) = lacking(project).iter().next() {
                return Err(muster_model::Error::lacking(missing).into());
            }
            let (id, at_once) = (project.id.to_string(), Waiting::default());
            let path = ["projects", &id, "tasks", "claim-next"];
            match self.retry(|| self.client.post::<Option<Task>>(&path, &at_once)).await {
                Ok(Some(Some(task))) => return Ok(Some((project, task))),
                Ok(_) => {}
                // Access to this project was lost just now. The next round leaves it out, or reports the loss.
                Err(error) => ensure!(matches!(error.code, ErrorCode::NotFound | ErrorCode::InsufficientRole), error),
            }
        }
        Ok(None)
    }

    /// Repeats a request until the server gives a verdict. `None` if the worker was stopped first.
    ///
    /// A request that is under way is given time to end, since its answer may be a task that must then be released.
    async fn retry<T, F: Future<Output = muster_model::Result<T>>>(
        &self,
        request: impl Fn() -> F,
    ) -> muster_model::Result<Option<T>> {
        let mut pause = FIRST_PAUSE;
        loop {
            let outcome = tokio::select! {
                outcome = request() => outcome,
                () = self.stop.clone().then(|()| sleep(LONGEST_PAUSE)) => return Ok(None),
            };
            let error = match outcome {
                Err(error) if is_temporary(&error) => error,
                verdict => return verdict.map(Some),
            };
            if pause == FIRST_PAUSE {
                eprintln!("{error} Trying again until it answers.");
            }
            let wait = error.details.retry_after.map_or(pause, |seconds| Duration::from_secs(seconds.into()));
            if self.unless_stopped(sleep(wait)).await.is_none() {
                return Ok(None);
            }
            pause = (pause * 2).min(LONGEST_PAUSE);
        }
    }

    async fn unless_stopped<T>(&self, work: impl Future<Output = T>) -> Option<T> {
        tokio::select! {
            biased;
            () = self.stop.clone() => None,
            value = work => Some(value),
        }
    }
}

fn lacking(project: &Project) -> Permissions {
    Permissions::of(&NEEDED).without(project.permissions)
}
