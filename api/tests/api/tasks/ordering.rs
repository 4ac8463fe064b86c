//! Filtering by several values, and the orders and groups of a list.

use muster_model::time::MINUTE;
use serde_json::{Value, json};

use crate::support::{Person, TestApp, column, task_path, text};

/// Ada, Bo and a goal's id, with the tasks A to E.
async fn scene() -> (Person, Person, String) {
    let (app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    let goal = ada.post("projects/site/goals", json!({ "title": "Ship" })).expect(201).await["id"].clone();
    let mut tasks = Vec::new();
    for task in [
        json!({ "title": "A", "priority": "low", "assignee_id": bo.id, "labels": ["red"], "due_date": "2030-03-01" }),
        json!({ "title": "B", "priority": "high", "status": "backlog", "labels": ["blue"], "goal_id": goal }),
        json!({ "title": "C", "assignee_id": "me", "labels": ["big, slow"], "due_date": "2030-01-01" }),
        json!({ "title": "D", "priority": "high", "assignee_id": bo.id, "labels": ["big"], "goal_id": goal }),
        json!({ "title": "E", "priority": "critical", "due_date": "2030-03-01" }),
    ] {
        app.clock.advance(MINUTE);
        tasks.push(ada.add_task_with(task).await);
    }
    app.clock.advance(MINUTE);
    ada.drive(&tasks[2], &["claim"]).await;
    app.clock.advance(MINUTE);
    ada.patch(&task_path(&tasks[0]), json!({ "description": "Edited" })).expect(200).await;
    (ada, bo, text(&goal).to_owned())
}

async fn titles(reader: &Person, query: &str, limit: u32) -> String {
    let pages: Vec<Value> = reader.pages(&format!("projects/site/tasks?{query}&limit={limit}")).await;
    pages.iter().flat_map(|page| column(page, "title")).map(text).collect()
}

#[tokio::test]
async fn a_filter_takes_any_of_several_values_and_still_a_label_with_a_comma() {
    let (ada, bo, goal) = scene().await;
    for (query, expected) in [
        ("status=backlog,in_progress", "CB"),
        ("priority=low,%20critical", "EA"),
        ("assignee=me,none", "ECB"),
        (&format!("assignee={},me&priority=high,medium", bo.id), "DC"),
        ("label=RED,blue", "BA"),
        ("label=big,%20slow", "C"),
        ("goal=none", "ECA"),
        (&format!("goal={goal},none"), "EDCBA"),
        ("assignee=,", ""),
    ] {
        assert_eq!(titles(&ada, query, 50).await, expected, "{query}");
    }
    ada.get("projects/site/tasks?status=todo,soon&group=colour").expect_invalid(&["group", "status"]).await;
}

#[tokio::test]
async fn every_order_and_group_reads_the_same_in_pages_of_any_size() {
    let (ada, ..) = scene().await;
    for (query, expected) in [
        ("order=updated", "ACEDB"),
        ("order=due", "CEABD"),
        ("group=status", "BEDAC"),
        ("group=status&order=due&status=in_progress,todo", "EADC"),
        ("group=priority", "EDBCA"),
        ("group=priority&order=oldest", "EBDCA"),
        ("group=assignee&order=updated", "CADEB"),
        ("group=assignee&order=due", "CADEB"),
        ("group=goal&order=queue", "BDECA"),
    ] {
        for limit in [1, 2, 50] {
            assert_eq!(titles(&ada, query, limit).await, expected, "{query} by {limit}");
        }
    }
}
