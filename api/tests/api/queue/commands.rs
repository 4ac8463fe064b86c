//! Retry, cancel, bulk-retry, purge and restart.

use serde_json::{Value, json};

use crate::support::{Person, TestApp, tally};

/// Ada owns the project, and Oz is its operator.
async fn ada_and_oz() -> (Person, Person) {
    let (_, ada) = TestApp::acme_with_site().await;
    let oz = ada.bring_in("Oz", "operator").await;
    (ada, oz)
}

async fn failed_tasks(ada: &Person, count: usize) -> Vec<Value> {
    let tasks = ada.add_tasks(count).await;
    for task in &tasks {
        ada.drive(task, &["claim", "fail"]).await;
    }
    tasks
}

async fn statuses(ada: &Person) -> Vec<String> {
    ada.listed("projects/site/tasks?order=oldest", "status").await
}

#[tokio::test]
async fn an_operator_retries_and_cancels_one_task_where_its_status_allows() {
    let (ada, oz) = ada_and_oz().await;
    let task = &failed_tasks(&ada, 1).await[0];
    for (command, status) in [("retry", "todo"), ("cancel", "cancelled")] {
        let order = json!({ "command": command, "task_id": task["id"] });
        let result = oz.command(order.clone()).expect(200).await;
        assert_eq!(result, json!({ "command": command, "count": 1, "task_ids": [task["id"]] }));
        assert_eq!(statuses(&ada).await, [status]);
        oz.command(order).expect_error(409, "invalid_transition").await;
    }
}

#[tokio::test]
async fn a_command_for_many_that_is_given_one_task_is_refused_and_changes_nothing() {
    let (ada, oz) = ada_and_oz().await;
    let (failed, waiting) = (&failed_tasks(&ada, 2).await[0], ada.add_task("Waiting").await);
    for order in [
        json!({ "command": "bulk-retry", "task_id": failed["id"] }),
        json!({ "command": "purge", "task_id": waiting["id"], "expected": 1 }),
    ] {
        oz.command(order).send_in_vain().await.expect_invalid(&["task_id"]);
    }
}

#[tokio::test]
async fn bulk_retry_takes_the_named_failed_tasks_or_else_all() {
    let (ada, oz) = ada_and_oz().await;
    let failed = failed_tasks(&ada, 3).await;
    let cancelled = ada.drive(&ada.add_task("Dropped").await, &["cancel"]).await;
    let retry = |ids: Value| oz.command(json!({ "command": "bulk-retry", "task_ids": ids }));

    retry(json!([failed[0]["id"], "tsk_absent"])).expect_invalid(&["task_ids"]).await;
    assert_eq!(retry(json!([])).send_in_vain().await.expect(200).json()["count"], 0);
    assert_eq!(
        retry(json!([failed[1]["id"], cancelled["id"]])).expect(200).await["task_ids"],
        json!([failed[1]["id"]])
    );
    assert_eq!(statuses(&ada).await, ["failed", "todo", "failed", "cancelled"]);

    assert_eq!(retry(Value::Null).expect(200).await["count"], 2);
    assert_eq!(statuses(&ada).await, ["todo", "todo", "todo", "cancelled"]);
    assert_eq!(ada.logged("task.retried", "status").await, ["todo"; 3]);
    assert!(ada.reload(&failed[0]).await["assignee_id"].is_null());
}

#[tokio::test]
async fn a_purge_needs_the_present_count_and_cancels_only_what_waits_in_its_project() {
    let (ada, oz) = ada_and_oz().await;
    ada.drive(&ada.add_tasks(3).await[0], &["claim"]).await;
    ada.add_task_with(json!({ "title": "Some day", "status": "backlog" })).await;
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    let elsewhere = ada.post("projects/shop/tasks", json!({ "title": "Stock" })).expect(201).await;

    oz.command(json!({ "command": "purge" })).expect_invalid(&["expected"]).await;
    for seen in [0, 1, 3] {
        oz.purge(seen).expect_error(409, "stale_version").await;
    }
    assert_eq!(tally([oz.purge(2), ada.purge(2)]).await, ["1 × 200", "1 × 409 stale_version"]);
    assert_eq!(statuses(&ada).await, ["in_progress", "cancelled", "cancelled", "backlog"]);
    assert_eq!(ada.reload(&elsewhere).await["status"], "todo");
}

#[tokio::test]
async fn a_long_purge_is_done_in_batches() {
    let (ada, oz) = ada_and_oz().await;
    ada.add_tasks(103).await;
    assert_eq!(oz.purge(103).expect(200).await["count"], 103);
    assert_eq!(ada.logged("queue.purged", "count").await, ["100", "3"]);
    assert!(ada.listed("projects/site/tasks?status=todo", "id").await.is_empty());
    assert_eq!(ada.read("audit/verify").await["ok"], true);
}

#[tokio::test]
async fn a_restart_frees_that_agents_claims_in_that_project_only() {
    let (ada, oz) = ada_and_oz().await;
    let (robin, wren) = (ada.sponsor("agent").await, ada.sponsor("agent").await);
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    let elsewhere = ada.post("projects/shop/tasks", json!({ "title": "Stock" })).expect(201).await;
    let tasks = ada.add_tasks(2).await;
    for (agent, task) in [(&robin, &tasks[0]), (&wren, &tasks[1]), (&robin, &elsewhere)] {
        agent.drive(task, &["claim"]).await;
    }
    let mut socket = robin.listen("workspaces/acme/live").await;

    let result = oz.command(json!({ "command": "restart", "member_id": robin.id })).expect(200).await;
    assert_eq!(result["task_ids"], json!([tasks[0]["id"]]));
    assert_eq!(statuses(&ada).await, ["todo", "in_progress"]);
    assert_eq!(ada.reload(&elsewhere).await["status"], "in_progress");
    assert_eq!(socket.frames_until("queue.restarted").await[0]["type"], "task.released");
    robin.act(&tasks[0], "submit-review").expect_error(409, "invalid_transition").await;
}

#[tokio::test]
async fn a_command_that_is_unknown_or_names_nothing_fit_is_refused() {
    let (ada, oz) = ada_and_oz().await;
    oz.command(json!({ "command": "drain" })).expect_invalid(&["command"]).await;
    oz.command(json!({ "command": "cancel" })).expect_invalid(&["task_id"]).await;
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    let clerk = ada.sponsor_at("projects/shop/agents", json!({ "display_name": "Clerk" })).await;
    for member in [Value::Null, json!(ada.id), json!(clerk.id)] {
        oz.command(json!({ "command": "restart", "member_id": member })).expect_invalid(&["member_id"]).await;
    }
}
