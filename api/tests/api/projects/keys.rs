//! A project's key, and naming tasks by it.

use serde_json::json;

use crate::support::{TestApp, task_path, text};

#[tokio::test]
async fn a_key_is_made_from_the_name_and_is_unique_in_its_workspace_only() {
    let (app, ada) = TestApp::acme_with_site().await;
    for (name, key) in [("Site", "SITE2"), ("Платформа", "PLAT"), ("Mobile app", "MA")] {
        assert_eq!(ada.start_project(json!({ "name": name })).expect(201).await["key"], key);
    }
    assert_eq!(ada.start_project(json!({ "name": "Web", "key": " www " })).expect(201).await["key"], "WWW");
    for key in ["plat", "2FA", "A-B", "ÉTÉ", "ELEVENCHARS"] {
        ada.start_project(json!({ "name": "New", "key": key })).expect_invalid(&["key"]).await;
        ada.configure(json!({ "key": key })).expect_invalid(&["key"]).await;
    }
    let eve = app.found("Elsewhere", "Eve").await;
    assert_eq!(eve.start_project(json!({ "name": "Platform" })).expect(201).await["key"], "PLAT");
}

#[tokio::test]
async fn a_key_finds_and_links_a_task_of_its_own_project_and_follows_a_change() {
    let (_, ada) = TestApp::acme_with_site().await;
    ada.start_project(json!({ "name": "Platform" })).expect(201).await;
    ada.post("projects/platform/tasks", json!({ "title": "Other" })).expect(201).await;
    let (first, second) = (ada.add_task("Paint").await, ada.add_task("Sand").await);
    assert_eq!(first["key"], "SITE-1");
    assert_eq!(ada.listed("projects/site/tasks?q=site-1", "title").await, ["Paint"]);
    assert_eq!(ada.listed("projects/site/tasks?q=PLAT-1", "title").await, [""; 0]);
    assert_eq!(ada.listed("workspaces/acme/search?q=PLAT-1", "title").await, ["Other"]);

    ada.act_with(&second, "dependencies", json!({ "depends_on": ["PLAT-1"] })).expect_invalid(&["depends_on"]).await;
    ada.act_with(&second, "dependencies", json!({ "depends_on": ["SITE-1"] })).expect(201).await;
    ada.configure(json!({ "key": "web" })).expect(200).await;
    assert_eq!(ada.listed(&format!("{}/dependents", task_path(&first)), "key").await, ["WEB-2"]);
    ada.delete(&format!("{}/dependencies/WEB-1", task_path(&second))).expect(204).await;
    assert_eq!(ada.listed(&format!("{}/dependents", task_path(&first)), "key").await, [""; 0]);
}

#[tokio::test]
async fn a_tool_takes_a_key_and_one_of_a_hidden_project_reads_like_none() {
    let (_, ada) = TestApp::acme_with_site().await;
    ada.start_project(json!({ "name": "Hiring", "access": "private" })).expect(201).await;
    ada.post("projects/hiring/tasks", json!({ "title": "Secret" })).expect(201).await;
    let (task, robin) = (ada.add_task("Paint").await, ada.sponsor("agent").await);
    assert_eq!(robin.tool("tasks_claim", json!({ "task": "site-1" })).expect(200).await["id"], task["id"]);

    let absent = robin.tool("tasks_get", json!({ "task": "NONE-1" })).expect_error(404, "not_found").await;
    for key in ["HIRI-1", "SITE-2"] {
        assert_eq!(robin.tool("tasks_get", json!({ "task": key })).expect(404).await, absent);
    }
}

#[tokio::test]
async fn a_project_that_the_first_release_made_has_a_working_key_until_the_upkeep_gives_it_its_own() {
    let (app, ada) = TestApp::acme_with_site().await;
    let task = ada.add_task("Paint").await;
    app.database.run("UPDATE projects SET key = NULL").await;
    ada.configure(json!({ "description": "Ours" })).expect(200).await;
    let meanwhile = ada.reload(&task).await;
    assert!(text(&meanwhile["key"]).starts_with('P'), "{meanwhile}");
    let by_key = format!("projects/site/tasks?q={}", text(&meanwhile["key"]));
    assert_eq!(ada.listed(&by_key, "title").await, ["Paint"]);

    app.run_jobs().await;
    assert_eq!(ada.reload(&task).await["key"], "SITE-1");
}
