//! One change to many tasks.

use muster_model::limits::BULK_TASKS;
use serde_json::{Value, json};

use crate::support::{Client, Request, TestApp, spawn_until, task_path};

fn bulk(client: &Client, input: Value) -> Request {
    client.post("projects/site/tasks/bulk", input)
}

/// For each task, its field or else its error.
fn outcomes(answer: &Value, field: &str) -> Value {
    let outcome = |result: &Value| result["error"].get("error").unwrap_or(&result["task"][field]).clone();
    answer["results"].as_array().expect("results").iter().map(outcome).collect()
}

/// Fills the project up to `count` copies of its only task, far faster than requests would.
async fn copy_the_task(app: &TestApp, count: usize) {
    let copies = format!(
        "WITH RECURSIVE n (i) AS (SELECT 2 UNION ALL SELECT i + 1 FROM n WHERE i < {count})
         INSERT INTO tasks (id, project_id, number, title, status, priority, rank, creator_id, version, created_at, updated_at)
         SELECT id || i, project_id, i, title, status, priority, rank, creator_id, 1, 0, 0 FROM tasks, n"
    );
    app.database.run(&copies).await;
    let texts =
        "INSERT INTO task_texts (task_id, search_text, description) SELECT id, '', '' FROM tasks WHERE number > 1";
    app.database.run(texts).await;
}

#[tokio::test]
async fn each_task_gets_to_the_status_by_its_own_action_or_keeps_all_that_it_had() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    let mut tasks = Vec::new();
    for actions in [&[][..], &["claim"], &["claim", "submit-review"], &["block"]] {
        tasks.push(ada.drive(&ada.add_task("Paint").await, actions).await);
    }
    ada.start_project(json!({ "name": "Other" })).expect(201).await;
    let foreign = ada.post("projects/other/tasks", json!({ "title": "Theirs" })).expect(201).await;

    let ids = json!([tasks[0]["id"], "#1", "SITE-2", "3", "#4", foreign["id"]]);
    let change = json!({ "status": "done", "priority": "low", "add_labels": ["swept"] });
    let answer = bulk(&bo, json!({ "task_ids": ids, "change": change })).expect(200).await;
    assert_eq!(outcomes(&answer, "status"), json!(["done", "done", "done", "insufficient_role", "not_found"]));
    assert_eq!([&answer["changed"], &answer["refused"]], [3, 2]);
    assert_eq!([ada.reload(&tasks[3]).await, ada.reload(&foreign).await], [tasks[3].clone(), foreign]);
    let history = ada.listed(&format!("{}/events", task_path(&tasks[0])), "action").await;
    assert_eq!(history, ["task.closed", "task.updated", "task.created"]);

    let again =
        bulk(&bo, json!({ "task_ids": ["#1", "#2"], "change": change })).send_in_vain().await.expect(200).json();
    assert_eq!([&again["changed"], &again["refused"]], [0, 0]);
}

#[tokio::test]
async fn a_filter_chooses_the_tasks_and_labels_are_added_and_removed_beside_the_others() {
    let (_, ada) = TestApp::acme_with_site().await;
    for labels in [json!(["new", "red"]), json!(["new"]), json!(["red"])] {
        ada.add_task_with(json!({ "title": "Paint", "labels": labels })).await;
    }
    let change = json!({ "add_labels": ["seen"], "remove_labels": ["NEW"], "due_date": "2030-01-31" });
    let answer = bulk(&ada, json!({ "filter": { "label": "new" }, "change": change })).expect(200).await;
    assert_eq!(outcomes(&answer, "labels"), json!([["red", "seen"], ["seen"]]));
    let answer = bulk(&ada, json!({ "filter": {}, "change": { "due_date": null } })).expect(200).await;
    assert_eq!(json!([outcomes(&answer, "due_date"), answer["changed"]]), json!([[null, null, null], 2]));
}

#[tokio::test]
async fn an_assignee_and_a_status_are_set_together_in_whichever_order_works() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    ada.drive(&ada.add_task("Sand").await, &["close"]).await;
    bo.drive(&ada.add_task("Paint").await, &["claim"]).await;
    for status in ["todo", "in_progress"] {
        let change = json!({ "status": status, "assignee_id": bo.id });
        let answer = bulk(&ada, json!({ "filter": {}, "change": change })).expect(200).await;
        assert_eq!(outcomes(&answer, "status"), json!([status, status]));
        assert_eq!(outcomes(&answer, "assignee_id"), json!([bo.id, bo.id]));
    }
}

