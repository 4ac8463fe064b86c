//! A finished result reaches its task, once, whatever happens in between.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::Worker;
use super::proxy::{Fault, Proxy};
use crate::commands::host::{finish, signal, succeeds};
use crate::commands::station::Station;
use crate::support::{task_path, text};

/// A worker whose command runs until the test gives it its output.
struct Underway {
    station: Station,
    proxy: Proxy,
    task: Value,
    worker: Worker,
}

impl Underway {
    async fn new() -> Self {
        let station = Station::for_a("agent").await;
        let (proxy, task) = (Proxy::before(&station).await, station.ada.add_task("Paint").await);
        station.named_pipe("gate").await;
        let mut worker =
            Worker::start(station.script("work", "echo Started >&2; cat gate").env("MUSTER_URL", &proxy.url));
        worker.says("Started").await;
        Self { station, proxy, task, worker }
    }

    async fn finish(&self) {
        self.station.write_to("gate", "Painted").await;
    }

    /// Finishes while the agent has used up its requests. Returns the rule's path.
    async fn finish_held_back(&mut self) -> String {
        let rule = self.station.exhaust_a_rate_limit("site").await;
        self.finish().await;
        self.worker.says("Trying again").await;
        rule
    }

    /// Returns the station once the worker is dead and its result has yet to be sent.
    async fn abandoned(signal_name: &str) -> (Station, Value) {
        let mut underway = Self::new().await;
        let rule = underway.finish_held_back().await;
        let Self { station, task, worker, .. } = underway;
        signal(&worker.process, signal_name).await;
        worker.exit_code().await;
        station.ada.delete(&rule).expect(204).await;
        assert_eq!(station.unsent().len(), 1);
        (station, task)
    }
}

impl Station {
    fn unsent(&self) -> Vec<PathBuf> {
        let folder = self.host.file("state").join("results").join(&self.agent.id);
        folder.read_dir().expect("the folder").map(|entry| entry.expect("an entry").path()).collect()
    }

    async fn comments(&self, task: &Value) -> Vec<String> {
        self.ada.listed(&format!("{}/comments", task_path(task)), "body").await
    }

    async fn expect_one_submission(&self, task: &Value) {
        assert_eq!(self.ada.reload(task).await["status"], "review");
        assert_eq!(self.comments(task).await, ["Painted"]);
        assert_eq!(self.unsent(), [] as [PathBuf; 0]);
    }

    async fn end_every_lease(&self) {
        self.host.database.run("UPDATE tasks SET lease_expires_at = 1 WHERE lease_expires_at IS NOT NULL").await;
    }
}

#[tokio::test]
async fn a_result_that_a_rate_limit_holds_back_keeps_its_lease_and_goes_out_when_the_limit_is_lifted() {
    let mut underway = Underway::new().await;
    let rule = underway.station.exhaust_a_rate_limit("site").await;
    let before = underway.station.ada.reload(&underway.task).await;
    underway.finish().await;
    underway.worker.says("Trying again").await;
    let after = underway.station.ada.reload(&underway.task).await;
    assert!(text(&after["lease_expires_at"]) > text(&before["lease_expires_at"]));

    underway.station.ada.delete(&rule).expect(204).await;
    underway.worker.says("No task is waiting").await;
    underway.station.expect_one_submission(&underway.task).await;
}

#[tokio::test]
async fn a_result_whose_lease_ran_out_is_submitted_under_a_new_claim() {
    let mut underway = Underway::new().await;
    underway.proxy.set(Some(Fault::NotFound));
    underway.finish().await;
    underway.worker.says("404 Not Found").await;
    underway.station.end_every_lease().await;
    underway.proxy.set(None);
    underway.worker.says("No task is waiting").await;
    underway.station.expect_one_submission(&underway.task).await;
    assert_eq!(underway.station.ada.reload(&underway.task).await["attempts"], 2);
}

#[tokio::test]
async fn a_result_whose_answer_is_lost_is_submitted_once() {
    let mut underway = Underway::new().await;
    underway.proxy.set(Some(Fault::LosesAnswerTo("submit-review")));
    underway.finish().await;
    underway.worker.says("#1 is now: In review.").await;
    underway.worker.says("No task is waiting").await;
    assert_eq!(underway.proxy.count("submit-review"), 2);
    underway.station.expect_one_submission(&underway.task).await;
}

#[tokio::test]
async fn a_result_that_a_stopped_or_killed_worker_left_is_sent_by_the_next_even_with_a_new_token() {
    for signal_name in ["TERM", "KILL"] {
        let (mut station, task) = Underway::abandoned(signal_name).await;
        let minting = station.bo.mint(&station.agent, json!({}));
        let agent = station.agent.with_token_from(minting).await;
        station.bo.revoke_token(&station.agent).expect(204).await;
        station.agent = agent;
        succeeds(&mut station.script("work --once", "echo Painted again")).await;
        station.expect_one_submission(&task).await;
    }
}

