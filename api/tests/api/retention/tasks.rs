//! Deleting a project's old finished tasks.

use muster_model::time::DAY;
use serde_json::{Value, json};

use crate::support::{Person, Request, TestApp, task_path};

fn keep_for(owner: &Person, days: impl Into<Value>) -> Request {
    owner.configure(json!({ "retention_days": days.into() }))
}

async fn would_delete(owner: &Person, days: u32) -> Value {
    let preview = owner.get(&format!("projects/site/retention?days={days}")).send_in_vain().await;
    preview.expect(200).json()["would_delete"].clone()
}

#[tokio::test]
async fn only_tasks_that_finished_so_long_ago_in_that_project_go_with_their_comments() {
    let (app, ada) = TestApp::acme_with_site().await;
    let tasks = ada.add_tasks(6).await;
    let pasts: [&[&str]; 4] = [&["claim", "complete"], &["cancel"], &["claim", "fail"], &["cancel", "retry"]];
    for (task, actions) in tasks.iter().zip(pasts) {
        ada.drive(task, actions).await;
    }
    ada.comment_on(&tasks[0], "Soon forgotten").expect(201).await;
    ada.act_with(&tasks[5], "dependencies", json!({ "depends_on": [tasks[0]["id"]] })).expect(201).await;
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    let elsewhere = ada.post("projects/shop/tasks", json!({ "title": "Stock" })).expect(201).await;
    ada.drive(&elsewhere, &["cancel"]).await;
    app.clock.advance(8 * DAY);
    ada.drive(&tasks[4], &["cancel"]).await;

    assert_eq!([would_delete(&ada, 7).await, would_delete(&ada, 9).await], [2, 0]);
    keep_for(&ada, 7).expect(200).await;
    app.run_jobs().await;
    assert_eq!(ada.task_titles().await, ["Task 3", "Task 4", "Task 5", "Task 6"]);
    assert!(app.database.contents().await.iter().all(|row| !row.contains("Soon forgotten")));
    ada.get(&task_path(&elsewhere)).expect(200).await;
    ada.drive(&tasks[5], &["claim"]).await;
}

#[tokio::test]
async fn many_tasks_go_in_batches_and_the_log_keeps_every_entry() {
    let (app, ada) = TestApp::acme_with_site().await;
    ada.add_tasks(103).await;
    ada.purge(103).expect(200).await;
    keep_for(&ada, 1).expect(200).await;
    app.clock.advance(2 * DAY);
    assert_eq!(would_delete(&ada, 1).await, 103);
    let before = ada.read("audit/verify").await;

    futures::join!(app.run_jobs(), async { app.another_server().await.run_jobs().await });
    assert_eq!(ada.logged("task.pruned", "count").await, ["100", "3"]);
    assert!(ada.task_titles().await.is_empty());
    let after = ada.read("audit/verify").await;
    assert_eq!((&after["ok"], after["entries"].as_i64()), (&json!(true), before["entries"].as_i64().map(|n| n + 2)));
    assert_eq!(ada.add_task("Next").await["number"], 104);
}

#[tokio::test]
async fn a_retention_that_was_lifted_deletes_nothing() {
    let (app, ada) = TestApp::acme_with_site().await;
    ada.drive(&ada.add_task("Paint").await, &["cancel"]).await;
    keep_for(&ada, 1).expect(200).await;
    keep_for(&ada, Value::Null).expect(200).await;
    app.database.unchanged_by("the jobs", app.run_jobs_after(2 * DAY)).await;
}

#[tokio::test]
async fn a_retention_needs_a_fit_number_of_days_and_the_right_to_delete_tasks() {
    let (_, ada) = TestApp::acme_with_site().await;
    for days in [0, -1, 36_501] {
        keep_for(&ada, days).expect_invalid(&["retention_days"]).await;
        ada.get(&format!("projects/site/retention?days={days}")).expect_invalid(&["days"]).await;
    }
    let bo = ada.admit_holding("Bo", &["project:read", "project:update"]).await;
    keep_for(&bo, 1).expect_lacking("task:delete").await;
}
