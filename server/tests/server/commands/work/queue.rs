//! Which tasks a worker takes, and when.

use serde_json::json;
use tokio::time::timeout;

use super::Worker;
use crate::commands::host::{fails, signal, succeeds};
use crate::commands::station::Station;
use crate::support::PATIENCE;

#[tokio::test]
async fn an_idle_worker_wakes_for_a_new_task_and_for_one_that_is_sent_back() {
    let station = Station::for_a("agent").await;
    let mut worker = Worker::start(&mut station.script("work", "echo Done"));
    worker.says("No task is waiting in site.").await;
    let task = station.ada.add_task("Paint").await;
    worker.says("#1 is now: In review.").await;

    worker.says("No task is waiting in site.").await;
    station.ada.drive(&task, &["request-changes"]).await;
    worker.says("#1 is now: In review.").await;
    assert_eq!(station.outcome(&task).await, ("review".into(), "Done".into()));
    signal(&worker.process, "INT").await;
    assert_eq!(worker.exit_code().await, Some(0));
}

#[tokio::test]
async fn a_worker_keeps_its_result_through_a_restart_of_the_server_and_works_on() {
    let mut station = Station::for_a("agent").await;
    let gate = station.named_pipe("gate").await;
    let task = station.ada.add_task("Paint").await;
    let mut worker = Worker::start(&mut station.script("work", "echo Started >&2; cat gate; rm gate; touch gate"));
    worker.says("Started").await;

    station.stop_server().await;
    timeout(PATIENCE, tokio::fs::write(gate, "Painted")).await.unwrap().unwrap();
    worker.says("Trying again").await;
    station.start_server().await;
    worker.says("No task is waiting").await;
    assert_eq!(station.outcome(&task).await, ("review".into(), "Painted".into()));

    station.ada.add_task("Sand").await;
    worker.says("#2 is now: In review.").await;
}

#[tokio::test]
async fn a_project_that_strangers_can_join_is_served_only_when_it_is_named() {
    let station = Station::for_a("agent").await;
    let ada = &station.ada;
    ada.configure(json!({ "is_public": true, "join_mode": "open", "cta_enabled": true })).expect(200).await;
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    let open = ada.add_task("Paint").await;
    let closed = ada.post("projects/shop/tasks", json!({ "title": "Sand" })).expect(201).await;

    let mut worker = Worker::start(&mut station.script("work", "echo Done"));
    worker.says("No task is waiting in shop.").await;
    assert_eq!(station.outcome(&closed).await.0, "review");
    station.expect_in_the_queue(&open).await;

    succeeds(&mut station.script("work --once --project site", "echo Done")).await;
    assert_eq!(station.outcome(&open).await.0, "review");
}

#[tokio::test]
async fn a_worker_that_could_not_submit_in_its_project_claims_nothing_and_says_why() {
    let mut station = Station::for_a("agent").await;
    let narrow = station.bo.mint(&station.agent, json!({ "permissions": ["project:read", "task:claim"] }));
    station.agent = station.agent.with_token_from(narrow).await;
    let task = station.ada.add_task("Paint").await;
    for (project, reason) in [("site", "Submit tasks for review"), ("shop", "does not exist")] {
        let complaint = fails(&mut station.script(&format!("work --project {project}"), "true")).await;
        assert!(complaint.contains(reason), "{complaint}");
    }
    assert_eq!(station.ada.reload(&task).await, task);
}