#[tokio::test]
async fn a_result_that_one_worker_is_sending_is_left_alone_by_another() {
    let mut underway = Underway::new().await;
    underway.proxy.set(Some(Fault::NotFound));
    underway.finish().await;
    underway.worker.says("Trying again").await;
    succeeds(&mut underway.station.script("work --once", "true")).await;
    assert!(underway.station.comments(&underway.task).await.is_empty());
    assert_eq!(underway.station.unsent().len(), 1);
}

#[tokio::test]
async fn a_result_for_a_task_that_someone_else_has_taken_becomes_one_comment() {
    let (station, task) = Underway::abandoned("KILL").await;
    station.end_every_lease().await;
    station.ada.drive(&task, &["claim"]).await;
    let file = station.unsent().remove(0);
    let saved = std::fs::read(&file).unwrap();
    for _ in 0..2 {
        std::fs::write(&file, &saved).unwrap();
        succeeds(&mut station.script("work --once", "true")).await;
        let late = "This result was ready only after the agent had lost the task.\n\nPainted";
        assert_eq!(station.comments(&task).await, [late]);
    }
    let task = station.ada.reload(&task).await;
    assert_eq!(json!([task["status"], task["assignee_id"]]), json!(["in_progress", station.ada.id]));
}

#[tokio::test]
async fn a_result_for_a_deleted_task_stays_on_the_disk_and_is_not_tried_again() {
    let (station, task) = Underway::abandoned("KILL").await;
    station.ada.delete(&task_path(&task)).expect(204).await;
    for is_tried in [true, false] {
        let (_, log) = finish(&mut station.script("work --once", "true"), true).await;
        assert_eq!(log.contains("The result of #1 is kept in"), is_tried, "{log}");
    }
    assert!(std::fs::read_to_string(&station.unsent()[0]).unwrap().contains("Painted"));
}

#[tokio::test]
async fn a_worker_that_cannot_save_a_result_says_so_and_sends_it() {
    let station = Station::for_a("agent").await;
    let task = station.ada.add_task("Paint").await;
    std::fs::write(station.host.file("state"), "a file, where a folder should be").unwrap();
    let (_, log) = finish(&mut station.script("work --once", "echo Painted"), true).await;
    assert!(log.contains("MUSTER_STATE_DIR"), "{log}");
    assert_eq!(station.outcome(&task).await, ("review".into(), "Painted".into()));
}

#[tokio::test]
async fn others_comments_while_the_command_runs_spend_none_of_the_agents_rate_limit() {
    let mut underway = Underway::new().await;
    let ada = &underway.station.ada;
    ada.post("projects/site/rate-limits", json!({ "requests": 1, "per_seconds": 3600 })).expect(201).await;
    ada.comment_on(&underway.task, "How is it going?").expect(201).await;
    // An edit is news that the worker checks, so once it has, it has heard of the comment too.
    ada.patch(&task_path(&underway.task), json!({ "title": "Paint it" })).expect(200).await;
    underway.proxy.sees("/renew").await;
    underway.finish().await;
    underway.worker.says("#1 is now: In review.").await;
}

#[tokio::test]
async fn a_late_result_does_not_win_over_the_worker_that_took_its_task_over() {
    let Underway { station, proxy, task, worker: mut stalled } = Underway::new().await;
    proxy.set(Some(Fault::NotFound));
    station.write_to("gate", "Late").await;
    stalled.says("Trying again").await;
    station.end_every_lease().await;
    station.named_pipe("other-gate").await;
    let mut other = Worker::start(&mut station.script("work --once", "echo Started >&2; cat other-gate"));
    other.says("Started").await;

    proxy.set(None);
    stalled.says("so the result is a comment there").await;
    assert_eq!(station.ada.reload(&task).await["status"], "in_progress");
    station.write_to("other-gate", "In time").await;
    assert_eq!(other.exit_code().await, Some(0));
    assert_eq!(station.outcome(&task).await, ("review".into(), "In time".into()));
    assert_eq!(station.ada.listed(&format!("{}/runs", task_path(&task)), "status").await, ["submitted", "lapsed"]);
}

#[tokio::test]
async fn results_that_a_worker_from_before_runs_left_are_delivered() {
    let station = Station::for_a("agent").await;
    let folder = station.host.file("state").join("results").join(&station.agent.id);
    std::fs::create_dir_all(&folder).unwrap();
    for has_lapsed in [false, true] {
        let task = station.agent.drive(&station.ada.add_task("Paint").await, &["claim"]).await;
        let report = json!({
            "task_id": task["id"], "number": task["number"], "attempts": 1,
            "action": "submit-review", "comment": "Painted", "key": task["id"],
        });
        let name = format!("{}-{}.json", task["number"], text(&task["id"]));
        std::fs::write(folder.join(name), report.to_string()).unwrap();
        if has_lapsed {
            station.end_every_lease().await;
        }
        succeeds(&mut station.script("work --once", "echo Painted again")).await;
        station.expect_one_submission(&task).await;
    }
}
