//! `muster work`: turns any command into a worker.

/// Like `eprintln!`, which would panic once the terminal has closed, and so leave a task claimed.
macro_rules! say {
    ($($words:tt)*) => {{
        let _ = std::io::Write::write_all(&mut std::io::stderr(), (format!($($words)*) + "\n").as_bytes());
    }};
}

mod acp;
mod assignment;
mod attempt;
mod backlog;
mod delivery;
mod git;
mod holding;
mod input;
mod lanes;
mod masker;
mod output;
mod patience;
mod plain;
mod process;
mod queue;
mod reporter;
mod screen;
mod unsent;
mod watchdog;
mod worktree;

use std::cell::OnceCell;
use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, value_parser};
use directories::ProjectDirs;
use muster_model::ErrorCode;
use muster_model::ids::{Id, MemberId};
use patience::Stop;
use reqwest::Method;
use serde_json::Value;
use unsent::Unsent;
use worktree::Repository;

use super::remote::Remote;
use crate::client::{Client, Myself, Newsfeed, until_answered};

#[derive(Args)]
pub(super) struct Work {
    /// The command is a coding agent that speaks the Agent Client Protocol
    #[arg(long)]
    acp: bool,

    /// The agent's own name for the mode to work in [default: one that asks before it acts]
    #[arg(long, value_name = "ID", requires = "acp")]
    mode: Option<String>,

    /// Give each task a git worktree and a branch of its own, in the repository of this folder
    #[arg(long)]
    worktree: bool,

    /// Work on up to so many tasks at once
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u8).range(1..=32))]
    parallel: u8,

    /// Exit after so many tasks, waiting for them if need be
    #[arg(long, value_name = "N", conflicts_with = "once", value_parser = value_parser!(u32).range(1..))]
    max_tasks: Option<u32>,

    /// Do one task, or none if none is waiting, and exit
    #[arg(long)]
    once: bool,

    /// Fail a task whose command is silent for so long, unless it waits for an answer [default: no limit for a plain command]
    #[arg(long, value_name = "SECONDS", value_parser = value_parser!(u64).range(1..=31_536_000))]
    silence_limit: Option<u64>,

    /// Serve this project only, by id or slug [default: all that the token reaches, but none that strangers can join]
    #[arg(long)]
    project: Option<String>,

    /// Let the command see MUSTER_TOKEN, so that it can act as the agent itself
    #[arg(long)]
    pass_token: bool,

    /// Show the command's output as it was printed, instead of reading it as Markdown
    #[arg(long)]
    plain_text: bool,

    /// Where worktrees are made, and a result waits until the server has taken it [default: the platform's state folder]
    #[arg(long, env = "MUSTER_STATE_DIR", value_name = "FOLDER")]
    state_dir: Option<PathBuf>,

    #[command(flatten)]
    remote: Remote,

    /// The command. Without --acp, its standard input is the task as JSON: title, description, instructions, comments,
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
    folder: PathBuf,
    /// For what a driver keeps between this agent's runs.
    state_folder: PathBuf,
    /// With `--worktree`.
    repository: Option<Repository>,
    news: Newsfeed,
    unsent: Unsent,
    stop: Stop,
}

pub(super) async fn run(settings: Work) -> Result<()> {
    let (client, stop) = (settings.remote.client_of_the_agent()?, Stop::on_signals()?);
    let folder = std::env::current_dir().context("the working folder cannot be read")?;
    let state_dir = settings.state_dir.clone().or_else(usual_state_dir).map(|state_dir| folder.join(state_dir));
    ensure!(
        state_dir.is_some() || !(settings.acp || settings.worktree),
        "this user has no home folder, so --acp and --worktree need MUSTER_STATE_DIR (--state-dir)"
    );
    let below = |name: &str| state_dir.clone().unwrap_or_default().join(name);
    let repository = match settings.worktree {
        true => Some(Repository::around(&folder, below("worktrees")).await?),
        false => None,
    };
    let Some(myself) = stop.or(first_contact(&client)).await.transpose()? else { return Ok(()) };
    let (workspace, agent) = (myself.workspace(), myself.agent.member);
    let worker = Worker {
        news: Newsfeed::open(&client, &workspace),
        unsent: Unsent::of(&agent.id, state_dir.as_deref()),
        state_folder: below("agents").join(agent.id.as_str()),
        pinned_project: OnceCell::new(),
        agent_id: agent.id,
        settings,
        client,
        workspace,
        folder,
        repository,
        stop,
    };
    say!("Working as {}.", agent.display_name);
    worker.deliver_leftovers().await?;
    worker.work().await
}

fn usual_state_dir() -> Option<PathBuf> {
    let folders = ProjectDirs::from("", "", "muster")?;
    Some(folders.state_dir().unwrap_or(folders.data_local_dir()).to_owned())
}

/// A server without runs is told apart here, because later its answers would read as lost access.
async fn first_contact(client: &Client) -> Result<Myself> {
    let myself = until_answered(async || client.myself().await).await?;
    let workspace = myself.workspace();
    let runs = || client.api(Method::GET, &["workspaces", &workspace, "runs"]).query(&[("limit", 1)]);
    match until_answered(async || client.send::<Value>(runs()).await).await {
        Err(error) if error.code == ErrorCode::NotFound => {
            bail!("the server is older than this worker, and has no runs; upgrade it, or use its own version of muster")
        }
        _ => Ok(myself),
    }
}
