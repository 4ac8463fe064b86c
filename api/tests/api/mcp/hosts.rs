//! What real hosts and their models send, and what they can read.

use serde_json::{Value, json};

use crate::support::{Agent, Client, Person, Request, TestApp, column, text};

async fn assistant_with_a_full_task() -> (Person, Agent, Value) {
    let (_, ada) = TestApp::acme_with_site().await;
    let fields = json!({ "title": "Paint", "description": "The door", "due_date": "2999-01-31", "labels": ["wood"] });
    let (agent, task) = (ada.sponsor("inherit").await, ada.add_task_with(fields).await);
    (ada, agent, task)
}

fn call(id: u32, name: &str, arguments: Value) -> Value {
    json!({ "jsonrpc": "2.0", "id": id, "method": "tools/call", "params": { "name": name, "arguments": arguments } })
}

fn cancellation(id: u32) -> Value {
    json!({ "jsonrpc": "2.0", "method": "notifications/cancelled", "params": { "requestId": id } })
}

fn send(client: &Client, message: Value) -> Request {
    client.rpc("", Value::Null).json(&message)
}

#[tokio::test]
async fn no_schema_has_a_list_of_types_and_a_worker_is_shown_few_enough() {
    let (_, ada) = TestApp::acme_with_site().await;
    let all = json!(ada.sponsor("admin").await.tools().await).to_string();
    assert!(["\"type\":[", "anyOf", "oneOf"].iter().all(|union| !all.contains(union)), "{all}");
    let tools = ada.sponsor("agent").await.tools().await;
    let bytes = json!(tools).to_string().len();
    assert!(tools.len() <= 32 && bytes <= 20_000, "{} tools, {bytes} bytes", tools.len());
}

#[tokio::test]
async fn every_optional_argument_may_still_be_null() {
    let (_, ada) = TestApp::acme_with_site().await;
    let agent = ada.sponsor("admin").await;
    for tool in agent.tools().await {
        let schema = &tool["inputSchema"];
        let is_required = |name: &String| schema["required"].as_array().unwrap().contains(&json!(name));
        let properties = schema["properties"].as_object().unwrap();
        let filler = |(name, kind): (&String, &Value)| {
            let value =
                if kind["type"] == "array" { json!([]) } else { kind["enum"].get(0).cloned().unwrap_or(json!("x")) };
            (name.clone(), value)
        };
        for optional in properties.keys().filter(|name| !is_required(name)) {
            let mut arguments: Value = properties.iter().filter(|(name, _)| is_required(name)).map(filler).collect();
            arguments[optional] = Value::Null;
            let answer = agent.tool(text(&tool["name"]), arguments).send().await;
            assert_ne!(answer.json()["error"], "malformed", "{answer:?}");
        }
    }
}

