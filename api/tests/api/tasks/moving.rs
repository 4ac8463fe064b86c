//! Moving a task to another project.

use muster_model::limits::MOVED_TASKS;
use serde_json::{Value, json};

use crate::support::{Client, Person, Request, TestApp, column, start_until, task_path, text};

/// Besides `site` there is the private project `vault`, which has one task.
async fn two_projects() -> (TestApp, Person) {
    let (app, ada) = TestApp::acme_with_site().await;
    ada.start_project(json!({ "name": "Vault", "key": "SAFE", "access": "private" })).expect(201).await;
    ada.post("projects/vault/tasks", json!({ "title": "Lock", "labels": ["Red"] })).expect(201).await;
    (app, ada)
}

async fn let_into_the_vault(ada: &Person, member: &Person, role: &str) {
    ada.post("projects/vault/members", json!({ "member_id": member.id, "role": role })).expect(201).await;
}

fn to_the_vault(client: &Client, task: &Value) -> Request {
    client.act_with(task, "move", json!({ "project_id": "vault" }))
}

#[tokio::test]
async fn a_task_takes_its_sub_tasks_labels_and_comments_along_and_leaves_the_rest() {
    let (_, ada) = two_projects().await;
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.admit("Cy", "member").await);
    let_into_the_vault(&ada, &cy, "editor").await;
    let goal = ada.post("projects/site/goals", json!({ "title": "Launch" })).expect(201).await;
    let street = ada.add_task("Street").await;
    let house = json!({
        "title": "Wombat house", "parent_id": "#1", "labels": ["red", "old"], "goal_id": goal["id"], "reviewer_id": bo.id,
    });
    let house = ada.add_task_with(house).await;
    let roof = ada.add_task_with(json!({ "title": "Roof", "parent_id": "#2" })).await;
    let tiles = ada.add_task_with(json!({ "title": "Tiles", "parent_id": "#3" })).await;
    bo.drive(&roof, &["claim"]).await;
    cy.drive(&tiles, &["claim"]).await;
    ada.act_with(&house, "dependencies", json!({ "depends_on": ["#1", "#3"] })).expect(201).await;
    ada.act_with(&street, "dependencies", json!({ "depends_on": ["#4"] })).expect(201).await;
    ada.comment_on(&house, "A numbat for you, @Bo").expect(201).await;
    ada.act_with(&house, "move", json!({ "project_id": "vault", "version": 1 }))
        .expect_error(409, "stale_version")
        .await;

    let moved = to_the_vault(&ada, &house).expect(200).await;
    let fields = ["key", "labels", "parent_id", "goal_id", "reviewer_id", "open_dependencies"];
    assert_eq!(json!(fields.map(|field| &moved[field])), json!(["SAFE-2", ["old", "Red"], null, null, null, 1]));
    assert_eq!(to_the_vault(&ada, &house).send_in_vain().await.expect(200).json(), moved);
    let state = |task: Value| json!([task["key"], task["parent"]["key"], task["status"], task["assignee_id"]]);
    assert_eq!(state(ada.reload(&roof).await), json!(["SAFE-3", "SAFE-2", "todo", null]));
    assert_eq!(state(ada.reload(&tiles).await), json!(["SAFE-4", "SAFE-3", "in_progress", cy.id]));
    let street = ada.reload(&street).await;
    assert_eq!(json!([street["sub_tasks"]["total"], street["open_dependencies"]]), json!([0, 0]));
    assert_eq!(ada.add_task("Next").await["key"], "SITE-5");

    for words in ["wombat", "numbat", "SITE-2"] {
        let search = format!("workspaces/acme/search?q={words}");
        assert_eq!(cy.listed(&search, "key").await, ["SAFE-2"], "{words}");
        assert_eq!(bo.listed(&search, "key").await, [""; 0], "{words}");
    }
    bo.get(&task_path(&house)).expect_error(404, "not_found").await;
    assert_eq!(bo.listed("me/inbox?subjects=all", "kind").await, ["taken_away"]);
}

