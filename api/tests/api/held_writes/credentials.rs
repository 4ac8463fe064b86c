//! Every kind of an agent's credential is held, and an approval lasts no longer than the credential.

use muster_model::time::HOUR;
use serde_json::json;

use super::{Night, TASKS, deletion};
use crate::support::{everything_in, start_until, text};

#[tokio::test]
async fn a_run_waits_for_the_approval_of_its_write_which_ends_with_the_run() {
    let night = Night::under(&["task:delete"]).await;
    let (Night { app, ada, bo, cy, .. }, (run, holder)) = (&night, night.start_a_run().await);
    let tasks = ada.add_tasks(3).await;
    let status = async || ada.get(&run).expect(200).await["status"].clone();

    let held = deletion(&holder, &tasks[0]).expect_held().await;
    assert_eq!(status().await, "waiting");
    for (person, items) in [(bo, 1), (cy, 1), (ada, 0)] {
        let kinds = person.listed("me/inbox?view=waiting", "kind").await;
        assert_eq!(kinds.iter().filter(|kind| *kind == "approval_requested").count(), items, "{}", person.id);
    }
    let there = app.another_server().await;
    let waiting = start_until(holder.on_server(&there).get(&format!("{}?wait=60", held.path)), "approvals").await;
    held.carry_out(cy).await;
    assert_eq!(waiting.await.expect(200).json()["status"], "approved");
    assert_eq!(status().await, "running");
    assert!(!bo.listed("me/inbox?view=waiting", "kind").await.contains(&"approval_requested".to_owned()));

    // The run has no more rights than its requester, then as now.
    let borrowed = deletion(&holder, &tasks[1]).expect_held().await;
    ada.grant(cy, "contributor").expect(200).await;
    borrowed.approval_by(ada).send().await;
    assert_eq!(borrowed.seen_by(ada).await["status"], "failed");
    ada.grant(cy, "editor").expect(200).await;

    let late = deletion(&holder, &tasks[2]).expect_held().await;
    ada.request("POST", &format!("{run}/stop")).expect(200).await;
    assert_eq!(late.seen_by(ada).await["status"], "withdrawn");
    late.approval_by(ada).expect_error(409, "invalid_transition").await;
    assert_eq!(ada.task_titles().await, ["Tidy", "Task 2", "Task 3"]);
}

#[tokio::test]
async fn a_connections_write_outlasts_its_access_token_but_not_the_connection() {
    let Night { app, ada, cy, .. } = Night::under(&["task:delete"]).await;
    let (host, tasks) = (app.oauth_host().await, ada.add_tasks(2).await);
    let tokens = host.connect(&cy, everything_in("acme")).await;
    let assistant = app.with_access(&tokens);
    let first = assistant.tool("tasks_delete", json!({ "task": tasks[0]["id"] })).expect_held().await;
    let second = assistant.tool("tasks_delete", json!({ "task": tasks[1]["id"] })).expect_held().await;

    app.run_jobs_after(HOUR * 8).await;
    assistant.tool("me_get", json!({})).send().await.expect(401);
    first.carry_out(&cy).await;
    let assistant = app.with_access(&host.refresh(&tokens, &[]).expect(200).await);
    let read = assistant.tool("decisions_get", json!({ "decision": first.id, "wait": 0 })).expect(200).await;
    assert_eq!(read["status"], "approved");

    let connections = format!("workspaces/acme/agents/{}/connections", text(&read["agent"]["id"]));
    cy.delete(&format!("{connections}/{}", cy.listed(&connections, "id").await[0])).expect(204).await;
    second.approval_by(&cy).send().await;
    assert_ne!(second.seen_by(&cy).await["status"], "pending");
    assert_eq!(ada.task_titles().await, ["Task 2"]);
}

#[tokio::test]
async fn an_approval_is_spent_by_its_own_action_and_lets_no_later_request_through() {
    let Night { ada, robin, .. } = Night::under(&["task:create"]).await;
    let keyed = robin.with_header("idempotency-key", "sand");
    let sand = || json!({ "title": "Sand" });
    let held = keyed.post(TASKS, sand()).expect_held().await;
    assert_eq!(keyed.post(TASKS, sand()).expect_held().await, held);
    assert_ne!(robin.post(TASKS, json!({ "title": "Sand!" })).expect_held().await, held);
    held.carry_out(&ada).await;

    keyed.post(TASKS, sand()).send().await;
    assert_ne!(robin.post(TASKS, sand()).expect_held().await, held);
    assert_eq!(ada.task_titles().await, ["Sand"]);
}
