//! What a project's feed, its audit entries and its live frames hold.

use muster_model::time::DAY;
use serde_json::json;

use crate::support::{TestApp, column, task_path, text};

#[tokio::test]
async fn the_feed_and_a_readers_socket_show_nothing_that_is_the_audit_logs_alone() {
    let (app, ada) = TestApp::acme_with_site().await;
    let viewer = ada.bring_in("Bo", "viewer").await;
    let mut socket = viewer.listen("workspaces/acme/live").await;
    let invitation = ada.post("projects/site/invitations", json!({ "email": "cy@example.com" })).expect(201).await;
    let id = text(&invitation["id"]);
    let renewed = ada.request("POST", &format!("projects/site/invitations/{id}/resend")).expect(200).await;
    app.anonymous().accept_as("Cy", &renewed).expect(201).await;
    viewer.configure(json!({ "name": "Mine" })).expect(403).await;
    ada.add_task("Paint").await;

    let feed = viewer.get("projects/site/events").expect(200).await;
    assert_eq!(
        column(&feed, "action"),
        ["task.created", "membership.accepted", "project_role.granted", "project.created"]
    );
    assert_eq!(feed["items"][0]["title"], "Paint");
    let shown = json!([feed, socket.frames_until("task.created").await]).to_string();
    let log = ada.get("projects/site/audit").expect(200).await.to_string();
    for private in ["cy@example.com", "192.0.2.1", id, "hmac", "invited", "access.denied"] {
        assert!(log.contains(private) && !shown.contains(private), "{private} in {shown}");
    }
}

#[tokio::test]
async fn the_log_holds_no_task_or_comment_text_so_a_deleted_task_is_erased_once_it_cannot_be_restored() {
    let (app, ada) = TestApp::acme_with_site().await;
    let task = ada.add_task_with(json!({ "title": "zebra 1", "description": "zebra 2" })).await;
    ada.patch(&task_path(&task), json!({ "title": "zebra 3", "description": "zebra 4" })).expect(200).await;
    let comment = ada.comment_on(&task, "zebra 5").expect(201).await;
    let path = format!("{}/comments/{}", task_path(&task), text(&comment["id"]));
    ada.patch(&path, json!({ "body": "zebra 6" })).expect(200).await;
    ada.act_with(&task, "block", json!({ "comment": "zebra 7" })).expect(200).await;
    let mentions_it = async || app.database.contents().await.iter().any(|row| row.contains("zebra"));
    assert!(mentions_it().await);

    ada.delete(&task_path(&task)).expect(204).await;
    app.run_jobs_after(DAY * 8).await;
    assert!(!mentions_it().await);
    assert_eq!(ada.listed("projects/site/audit?action=task", "action").await.len(), 4);
}

#[tokio::test]
async fn a_project_owner_reads_only_that_projects_audit_entries() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.bring_in("Bo", "owner").await;
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    assert_eq!(bo.listed("projects/site/audit", "action").await, ["project_role.granted", "project.created"]);
    bo.get("workspaces/acme/audit").expect_error(403, "insufficient_role").await;
}

#[tokio::test]
async fn a_socket_carries_a_project_only_while_its_listener_can_read_it() {
    let (_, ada) = TestApp::acme_with_site().await;
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    let bo = ada.bring_in("Bo", "viewer").await;
    let mut socket = bo.listen("workspaces/acme/live").await;
    ada.post("projects/shop/tasks", json!({ "title": "Stock" })).expect(201).await;
    let task = ada.add_task("Paint").await;
    let frame = socket.frame().await;
    assert_eq!([&frame["project_id"], &frame["data"]["task_id"]], [&task["project_id"], &task["id"]]);

    ada.dismiss(&bo).expect(204).await;
    assert_eq!(socket.frame().await, json!({ "type": "resync" }));
    ada.add_task("Sand").await;
    ada.patch("workspaces/acme", json!({ "name": "Apex" })).expect(200).await;
    assert_eq!(socket.frame().await["type"], "workspace.updated");
}
