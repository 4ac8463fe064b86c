//! `muster work`, with shell scripts for its commands.

mod delivery;
mod proxy;
mod queue;
mod results;
mod runs;
mod stopping;
mod waiting;
mod worktrees;

use std::path::PathBuf;
use std::process::Stdio;

use serde_json::Value;
use tokio::io::{AsyncBufReadExt, BufReader, Lines};
use tokio::process::{Child, ChildStderr, Command};
use tokio::time::timeout;

use super::host::{line_with, succeeds};
use super::station::Station;
use crate::support::{PATIENCE, task_path, text};

/// A worker, which is killed when this is dropped.
struct Worker {
    process: Child,
    log: Lines<BufReader<ChildStderr>>,
}

impl Worker {
    fn start(command: &mut Command) -> Self {
        let mut process = command.stderr(Stdio::piped()).spawn().expect("the worker runs");
        Self { log: BufReader::new(process.stderr.take().expect("its log")).lines(), process }
    }

    async fn says(&mut self, part: &str) {
        line_with(&mut self.log, part).await;
    }

    async fn exit_code(mut self) -> Option<i32> {
        timeout(PATIENCE, self.process.wait()).await.expect("the worker ends").expect("its status").code()
    }
}

impl Station {
    /// Where the worker's command runs.
    fn folder(&self) -> PathBuf {
        let folder = self.host.data_dir().with_file_name("work");
        std::fs::create_dir_all(&folder).expect("a folder");
        folder
    }

    /// The script finds the binary in `$MUSTER`.
    fn script(&self, arguments: &str, script: &str) -> Command {
        let mut command = self.muster(arguments);
        command.args(["--", "sh", "-c", script]).current_dir(self.folder());
        command.env("PATH", std::env::var_os("PATH").unwrap_or_default()).env("MUSTER", env!("CARGO_BIN_EXE_muster"));
        command
    }

    async fn named_pipe(&self, name: &str) -> PathBuf {
        let pipe = self.folder().join(name);
        succeeds(Command::new("mkfifo").arg(&pipe)).await;
        pipe
    }

    /// Waits until the command reads the named pipe.
    async fn write_to(&self, pipe: &str, text: &str) {
        let writing = tokio::fs::write(self.folder().join(pipe), text);
        timeout(PATIENCE, writing).await.expect("the command reads").expect("the pipe");
    }

    /// The task's status, and its newest comment.
    async fn outcome(&self, task: &Value) -> (String, String) {
        let comments = self.ada.get(&format!("{}/comments", task_path(task))).expect(200).await;
        let newest = comments["items"].as_array().expect("a list").iter().max_by_key(|comment| text(&comment["id"]));
        let status = text(&self.ada.reload(task).await["status"]).to_owned();
        (status, newest.map_or("", |comment| text(&comment["body"])).to_owned())
    }

    async fn expect_in_the_queue(&self, task: &Value) {
        let task = self.ada.reload(task).await;
        assert!(task["status"] == "todo" && task["assignee_id"].is_null(), "{task}");
    }
}
