//! Which tasks a worker takes, and when.

use serde_json::json;
use tokio::time::timeout;

use super::Worker;
use super::proxy::{Fault, Proxy};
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

#[tokio::test]
async fn an_idle_worker_outlasts_a_proxys_404_and_gets_the_task_whose_claim_was_not_answered() {
    let station = Station::for_a("agent").await;
    let proxy = Proxy::before(&station).await;
    let mut worker = Worker::start(station.script("work", "echo Done").env("MUSTER_URL", &proxy.url));
    worker.says("No task is waiting").await;
    proxy.set(Some(Fault::NotFound));
    let task = station.ada.add_task("Paint").await;
    worker.says("404 Not Found").await;
    proxy.set(Some(Fault::LosesAnswerTo("runs/next")));
    worker.says("#1 is now: In review.").await;
    assert_eq!(station.ada.reload(&task).await["attempts"], 1);
}

#[tokio::test]
async fn an_address_at_which_muster_never_answered_or_a_server_without_runs_ends_the_worker() {
    let station = Station::for_a("agent").await;
    let proxy = Proxy::before(&station).await;
    proxy.set(Some(Fault::NotFound));
    assert!(fails(station.script("work", "true").env("MUSTER_URL", &proxy.url)).await.contains("MUSTER_URL"));
    proxy.set(Some(Fault::LacksRoute("/runs")));
    let complaint = fails(station.script("work", "true").env("MUSTER_URL", &proxy.url)).await;
    assert!(complaint.contains("the server is older than this worker"), "{complaint}");
}

#[tokio::test]
async fn the_socket_goes_through_the_systems_proxy() {
    let station = Station::for_a("agent").await;
    let proxy = Proxy::before(&station).await;
    let mut command = station.script("work", "echo Done");
    let mut worker = Worker::start(command.env("MUSTER_URL", "http://muster.invalid").env("HTTP_PROXY", &proxy.url));
    proxy.sees("/live").await;
    station.ada.add_task("Paint").await;
    worker.says("#1 is now: In review.").await;
    assert_eq!(proxy.count("/live"), 1);
}

#[tokio::test]
async fn a_named_project_is_followed_through_a_change_of_slug() {
    let station = Station::for_a("agent").await;
    let mut worker = Worker::start(&mut station.script("work --project site", "echo Done"));
    worker.says("No task is waiting in site.").await;
    station.ada.configure(json!({ "slug": "web" })).expect(200).await;
    station.ada.start_project(json!({ "name": "Site" })).expect(201).await;
    let stranger = station.ada.add_task("Sand").await;
    station.ada.post("projects/web/tasks", json!({ "title": "Paint" })).expect(201).await;
    worker.says("Claimed web #1").await;
    worker.says("No task is waiting in web.").await;
    station.expect_in_the_queue(&stranger).await;
}

#[tokio::test]
async fn looking_for_work_in_vain_spends_none_of_a_rate_limit() {
    let station = Station::for_a("agent").await;
    station.ada.post("projects/site/rate-limits", json!({ "requests": 1, "per_seconds": 3600 })).expect(201).await;
    for arguments in ["work --once", "work --once --project site"] {
        succeeds(&mut station.script(arguments, "true")).await;
    }
    station.agent.get("projects/site/tasks").expect(200).await;
}

#[tokio::test]
async fn one_projects_rate_limit_stops_no_other_and_lifting_it_wakes_the_worker() {
    let station = Station::for_a("agent").await;
    let ada = &station.ada;
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    let rule = station.exhaust_a_rate_limit("site").await;
    ada.add_task("Paint").await;
    let mut worker = Worker::start(&mut station.script("work", "echo Done"));
    worker.says("No task is waiting in shop. A rate limit holds the agent back in site.").await;
    ada.post("projects/shop/tasks", json!({ "title": "Sand" })).expect(201).await;
    worker.says("Claimed shop #1").await;
    worker.says("A rate limit holds").await;
    ada.delete(&rule).expect(204).await;
    worker.says("Claimed site #1").await;
}

#[tokio::test]
async fn a_restart_ends_the_pause_after_failures() {
    let station = Station::for_a("agent").await;
    station.ada.add_tasks(4).await;
    let mut worker = Worker::start(&mut station.script("work", "false"));
    worker.says("3 tasks in a row have failed").await;
    station.ada.command(json!({ "command": "restart", "member_id": station.agent.id })).expect(200).await;
    worker.says("The agent was restarted").await;
    worker.says("No task is waiting").await;
}