#[tokio::test]
async fn an_action_takes_its_comment_and_passes_over_a_task_that_someone_changed_meanwhile() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (first, second) = (ada.add_task("Sand").await, ada.add_task("Paint").await);
    ada.patch(&task_path(&second), json!({ "title": "Paint twice" })).expect(200).await;
    let mut input = json!({ "task_ids": ["#1", "#2"], "action": "block", "versions": {} });
    bulk(&ada, input.clone()).expect_invalid(&["comment"]).await;

    input["comment"] = json!("No paint");
    for task in [&first, &second] {
        input["versions"][task["id"].as_str().unwrap()] = task["version"].clone();
    }
    assert_eq!(outcomes(&bulk(&ada, input).expect(200).await, "status"), json!(["blocked", "stale_version"]));
    assert_eq!(ada.listed(&format!("{}/comments", task_path(&first)), "body").await, ["No paint"]);
}

#[tokio::test]
async fn an_agent_deletes_and_restores_many_by_their_keys() {
    let (_, ada) = TestApp::acme_with_site().await;
    let robin = ada.sponsor("inherit").await;
    ada.add_tasks(3).await;
    for (operation, left) in [("delete", 1), ("restore", 3)] {
        let input = json!({ "project": "site", "task_ids": ["SITE-1", "SITE-3"], operation: true });
        assert_eq!(robin.tool("tasks_bulk", input).expect(200).await["changed"], 2);
        assert_eq!(ada.task_titles().await.len(), left);
    }
}

#[tokio::test]
async fn a_request_that_is_unclear_or_too_large_changes_nothing() {
    let (app, ada) = TestApp::acme_with_site().await;
    ada.add_task("Paint").await;
    copy_the_task(&app, BULK_TASKS + 1).await;
    for (input, field) in [
        (json!({ "delete": true }), "task_ids"),
        (json!({ "delete": true, "task_ids": [] }), "task_ids"),
        (json!({ "delete": true, "task_ids": vec!["#1"; BULK_TASKS + 1] }), "task_ids"),
        (json!({ "delete": true, "task_ids": ["#1"], "filter": {} }), "task_ids"),
        (json!({ "delete": true, "filter": {} }), "filter"),
        (json!({ "task_ids": ["#1"], "change": {} }), "change"),
        (json!({ "task_ids": ["#1"], "action": "cancel", "delete": true }), "change"),
        (json!({ "task_ids": ["#1"], "change": { "assignee_id": "nobody" } }), "assignee_id"),
    ] {
        bulk(&ada, input).expect_invalid(&[field]).await;
    }
    bulk(&ada, json!({ "delete": true, "filter": { "asignee": "me", "q": "#1" } }))
        .expect_error(400, "malformed")
        .await;
}

#[tokio::test]
async fn each_person_gets_one_item_however_many_of_their_tasks_change() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    ada.add_tasks(3).await;
    let changes = [json!({ "change": { "assignee_id": bo.id, "status": "in_progress" } }), json!({ "delete": true })];
    for mut input in changes {
        bo.post("me/inbox/read", json!({ "subjects": "all" })).expect(200).await;
        input["filter"] = json!({});
        assert_eq!(bulk(&ada, input).expect(200).await["changed"], 3);
        assert_eq!(bo.get("me/inbox?subjects=all").expect(200).await["unread"], 1);
    }
}

#[tokio::test]
async fn the_largest_change_lets_another_write_pass_and_stops_where_its_caller_loses_access() {
    let (app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    ada.add_task("Paint").await;
    copy_the_task(&app, BULK_TASKS).await;
    let under_way = spawn_until(bulk(&bo, json!({ "filter": {}, "action": "cancel" })), "UPDATE tasks SET").await;
    ada.grant(&bo, "viewer").expect(200).await;

    let answer = under_way.await.unwrap().expect(200).json();
    let outcomes = outcomes(&answer, "status");
    assert_eq!([&outcomes[0], &outcomes[BULK_TASKS - 1]], ["cancelled", "insufficient_role"]);
    let cancelled = app.database.run("SELECT id FROM tasks WHERE status = 'cancelled'").await;
    assert_eq!(answer["changed"], cancelled.len());
}

#[tokio::test]
async fn a_blank_value_in_a_filter_is_refused_instead_of_matching_every_task() {
    let (_, ada) = TestApp::acme_with_site().await;
    let task = ada.add_task("Paint").await;

    for filter in [json!({ "label": "" }), json!({ "q": " " }), json!({ "status": "todo", "assignee": "," })] {
        bulk(&ada, json!({ "filter": filter, "delete": true })).expect(422).await;
    }

    ada.get(&task_path(&task)).expect(200).await;
}
