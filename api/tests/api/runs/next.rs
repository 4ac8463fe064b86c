//! One long poll for every project within reach.

use futures::future::join_all;
use serde_json::{Value, json};

use super::{Crew, NEXT, Run};
use crate::support::{Client, Request, start_until, tally};

/// A part of the statement that looks for a task.
const LOOKED: &str = "task_dependencies";

fn next(agent: &Client, body: Value) -> Request {
    agent.post(NEXT, body)
}

async fn add(author: &Client, project: &str, priority: &str) -> Value {
    author
        .post(&format!("projects/{project}/tasks"), json!({ "title": "Paint", "priority": priority }))
        .expect(201)
        .await
}

#[tokio::test]
async fn it_takes_the_most_urgent_task_within_reach_and_each_task_once() {
    let Crew { app, ada, bo, robin, .. } = Crew::new().await;
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    ada.start_project(json!({ "name": "Vault", "access": "private" })).expect(201).await;
    add(&ada, "vault", "critical").await;
    let (low, high) = (add(&ada, "site", "low").await, add(&ada, "shop", "high").await);
    next(&bo, json!({})).expect(403).await;
    next(&robin, json!({ "project": "vault" })).expect_error(404, "not_found").await;
    Run::of(&robin, &high).await;
    Run::of(&robin, &low).await;
    robin.request("POST", NEXT).expect(204).await;

    let in_the_shop = add(&ada, "shop", "high").await;
    let bound = robin.with_token_from(bo.mint(&robin, json!({ "project_id": low["project_id"] }))).await;
    next(&bound, json!({})).expect(204).await;
    next(&robin, json!({ "project": "site" })).expect(204).await;
    assert_eq!(next(&robin, json!({ "project": "shop" })).expect(200).await["task"]["id"], in_the_shop["id"]);

    add(&ada, "site", "low").await;
    add(&ada, "shop", "low").await;
    let workers = [Client::clone(&robin), robin.on_server(&app.another_server().await)];
    assert_eq!(tally((0..6).map(|n| next(&workers[n % 2], json!({})))).await, ["2 × 200", "4 × 204"]);
    assert_eq!(ada.read("audit/verify").await["ok"], true);
}

#[tokio::test]
async fn a_waiting_call_is_woken_by_work_in_a_project_that_came_within_reach_meanwhile() {
    let Crew { app, ada, bo, robin, .. } = Crew::new().await;
    ada.start_project(json!({ "name": "Vault", "access": "private" })).expect(201).await;
    let (hidden, there) = (add(&ada, "vault", "low").await, robin.on_server(&app.another_server().await));

    let waiting = start_until(there.request("POST", &format!("{NEXT}?wait=60")), LOOKED).await;
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    let task = add(&ada, "shop", "low").await;
    assert_eq!(waiting.await.expect(200).json()["task"]["id"], task["id"]);

    next(&there, json!({ "wait": 61 })).expect_invalid(&["wait"]).await;
    let waiting = start_until(next(&there, json!({ "wait": 60 })), LOOKED).await;
    let admit =
        |id: &str| ada.post("projects/vault/members", json!({ "member_id": id, "role": "contributor" })).expect(201);
    join_all([admit(&bo.id), admit(&robin.id)]).await;
    assert_eq!(waiting.await.expect(200).json()["task"]["id"], hidden["id"]);
}

#[tokio::test]
async fn a_project_whose_rate_limit_holds_the_agent_back_is_passed_over() {
    let Crew { ada, robin, .. } = Crew::new().await;
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    ada.post("projects/site/rate-limits", json!({ "requests": 1, "per_seconds": 3600 })).expect(201).await;
    // Asking in vain costs nothing.
    assert_eq!(tally((0..3).map(|_| next(&robin, json!({})))).await, ["3 × 204"]);
    let (first, held_back) = (add(&ada, "site", "high").await, add(&ada, "site", "high").await);
    let elsewhere = add(&ada, "shop", "low").await;

    let run = Run::of(&robin, &first).await;
    Run::of(&robin, &elsewhere).await;
    next(&robin, json!({})).expect(204).await;
    let refusal = next(&robin, json!({ "project": "site" })).send().await.expect_error(429, "rate_limited");
    assert!(refusal.header("retry-after").is_some());
    run.holder.get("projects/site/tasks").send().await.expect_error(429, "rate_limited");
    assert_eq!(ada.reload(&held_back).await["status"], "todo");
}