#[tokio::test]
async fn numbers_flags_lists_and_objects_may_come_as_strings() {
    let (ada, agent, task) = assistant_with_a_full_task().await;
    ada.add_task("Sand").await;
    let page = agent.tool("tasks_list", json!({ "project": "site", "limit": "1" })).expect(200).await;
    assert_eq!(column(&page, "title"), ["Sand"]);
    for (sent, labels) in [(r#"["a", "b"]"#, json!(["a", "b"])), ("c, d", json!(["c", "d"])), ("", json!([]))] {
        let change = json!({ "task": task["id"], "labels": sent });
        assert_eq!(agent.tool("tasks_update", change).expect(200).await["labels"], labels);
    }
    let template = r#"{"title": "7", "priority": "", "labels": "a"}"#;
    let schedule = json!({ "project": "site", "name": "12", "cron": "0 9 * * *", "paused": "True", "task": template });
    let made = agent.tool("schedules_write", schedule).expect(200).await;
    assert_eq!(json!([made["name"], made["paused"], made["task"]["labels"]]), json!(["12", true, ["a"]]));
    agent.tool("tasks_list", json!({ "project": "site", "limit": "many" })).expect_error(400, "malformed").await;
}

#[tokio::test]
async fn blanks_clear_a_field_unless_the_call_also_blanks_one_that_cannot_be_cleared() {
    let (_, agent, task) = assistant_with_a_full_task().await;
    let fields = |task: &Value| json!([task["title"], task["description"], task["due_date"], task["labels"]]);
    for (blank, no_labels) in [(json!(""), json!("")), (json!(null), json!(null)), (json!(""), json!([]))] {
        let mut rename = json!({ "task": task["id"], "title": "Varnish", "labels": no_labels });
        for name in ["description", "due_date", "goal_id", "priority", "status", "version"] {
            rename[name] = blank.clone();
        }
        let renamed = agent.tool("tasks_update", rename).expect(200).await;
        assert_eq!(fields(&renamed), json!(["Varnish", "The door", "2999-01-31", ["wood"]]));
    }
    let clearing = json!({ "task": task["id"], "title": "Oil", "description": "", "due_date": null, "labels": [] });
    assert_eq!(fields(&agent.tool("tasks_update", clearing).expect(200).await), json!(["Oil", "", null, []]));
}

#[tokio::test]
async fn an_empty_list_of_tasks_to_retry_never_means_all() {
    let (ada, agent, task) = assistant_with_a_full_task().await;
    ada.drive(&task, &["claim", "fail"]).await;
    let retry = json!({ "project": "site", "command": "bulk-retry", "task_ids": [], "member_id": "" });
    assert_eq!(agent.tool("queue_command", retry).expect(200).await["count"], 0);
}

#[tokio::test]
async fn a_longer_wait_than_hosts_allow_is_not_refused() {
    let (_, agent, task) = assistant_with_a_full_task().await;
    let claimed = agent.tool("tasks_claim_next", json!({ "project": "site", "wait": 600 })).expect(200).await;
    assert_eq!(claimed["id"], task["id"]);
}

#[tokio::test]
async fn a_wait_ends_when_its_own_token_cancels_it_in_a_new_request() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (agent, other) = (ada.sponsor("agent").await, ada.sponsor_with(json!({ "display_name": "Sam" })).await);
    let wait = |agent: &Agent| {
        tokio::spawn(send(agent, call(7, "tasks_claim_next", json!({ "project": "site", "wait": 50 }))).expect(200))
    };
    let (cancelled, kept) = (wait(&agent), wait(&other));
    while app.muster.vitals().await.listeners < 2 {
        tokio::task::yield_now().await;
    }
    send(&other, cancellation(8)).expect(202).await;
    send(&agent, cancellation(7)).expect(202).await;
    let cancelled = tokio::time::timeout(crate::support::PATIENCE, cancelled).await.unwrap().unwrap();
    assert_eq!(cancelled["result"]["structuredContent"], json!({ "task": null }));
    ada.add_task("Paint").await;
    assert_eq!(kept.await.unwrap()["result"]["structuredContent"]["assignee_id"], other.id);
}

#[tokio::test]
async fn a_batch_is_answered_in_order_and_each_call_counts_against_a_rate_limit() {
    let (ada, agent, _) = assistant_with_a_full_task().await;
    ada.post("projects/site/rate-limits", json!({ "requests": 2, "per_seconds": 3600 })).expect(201).await;
    let create = |id: u32| call(id, "tasks_create", json!({ "project": "site", "title": format!("Task {id}") }));
    let batch =
        json!([create(1), cancellation(9), create(2), create(3), [], { "jsonrpc": "2.0", "id": 4, "method": "ping" }]);
    let answers = send(&agent.with_header("mcp-protocol-version", "2025-03-26"), batch).expect(200).await;
    let outcomes: Vec<_> =
        answers.as_array().unwrap().iter().map(|one| json!([one["id"], one["error"]["code"]])).collect();
    assert_eq!(json!(outcomes), json!([[1, null], [2, null], [3, 429], [null, -32600], [4, null]]));
    assert_eq!(ada.task_titles().await, ["Paint", "Task 1", "Task 2"]);
    send(&agent, json!([cancellation(9)])).expect(202).await;
}

#[tokio::test]
async fn a_batch_that_is_too_long_or_in_a_later_revision_does_nothing() {
    let (_, agent, _) = assistant_with_a_full_task().await;
    let create = |id| call(id, "tasks_create", json!({ "project": "site", "title": "Sand" }));
    for (revision, length) in [("2025-03-26", 21), ("2025-06-18", 1)] {
        let batch = send(&agent.with_header("mcp-protocol-version", revision), (0..length).map(create).collect());
        assert_eq!(batch.send_in_vain().await.expect(400).json()["error"]["code"], -32600);
    }
}

#[tokio::test]
async fn a_malformed_call_is_answered_under_its_id() {
    let (_, agent, _) = assistant_with_a_full_task().await;
    let answer = send(&agent, call(5, "me_get", json!("none"))).expect(400).await;
    assert_eq!(json!([answer["id"], answer["error"]["code"]]), json!([5, -32602]));
}
