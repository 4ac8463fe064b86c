//! Filtering, ordering and paging tasks.

use serde_json::json;

use crate::support::{Person, TestApp, column, statements_of, task_path, text};

/// Lists the tasks two to a page, and joins their one-letter titles.
async fn letters(reader: &Person, query: &str) -> String {
    let pages = reader.pages(&format!("projects/site/tasks?limit=2&{query}")).await;
    pages.iter().flat_map(|page| column(page, "title")).map(text).collect()
}

#[tokio::test]
async fn each_order_and_filter_pages_through_its_tasks_once() {
    let (_, ada) = TestApp::acme_with_site().await;
    let mut tasks = Vec::new();
    for (title, priority) in ('a'..).zip(["low", "high", "medium", "high", "critical", "high", "low"]) {
        tasks.push(ada.add_task_with(json!({ "title": title, "priority": priority })).await);
    }
    ada.drive(&tasks[2], &["claim", "complete"]).await;
    ada.drive(&tasks[6], &["claim", "complete"]).await;
    ada.patch(&task_path(&tasks[2]), json!({ "labels": ["Wall"], "description": "100% Crème" })).expect(200).await;

    for (query, expected) in [
        ("", "gfedcba"),
        ("order=oldest", "abcdefg"),
        ("order=queue&status=todo", "ebdfa"),
        ("order=queue&status=done", "gc"),
        ("order=queue", "ebdfagc"),
        ("priority=high", "fdb"),
        ("assignee=me", "gc"),
        ("assignee=none&priority=low", "a"),
        ("label=wall", "c"),
        ("q=CREME", "c"),
        ("q=%25", "c"),
        ("q=%235", "e"),
    ] {
        assert_eq!(letters(&ada, query).await, expected, "{query}");
    }
    ada.get("projects/site/tasks?order=x&priority=x&status=x").expect_invalid(&["order", "priority", "status"]).await;
}

#[tokio::test]
async fn a_cursor_keeps_its_place_when_the_tasks_before_it_are_deleted() {
    let (app, ada) = TestApp::acme_with_site().await;
    for title in ["a", "b", "c", "d"] {
        ada.add_task(title).await;
    }
    app.database.save().await;
    for (order, rest) in [("newest", ["b", "a"]), ("oldest", ["c", "d"]), ("queue", ["c", "d"])] {
        let list = format!("projects/site/tasks?limit=2&order={order}");
        let first = ada.get(&list).expect(200).await;
        for task in first["items"].as_array().unwrap() {
            ada.delete(&task_path(task)).expect(204).await;
        }
        assert_eq!(ada.listed(&format!("{list}&cursor={}", text(&first["next_cursor"])), "title").await, rest);
        app.database.restore().await;
    }
}

#[tokio::test]
async fn a_longer_list_takes_no_more_statements() {
    let (_, ada) = TestApp::acme_with_site().await;
    for label in ["a", "b", "c", "d"] {
        ada.add_task_with(json!({ "title": "Paint", "labels": [label], "assignee_id": "me" })).await;
    }
    let short = statements_of(ada.get("projects/site/tasks?limit=1")).await;
    assert!(short.iter().any(|sql| sql.contains("FROM tasks")), "{short:?}");
    assert_eq!(statements_of(ada.get("projects/site/tasks")).await.len(), short.len());
}
