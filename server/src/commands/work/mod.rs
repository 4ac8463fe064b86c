//! `muster work`: turns any command into a worker.

/// Like `eprintln!`, which would panic once the terminal has closed, and so leave a task claimed.
macro_rules! say {
    ($($words:tt)*) => {{
        let _ = std::io::Write::write_all(&mut std::io::stderr(), (format!($($words)*) + "\n").as_bytes());
    }};
}

mod assignment;
mod delivery;
mod job;
mod output;
mod patience;
mod queue;
mod screen;
mod unsent;
mod watchdog;

use std::cell::OnceCell;
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use clap::Args;
use muster_model::audit::Action;
use muster_model::ids::{Id, MemberId};
use muster_model::projects::Project;
use patience::{Pauses, Stop};
use queue::Found;
use tokio::time::sleep;
use unsent::Unsent;

use super::remote::Remote;
use crate::client::{Client, Myself, News, Newsfeed, is_temporary};

/// An idle worker checks the queue at least this often, in case it missed a frame.
const LONGEST_SLEEP: Duration = Duration::from_secs(5 * 60);
const FAILURES_WITHOUT_REST: u32 = 3;
const FIRST_REST: Duration = Duration::from_secs(5);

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

    /// Show the command's output as it was printed, instead of reading it as Markdown
    #[arg(long)]
    plain_text: bool,

    /// Where a result waits until the server has taken it [default: the platform's state folder]
    #[arg(long, env = "MUSTER_STATE_DIR", value_name = "FOLDER")]
    state_dir: Option<PathBuf>,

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
    agent_id: MemberId,
    workspace: String,
    /// The id of the project that `--project` named at the start. Its slug may change, or pass to another project.
    pinned_project: OnceCell<String>,
    news: Newsfeed,
    unsent: Unsent,
    stop: Stop,
}

pub(super) async fn run(settings: Work) -> Result<()> {
    let (client, stop) = (settings.remote.client()?, Stop::on_signals()?);
    let Some(myself) = stop.or(first_contact(&client)).await.transpose()? else { return Ok(()) };
    let (workspace, agent) = (myself.workspace(), myself.agent.member);
    let worker = Worker {
        news: Newsfeed::open(&client, &workspace),
        unsent: Unsent::of(&agent.id, settings.state_dir.clone()),
        pinned_project: OnceCell::new(),
        agent_id: agent.id,
        settings,
        client,
        workspace,
        stop,
    };
    say!("Working as {}.", agent.display_name);
    worker.deliver_leftovers().await?;
    worker.work().await
}

async fn first_contact(client: &Client) -> muster_model::Result<Myself> {
    let mut pauses = Pauses::default();
    loop {
        match client.myself().await {
            Err(error) if is_temporary(&error) => sleep(pauses.after(&error)).await,
            verdict => return verdict,
        }
    }
}

impl Worker {
    async fn work(&self) -> Result<()> {
        let (mut turn, mut failures, mut last_said) = (0, 0, String::new());
        loop {
            let listener = self.news.listen();
            let projects = self.stop.or(self.retry(async || self.projects().await)).await;
            let Some(projects) = projects.transpose()? else { return Ok(()) };
            match self.claim(&projects, turn).await? {
                None => return Ok(()),
                Some(Found::Task(project, task)) => {
                    (turn, last_said) = (turn + 1, String::new());
                    let has_failed = self.carry_out(project, &task, listener).await?;
                    if self.settings.once {
                        return Ok(());
                    }
                    failures = if has_failed { self.rest_after(failures + 1).await } else { 0 };
                }
                Some(Found::Nothing { held_back }) => {
                    let reason = why_idle(&projects, &held_back);
                    if reason != last_said {
                        say!("{reason}");
                        last_said = reason;
                    }
                    let hold = held_back.iter().map(|(_, hold)| *hold).min();
                    if self.settings.once && hold.is_none() {
                        return Ok(());
                    }
                    self.stop.or(listener.wait(hold.unwrap_or(LONGEST_SLEEP), may_bring_work)).await;
                }
            }
        }
    }

    /// Pauses after repeated failures, or a broken command would fail a whole queue within seconds. Returns the count to
    /// go on with, which an operator's restart clears.
    async fn rest_after(&self, failures: u32) -> u32 {
        let Some(excess) = failures.checked_sub(FAILURES_WITHOUT_REST) else { return failures };
        let (rest, listener) = ((FIRST_REST * (1 << excess.min(10))).min(LONGEST_SLEEP), self.news.listen());
        say!("{failures} tasks in a row have failed. Check the command. Going on in {} seconds.", rest.as_secs());
        let is_restart =
            |news: &News| matches!(news, News::Event(Action::QueueRestarted, _)) && news.names(self.agent_id.as_str());
        if self.stop.or(listener.wait(rest, is_restart)).await != Some(true) {
            return failures;
        }
        say!("The agent was restarted. Going on now.");
        0
    }
}

fn may_bring_work(news: &News) -> bool {
    !["comment", "label", "goal", "knowledge", "access"].iter().any(|noun| news.is_of(noun))
}

fn why_idle(projects: &[Project], held_back: &[(&Project, Duration)]) -> String {
    let slugs = |is_held: bool| {
        let chosen =
            projects.iter().filter(|project| held_back.iter().any(|(held, _)| held.id == project.id) == is_held);
        chosen.map(|project| project.slug.as_str()).collect::<Vec<_>>().join(", ")
    };
    match (slugs(false).as_str(), slugs(true).as_str()) {
        ("", "") => {
            "This token can work in no project yet. Add the agent to one, or name an open one with --project.".into()
        }
        (empty, "") => format!("No task is waiting in {empty}."),
        ("", held) => format!("A rate limit holds the agent back in {held}."),
        (empty, held) => format!("No task is waiting in {empty}. A rate limit holds the agent back in {held}."),
    }
}
