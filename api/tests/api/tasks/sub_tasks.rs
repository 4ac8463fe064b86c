//! Tasks that are part of others.

use muster_model::limits::TASK_LEVELS;
use muster_model::time::DAY;
use serde_json::{Value, json};

use crate::support::{Client, Request, TestApp, tally, task_path, text};

async fn add_under(client: &Client, parent: &Value, title: &str) -> Value {
    client.add_task_with(json!({ "title": title, "parent_id": parent["id"] })).await
}

fn put_under(client: &Client, task: &Value, parent: &Value) -> Request {
    client.patch(&task_path(task), json!({ "parent_id": parent["id"] }))
}

/// The first is the topmost.
async fn chain(client: &Client, length: i64) -> Vec<Value> {
    let mut tasks = vec![client.add_task("Top").await];
    for _ in 1..length {
        tasks.push(add_under(client, &tasks[tasks.len() - 1], "Step").await);
    }
    tasks
}

#[tokio::test]
async fn a_parent_shows_the_progress_of_its_sub_tasks_which_a_filter_lists() {
    let (_, ada) = TestApp::acme_with_site().await;
    let house = ada.add_task("House").await;
    let roof = add_under(&ada, &house, "Roof").await;
    assert_eq!(roof["parent"], json!({ "number": 1, "key": "SITE-1", "title": "House" }));
    let agent = ada.sponsor("inherit").await;
    let walls = json!({ "project": "site", "title": "Walls", "parent_id": "SITE-1" });
    let walls = agent.tool("tasks_create", walls).expect(200).await;
    let (moat, tiles) = (add_under(&ada, &house, "Moat").await, add_under(&ada, &roof, "Tiles").await);
    ada.drive(&walls, &["close"]).await;
    ada.drive(&moat, &["cancel"]).await;
    assert_eq!(ada.reload(&house).await["sub_tasks"], json!({ "total": 3, "done": 1, "cancelled": 1 }));

    let under = async |parents: &str| {
        ada.listed(&format!("projects/site/tasks?order=oldest&parent_id={parents}"), "title").await
    };
    assert_eq!(under(text(&house["id"])).await, ["Roof", "Walls", "Moat"]);
    assert_eq!(under("none,SITE-2").await, ["House", "Tiles"]);
    assert_eq!(under("none").await, ["House"]);
    assert_eq!(under("junk").await, [""; 0]);
    let listed = &ada.get("projects/site/tasks?q=roof").expect(200).await["items"][0];
    assert_eq!((&listed["parent"], &listed["sub_tasks"]["total"]), (&roof["parent"], &json!(1)));

    assert_eq!(put_under(&ada, &tiles, &roof).send_in_vain().await.expect(200).json()["version"], 1);
    let renamed = ada.patch(&task_path(&tiles), json!({ "title": "Slates" })).expect(200).await;
    assert_eq!(renamed["parent_id"], roof["id"]);
    let freed = ada.patch(&task_path(&tiles), json!({ "parent_id": null })).expect(200).await;
    assert_eq!(json!([freed["parent_id"], freed["parent"], freed["version"]]), json!([null, null, 3]));
    let history = ada.get(&format!("{}/events", task_path(&tiles))).expect(200).await;
    assert_eq!(history["items"][0]["changes"]["parent"]["from"], "#2");
    for blank in [json!(null), json!("")] {
        put_under(&ada, &tiles, &roof).expect(200).await;
        let padded = json!({ "task": tiles["id"], "title": "", "parent_id": blank });
        assert_eq!(agent.tool("tasks_update", padded).expect(200).await["parent_id"], roof["id"]);
        let clearing = json!({ "task": tiles["id"], "parent_id": blank });
        assert_eq!(agent.tool("tasks_update", clearing).expect(200).await["parent_id"], Value::Null);
    }
}