#[tokio::test]
async fn a_move_takes_both_keys_and_a_bounded_tree() {
    let (app, ada) = two_projects().await;
    let (bo, task) = (ada.admit("Bo", "member").await, ada.add_task("Door").await);
    let absent = bo.act_with(&task, "move", json!({ "project_id": "nowhere" })).expect_error(422, "invalid").await;
    assert_eq!(to_the_vault(&bo, &task).expect_error(422, "invalid").await, absent);
    let_into_the_vault(&ada, &bo, "contributor").await;
    to_the_vault(&bo, &task).expect_lacking("task:create").await;
    let cy = ada.bring_in("Cy", "contributor").await;
    let_into_the_vault(&ada, &cy, "owner").await;
    to_the_vault(&cy, &task).expect_lacking("task:delete").await;

    let part = json!({ "title": "Hinge", "parent_id": task["id"] });
    let parts = futures::future::join_all((0..MOVED_TASKS).map(|_| ada.add_task_with(part.clone()))).await;
    to_the_vault(&ada, &task).expect_invalid(&["project_id"]).await;
    to_the_vault(&ada, &parts[0]).expect(200).await;
    assert_eq!(to_the_vault(&ada, &task).expect(200).await["sub_tasks"]["total"], MOVED_TASKS - 1);
    let left = "SELECT COUNT(*) FROM tasks t JOIN projects p ON p.id = t.project_id WHERE p.slug = 'site'";
    assert_eq!(app.database.run(left).await, ["0"]);
}

#[tokio::test]
async fn neither_projects_readers_learn_of_the_other_and_old_references_lead_on() {
    let (_, ada) = two_projects().await;
    let (outside, inside) = (ada.bring_in("Bo", "viewer").await, ada.admit("Cy", "guest").await);
    let_into_the_vault(&ada, &inside, "editor").await;
    ada.add_task("Stays").await;
    let task = ada.add_task_with(json!({ "title": "Door", "description": "After #1" })).await;
    ada.comment_on(&task, "Unlike #1, this is #2").expect(201).await;
    let mut sockets = [outside.listen("workspaces/acme/live").await, inside.listen("workspaces/acme/live").await];
    let moved = to_the_vault(&ada, &task).expect(200).await;
    ada.patch(&task_path(&task), json!({ "title": "Secret door" })).expect(200).await;
    ada.comment_on(&task, "It was SITE-2, and needs #1").expect(201).await;
    ada.add_task("Last").await;

    let kinds = |frames: Vec<Value>| Vec::from_iter(frames.iter().map(|frame| text(&frame["type"]).to_owned()));
    assert_eq!(kinds(sockets[0].frames_until("task.created").await), ["task.moved", "task.created"]);
    assert_eq!(kinds(sockets[1].frames_until("task.updated").await), ["task.arrived", "task.updated"]);
    let history = format!("{}/events", task_path(&task));
    assert_eq!(inside.listed(&history, "action").await, ["comment.added", "task.updated", "task.arrived"]);
    assert_eq!(ada.listed(&history, "action").await[3..], ["task.moved", "comment.added", "task.created"]);
    let feed = outside.get("projects/site/events").expect(200).await.to_string();
    assert!(
        feed.contains("task.moved") && !feed.contains("Secret") && !feed.contains(text(&moved["project_id"])),
        "{feed}"
    );

    let links_for = async |reader: &Client| {
        let html = reader.listed(&format!("{}/comments", task_path(&task)), "body_html").await.concat();
        Vec::from_iter(
            html.split("href=\"/w/acme/p/").skip(1).filter_map(|rest| Some(rest.split_once('"')?.0.to_owned())),
        )
    };
    assert_eq!(links_for(&ada).await, ["site/tasks/1", "site/tasks/2", "site/tasks/2", "vault/tasks/1"]);
    assert_eq!(links_for(&inside).await, ["vault/tasks/2", "vault/tasks/2", "vault/tasks/1"]);

    let by_its_old_key = json!({ "task": "SITE-2" });
    let (in_vault, in_site) = (json!({ "display_name": "Guard" }), json!({ "display_name": "Mason" }));
    let guard = ada.sponsor_at("projects/vault/agents", in_vault).await;
    assert_eq!(guard.tool("tasks_get", by_its_old_key.clone()).expect(200).await["key"], "SAFE-2");
    let mason = ada.sponsor_at("projects/site/agents", in_site).await;
    mason.tool("tasks_get", by_its_old_key).expect_error(404, "not_found").await;
}

