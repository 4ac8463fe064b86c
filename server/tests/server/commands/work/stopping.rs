//! What stops a command that is under way.

use serde_json::{Value, json};
use tokio::process::{Child, Command};
use tokio::time::timeout;

use super::Worker;
use crate::commands::host::{signal, succeeds};
use crate::commands::station::Station;
use crate::support::PATIENCE;

/// This script and its child outlast any test. Both hold the pipe `alive` open for as long as they run.
const ENDLESS: &str = "exec 3> alive; sleep 300 & echo Started >&2; wait";

struct Busy {
    station: Station,
    task: Value,
    worker: Worker,
    /// Reads the pipe, and so ends when the last of the command's processes has.
    witness: Child,
}

impl Busy {
    async fn with(script: &str) -> Self {
        let station = Station::for_a("agent").await;
        let task = station.ada.add_task("Paint").await;
        let pipe = station.named_pipe("alive").await;
        let mut witness = Command::new("cat").arg(pipe).kill_on_drop(true).spawn().expect("cat runs");
        let mut worker = Worker::start(&mut station.script("work", script));
        worker.says("Started").await;
        assert!(witness.try_wait().expect("its status").is_none());
        Self { station, task, worker, witness }
    }

    async fn expect_the_command_to_end(&mut self) {
        timeout(PATIENCE, self.witness.wait()).await.expect("the command and its child end").expect("a status");
    }

    async fn expect_everything_to_end(mut self, last_words: &str, exit_code: i32) {
        self.expect_the_command_to_end().await;
        self.worker.says(last_words).await;
        assert_eq!(self.worker.exit_code().await, Some(exit_code));
        self.station.expect_in_the_queue(&self.task).await;
    }
}

#[tokio::test]
async fn ctrl_c_stops_the_command_and_its_child_and_releases_the_task() {
    let busy = Busy::with(ENDLESS).await;
    signal(&busy.worker.process, "INT").await;
    busy.expect_everything_to_end("#1 is now: To do.", 0).await;
}

#[tokio::test]
async fn a_command_that_ignores_the_request_to_stop_is_killed() {
    let busy = Busy::with(&format!("trap '' TERM; {ENDLESS}")).await;
    signal(&busy.worker.process, "TERM").await;
    busy.expect_everything_to_end("#1 is now: To do.", 0).await;
}

#[tokio::test]
async fn cancelling_the_task_stops_the_command_but_not_the_worker() {
    let mut busy = Busy::with(ENDLESS).await;
    busy.station.ada.drive(&busy.task, &["cancel"]).await;
    busy.expect_the_command_to_end().await;
    busy.worker.says("#1 is no longer this worker's.").await;
    busy.worker.says("No task is waiting").await;
    assert_eq!(busy.station.outcome(&busy.task).await, ("cancelled".into(), String::new()));
}

#[tokio::test]
async fn a_restart_stops_the_command_and_the_worker_begins_afresh() {
    let mut busy = Busy::with(&format!("if [ -e begun ]; then echo Afresh; else touch begun; {ENDLESS}; fi")).await;
    let restart = json!({ "command": "restart", "member_id": busy.station.agent.id });
    busy.station.ada.command(restart).expect(200).await;
    busy.expect_the_command_to_end().await;
    busy.worker.says("#1 is no longer this worker's.").await;
    busy.worker.says("No task is waiting").await;
    assert_eq!(busy.station.outcome(&busy.task).await, ("review".into(), "Afresh".into()));
}

#[tokio::test]
async fn revoking_the_token_stops_the_command_and_the_worker() {
    let busy = Busy::with(ENDLESS).await;
    busy.station.bo.revoke_token(&busy.station.agent).expect(204).await;
    busy.expect_everything_to_end("revoked", 1).await;
}

#[tokio::test]
async fn suspending_the_sponsor_stops_the_command_and_the_worker() {
    let busy = Busy::with(ENDLESS).await;
    busy.station.ada.set_status(&busy.station.bo, "suspended").expect(200).await;
    busy.expect_everything_to_end("sponsor is not active", 1).await;
}

#[tokio::test]
async fn a_hold_stops_the_command_and_the_worker_goes_on_once_the_host_has_lifted_the_demand() {
    let mut busy = Busy::with(&format!("if [ -e begun ]; then echo Afresh; else touch begun; {ENDLESS}; fi")).await;
    let ada = busy.station.ada.clone();
    ada.enrol_authenticator().await;
    ada.patch("workspaces/acme", json!({ "require_second_factor": true })).expect(200).await;
    busy.expect_the_command_to_end().await;
    busy.worker.says("This agent is held").await;

    let mut lift = busy.station.host.muster("lift-demands acme");
    let said = succeeds(lift.env("MUSTER_SECRET_KEY", &ada.app.secret_key)).await;
    assert_eq!(said, "acme no longer asks for a second factor. Its audit log records this.");
    busy.worker.says("No task is waiting").await;
    assert_eq!(busy.station.outcome(&busy.task).await, ("review".into(), "Afresh".into()));
}

#[tokio::test]
async fn a_closed_terminal_and_sigquit_stop_the_command_and_release_the_task() {
    // If the tests run under nohup, the worker would inherit that. A handler here gives it the usual SIGHUP instead.
    let _handler = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::hangup()).unwrap();
    for name in ["HUP", "QUIT"] {
        let mut busy = Busy::with(ENDLESS).await;
        // As when a terminal closes, the worker can no longer write its log.
        let Worker { mut process, log } = busy.worker;
        drop(log);
        signal(&process, name).await;
        timeout(PATIENCE, busy.witness.wait()).await.unwrap().unwrap();
        assert_eq!(timeout(PATIENCE, process.wait()).await.unwrap().unwrap().code(), Some(0));
        busy.station.expect_in_the_queue(&busy.task).await;
    }
}

#[tokio::test]
async fn under_nohup_a_closed_terminal_stops_nothing() {
    let station = Station::for_a("agent").await;
    let mut command = station.host.muster_after("trap '' HUP", "work -- /bin/echo Done");
    command.env("MUSTER_URL", &station.url).env("MUSTER_TOKEN", &station.agent.token);
    let mut worker = Worker::start(command.env("MUSTER_STATE_DIR", station.host.file("state")));
    worker.says("No task is waiting").await;
    signal(&worker.process, "HUP").await;
    station.ada.add_task("Paint").await;
    worker.says("#1 is now: In review.").await;
}

#[tokio::test]
async fn a_command_does_not_outlive_a_killed_worker_even_if_it_ignores_sigterm() {
    let mut busy = Busy::with(&format!("trap '' TERM; {ENDLESS}")).await;
    signal(&busy.worker.process, "KILL").await;
    busy.expect_the_command_to_end().await;
}

#[tokio::test]
async fn a_stopped_worker_leaves_a_task_with_the_assignee_that_a_person_chose() {
    let station = Station::for_a("agent").await;
    let task = station.ada.add_task_with(json!({ "title": "Paint", "assignee_id": station.agent.id })).await;
    let mut worker = Worker::start(&mut station.script("work", "echo Started >&2; sleep 300"));
    worker.says("Started").await;
    signal(&worker.process, "TERM").await;
    assert_eq!(worker.exit_code().await, Some(0));
    let task = station.ada.reload(&task).await;
    assert_eq!(json!([task["status"], task["assignee_id"]]), json!(["todo", station.agent.id]));
}
