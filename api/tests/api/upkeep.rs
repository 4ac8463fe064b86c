//! One damaged row fails only itself: not the rest of its poller's round, and no request to another workspace.

use muster_model::time::{DAY, HOUR};
use serde_json::json;

use crate::support::{Person, TestApp};

/// In the workspace `acme`, Bo and Cy are due to expire and two leases have run out. Bo's row and the first task's
/// cannot be read. Zed owns the workspace `other`, which is sound.
async fn a_damaged_workspace_and_a_sound_one() -> (TestApp, Person, Person) {
    let (app, ada) = TestApp::acme_with_site().await;
    let worker = ada.sponsor("member").await;
    for (name, title) in [("Bo", "Damaged"), ("Cy", "Sound")] {
        ada.set_expiry(&ada.admit(name, "member").await, HOUR).expect(200).await;
        worker.drive(&ada.add_task(title).await, &["claim"]).await;
    }
    app.database.run("UPDATE members SET role = 'damaged' WHERE display_name = 'Bo'").await;
    app.database.run("UPDATE tasks SET priority = 'damaged' WHERE title = 'Damaged'").await;
    let zed = app.found("Other", "Zed").await;
    app.clock.advance(2 * HOUR);
    (app, ada, zed)
}

async fn inactive_members_and_waiting_tasks(app: &TestApp) -> Vec<String> {
    let members = app.database.run("SELECT display_name FROM members WHERE status = 'inactive'").await;
    [members, app.database.run("SELECT title FROM tasks WHERE status = 'todo'").await].concat()
}

#[tokio::test]
async fn a_round_goes_on_past_a_damaged_member_and_a_damaged_task() {
    let (app, ada, _) = a_damaged_workspace_and_a_sound_one().await;
    assert!(app.muster.run_jobs_once().await.is_err());
    assert_eq!(inactive_members_and_waiting_tasks(&app).await, ["Cy", "Sound"]);
    assert_eq!(ada.read("audit/verify").await["ok"], true);
}

#[tokio::test]
async fn requests_sweep_only_their_own_workspace() {
    let (app, _, zed) = a_damaged_workspace_and_a_sound_one().await;
    zed.start_project(json!({ "name": "Shop" })).expect(201).await;
    let open = json!({ "join_mode": "open", "cta_enabled": true, "access": "private" });
    zed.patch("projects/shop", open).expect(200).await;
    let yul = zed.admit("Yul", "member").await;
    zed.set_role(&yul, "viewer").expect(200).await;
    yul.post("projects/shop/join", json!({})).expect(200).await;

    let task = zed.post("projects/shop/tasks", json!({ "title": "Stock" })).expect(201).await;
    let worker = zed.sponsor("admin").await;
    for _ in 0..2 {
        assert_eq!(worker.post("projects/shop/tasks/claim-next", json!({})).expect(200).await["id"], task["id"]);
        app.clock.advance(HOUR);
    }
    worker.drive(&task, &["claim"]).await;
    assert!(inactive_members_and_waiting_tasks(&app).await.is_empty());
}

#[tokio::test]
async fn a_damaged_lease_keeps_no_worker_of_its_project_from_the_next_task() {
    let (_, ada, _) = a_damaged_workspace_and_a_sound_one().await;
    assert_eq!(ada.sponsor("member").await.claim_next(0).expect(200).await["title"], "Sound");
}

#[tokio::test]
async fn retention_goes_on_past_a_damaged_project() {
    let (app, ada) = TestApp::acme_with_site().await;
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    for project in ["site", "shop"] {
        let task = ada.post(&format!("projects/{project}/tasks"), json!({ "title": project })).expect(201).await;
        ada.drive(&task, &["cancel"]).await;
        ada.patch(&format!("projects/{project}"), json!({ "retention_days": 1 })).expect(200).await;
    }
    app.database.run("UPDATE projects SET access = 'damaged' WHERE slug = 'site'").await;
    app.clock.advance(2 * DAY);
    assert!(app.muster.prune_tasks().await.is_err());
    assert_eq!(app.database.run("SELECT title FROM tasks").await, ["site"]);
}
