//! Creating and editing tasks, and the limits on all of a project's text.

use serde_json::{Value, json};

use crate::support::{TestApp, tally, task_path};

#[tokio::test]
async fn tasks_made_at_once_get_their_own_numbers_and_a_deleted_number_is_not_reused() {
    let (_, ada) = TestApp::acme_with_site().await;
    let creations = (0..5).map(|_| ada.post("projects/site/tasks", json!({ "title": "Paint" })));
    assert_eq!(tally(creations).await, ["5 × 201"]);
    let sixth = ada.add_task("Sand").await;
    assert_eq!(json!([sixth["number"], sixth["status"], sixth["priority"]]), json!([6, "todo", "medium"]));

    ada.delete(&task_path(&sixth)).expect(204).await;
    ada.get(&task_path(&sixth)).expect_error(404, "not_found").await;
    assert_eq!(ada.add_task("Varnish").await["number"], 7);
}

#[tokio::test]
async fn of_edits_to_one_version_one_wins_and_an_action_outdates_a_version_too() {
    let (_, ada) = TestApp::acme_with_site().await;
    let task = ada.add_task("Paint").await;
    let edit = |seen: &Value, title| ada.patch(&task_path(seen), json!({ "version": seen["version"], "title": title }));
    assert_eq!(tally(["A", "B", "C"].map(|title| edit(&task, title))).await, ["1 × 200", "2 × 409 stale_version"]);

    let edited = ada.reload(&task).await;
    let claimed = ada.drive(&task, &["claim"]).await;
    edit(&edited, "D").expect_error(409, "stale_version").await;
    assert_eq!(edit(&claimed, "D").expect(200).await["title"], "D");
}

#[tokio::test]
async fn an_edit_keeps_what_it_does_not_name_and_null_clears_a_date() {
    let (_, ada) = TestApp::acme_with_site().await;
    let fields = json!({ "title": "Paint", "description": "Twice", "labels": ["wall"], "due_date": "2030-01-31" });
    let task = ada.add_task_with(fields.clone()).await;
    ada.patch(&task_path(&task), json!({ "priority": "low" })).expect(200).await;
    let edited = ada.reload(&task).await;
    for (field, value) in fields.as_object().unwrap() {
        assert_eq!(&edited[field], value);
    }
    ada.patch(&task_path(&task), json!({ "due_date": "2030-02-30" })).expect_invalid(&["due_date"]).await;
    ada.patch(&task_path(&task), json!({ "due_date": null })).expect(200).await;
    assert_eq!(ada.reload(&task).await["due_date"], Value::Null);
}

#[tokio::test]
async fn an_edit_moves_only_between_backlog_and_todo_and_never_reaches_the_assignee() {
    let (_, ada) = TestApp::acme_with_site().await;
    let task = ada.add_task_with(json!({ "title": "Paint", "status": "backlog" })).await;
    let move_to = |status| ada.patch(&task_path(&task), json!({ "status": status }));
    assert_eq!(move_to("todo").expect(200).await["status"], "todo");
    for status in ["in_progress", "review", "done", "blocked", "failed", "cancelled"] {
        move_to(status).expect_error(409, "invalid_transition").await;
        ada.post("projects/site/tasks", json!({ "title": "T", "status": status })).expect_invalid(&["status"]).await;
    }
    ada.patch(&task_path(&task), json!({ "assignee_id": ada.id })).expect_error(400, "malformed").await;
    ada.drive(&task, &["claim"]).await;
    move_to("todo").expect_error(409, "invalid_transition").await;
}

#[tokio::test]
async fn text_is_taken_up_to_its_limit_in_characters_and_beyond_it_the_field_is_named() {
    let (_, ada) = TestApp::acme_with_site().await;
    let task = task_path(&ada.add_task("Paint").await);
    let (name, title, long) = (200, 500, 200_000);
    let routes: [(_, &str, &[_]); 9] = [
        ("POST", "workspaces/acme/projects", &[("description", long), ("name", name)]),
        ("PATCH", "projects/site", &[("description", long), ("name", name)]),
        ("POST", "projects/site/tasks", &[("description", long), ("title", title)]),
        ("PATCH", &task, &[("description", long), ("title", title)]),
        ("POST", &format!("{task}/comments"), &[("body", long)]),
        ("POST", &format!("{task}/block"), &[("comment", long)]),
        ("POST", "projects/site/labels", &[("name", name)]),
        ("POST", "projects/site/goals", &[("description", long), ("title", title)]),
        ("PUT", "projects/site/knowledge/notes", &[("content", long), ("title", title)]),
    ];
    let request = |(method, path, limits): (&str, &str, &[(&str, usize)]), excess: usize| {
        let body = limits.iter().map(|(field, limit)| (*field, "я".repeat(limit + excess))).collect();
        ada.request(method, path).json(&body)
    };
    for route in routes {
        request(route, 1).expect_invalid(&route.2.iter().map(|(field, _)| *field).collect::<Vec<_>>()).await;
    }
    for route in routes {
        let answer = request(route, 0).send().await;
        assert!(answer.status < 300, "{} answered {:.300}", answer.request, answer.body);
    }
}