#[tokio::test]
async fn a_tree_stays_in_its_project_within_its_depth_and_free_of_cycles() {
    let (app, ada) = TestApp::acme_with_site().await;
    ada.start_project(json!({ "name": "Yard" })).expect(201).await;
    let foreign = ada.post("projects/yard/tasks", json!({ "title": "Fence" })).expect(201).await;
    let (deep, pair) = (chain(&ada, TASK_LEVELS).await, chain(&ada, 2).await);
    let last = deep.len() - 1;
    let too_deep = json!({ "title": "Too deep", "parent_id": deep[last]["id"] });
    ada.post("projects/site/tasks", too_deep).expect_invalid(&["parent_id"]).await;
    for (task, parent) in
        [(&pair[0], &foreign), (&pair[0], &pair[0]), (&deep[0], &deep[last]), (&pair[0], &deep[last - 1])]
    {
        put_under(&ada, task, parent).expect_invalid(&["parent_id"]).await;
    }
    put_under(&ada, &pair[0], &deep[last - 2]).expect(200).await;

    let elsewhere = ada.on_server(&app.another_server().await);
    let (hen, egg) = (ada.add_task("Hen").await, ada.add_task("Egg").await);
    let both = tally([put_under(&ada, &hen, &egg), put_under(&elsewhere, &egg, &hen)]).await;
    assert_eq!(both, ["1 × 200", "1 × 422 invalid"]);
}

#[tokio::test]
async fn a_deleted_parent_leaves_its_sub_tasks_and_gets_back_those_that_still_fit() {
    let (_, ada) = TestApp::acme_with_site().await;
    ada.start_project(json!({ "name": "Yard" })).expect(201).await;
    let street = ada.add_task("Street").await;
    let house = add_under(&ada, &street, "House").await;
    let mut parts = Vec::new();
    for title in ["Kept", "Adopted", "Moved", "Grown", "Deleted"] {
        parts.push(add_under(&ada, &house, title).await);
    }
    ada.act_with(&house, "dependencies", json!({ "depends_on": [parts[2]["id"]] })).expect(201).await;
    for task in [&parts[4], &house] {
        ada.delete(&task_path(task)).expect(204).await;
    }
    assert_eq!(ada.act(&parts[4], "restore").expect(200).await["parent_id"], Value::Null);
    assert_eq!(ada.reload(&parts[0]).await["parent_id"], Value::Null);
    assert_eq!(ada.reload(&street).await["sub_tasks"]["total"], 0);

    put_under(&ada, &parts[1], &street).expect(200).await;
    ada.act_with(&parts[2], "move", json!({ "project_id": "yard" })).expect(200).await;
    put_under(&ada, &chain(&ada, TASK_LEVELS - 1).await[0], &parts[3]).expect(200).await;
    // The house could now go back under the street only in a circle.
    put_under(&ada, &street, &parts[0]).expect(200).await;
    let restored = ada.act(&house, "restore").expect(200).await;
    assert_eq!(json!([restored["parent_id"], restored["open_dependencies"]]), json!([null, 0]));
    assert_eq!(ada.listed("projects/site/tasks?order=oldest&parent_id=2", "title").await, ["Kept", "Deleted"]);
    assert_eq!(ada.reload(&parts[2]).await["parent_id"], Value::Null);
}

#[tokio::test]
async fn a_retention_spares_a_sub_task_until_its_parent_is_finished_too() {
    let (app, ada) = TestApp::acme_with_site().await;
    let house = ada.add_task("House").await;
    ada.drive(&add_under(&ada, &house, "Roof").await, &["close"]).await;
    add_under(&ada, &house, "Garden").await;
    ada.configure(json!({ "retention_days": 1 })).expect(200).await;
    app.run_jobs_after(DAY * 2).await;
    app.muster.prune_tasks().await.expect("the round ends");
    assert_eq!(ada.reload(&house).await["sub_tasks"]["done"], 1);

    ada.drive(&house, &["close"]).await;
    app.run_jobs_after(DAY * 2).await;
    app.muster.prune_tasks().await.expect("the round ends");
    assert_eq!(ada.listed("projects/site/tasks?parent_id=none", "title").await, ["Garden"]);
    assert_eq!(ada.task_titles().await, ["Garden"]);
}