#[tokio::test]
async fn a_move_ends_the_run_with_its_token_and_questions_and_the_mover_asks_for_the_next() {
    let (app, ada) = two_projects().await;
    let (bo, worker) = (ada.admit("Bo", "member").await, ada.sponsor("admin").await);
    let_into_the_vault(&ada, &bo, "editor").await;
    let task = ada.add_task("Door").await;
    let started = worker.post("workspaces/acme/runs/next", json!({ "project": "site" })).expect(200).await;
    let (run, in_the_run) = (format!("runs/{}", text(&started["run"]["id"])), app.bearer(text(&started["token"])));
    let question = in_the_run.post(&format!("{run}/questions"), json!({ "text": "Oak?" })).expect(201).await;
    to_the_vault(&in_the_run, &task).expect_invalid(&["project_id"]).await;

    let moved = to_the_vault(&bo, &task).expect(200).await;
    assert_eq!(json!([moved["status"], moved["assignee_id"], moved["lease_expires_at"]]), json!(["todo", null, null]));
    in_the_run.get(&task_path(&task)).expect_error(401, "unauthenticated").await;
    let ended = bo.get(&run).expect(200).await;
    assert_eq!(json!([ended["status"], ended["task_key"]]), json!(["stopped", "SAFE-2"]));
    assert_eq!(ada.get(&format!("decisions/{}", text(&question["id"]))).expect(200).await["status"], "cancelled");
    ada.admit("Cy", "member").await.get(&run).expect_error(404, "not_found").await;
    let booked = "SELECT p.slug FROM spend s JOIN projects p ON p.id = s.project_id";
    assert_eq!(app.database.run(booked).await, ["site"]);

    let claimed = worker.drive(&task, &["claim"]).await;
    let next = ada.get(&format!("runs/{}", text(&claimed["run_id"]))).expect(200).await;
    assert_eq!(json!([next["requester_id"], next["has_foreign_text"]]), json!([bo.id, true]));
}

#[tokio::test]
async fn a_rule_on_deleting_holds_a_move_and_a_move_withdraws_what_was_asked_about_the_task() {
    let (app, ada) = two_projects().await;
    let (agent, task) = (ada.sponsor("admin").await, ada.add_task("Door").await);
    ada.add_task_with(json!({ "title": "Hinge", "parent_id": "#1" })).await;
    ada.rule_on("task:delete").await;
    let outgrown = app.database.nothing_done_by("a held move", to_the_vault(&agent, &task).expect_held()).await;
    let shown = outgrown.seen_by(&ada).await;
    let words = text(&shown["text"]);
    assert!(
        ["move SITE-1 “Door”", "“Site” → “Vault”", "SITE-2 “Hinge”"].iter().all(|part| words.contains(part)),
        "{words}"
    );
    let handle = ada.add_task_with(json!({ "title": "Handle", "parent_id": "#1" })).await;
    assert_eq!(outgrown.approval_by(&ada).send().await.json()["status"], "failed");

    let deletion = agent.delete(&task_path(&handle)).expect_held().await;
    to_the_vault(&agent, &task).expect_held().await.carry_out(&ada).await;
    let tasks = ada.get("projects/vault/tasks?order=oldest").expect(200).await;
    assert_eq!(column(&tasks, "title"), ["Lock", "Door", "Hinge", "Handle"]);
    app.run_jobs().await;
    assert_eq!(deletion.seen_by(&ada).await["status"], "withdrawn");
}

#[tokio::test]
async fn a_bulk_change_does_not_follow_a_task_into_a_project_that_its_sender_cannot_see() {
    let (_, ada) = two_projects().await;
    let (bo, tasks) = (ada.admit("Bo", "member").await, ada.add_tasks(30).await);
    let ids: Vec<_> = tasks.iter().map(|task| &task["id"]).collect();
    let change = bo.post("projects/site/tasks/bulk", json!({ "task_ids": ids, "change": { "priority": "low" } }));
    let change = start_until(change, "UPDATE tasks SET title").await;
    let moved = to_the_vault(&ada, &tasks[29]).expect(200).await;
    let results = change.await.expect(200).json();
    // Whichever reached the task first, it has not changed since the move.
    assert_eq!(ada.reload(&moved).await, moved);
    assert_eq!(results["refused"], i64::from(moved["priority"] != "low"));
}
