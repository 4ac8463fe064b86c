//! Deleting a project, and a workspace, that are full of work.

use serde_json::{Value, json};

use crate::support::{Person, TestApp, text};

/// Puts a row into every table that belongs to a project. Returns the project.
async fn fill(owner: &Person, helper: &str) -> Value {
    let helper = owner.bring_in(helper, "contributor").await;
    let goal = owner.post("projects/site/goals", json!({ "title": "Launch", "lead_id": helper.id })).expect(201).await;
    let fields = json!({ "title": "Paint", "goal_id": goal["id"], "labels": ["wall"], "assignee_id": helper.id });
    let (needed, waiting) = (owner.add_task_with(fields.clone()).await, owner.add_task_with(fields).await);
    owner.act_with(&waiting, "dependencies", json!({ "depends_on": [needed["id"]] })).expect(201).await;
    helper.drive(&needed, &["claim", "submit-review", "start-review"]).await;
    owner.write_knowledge("notes", json!({ "title": "Notes", "content": "Dry first" })).expect(200).await;
    owner.post("projects/site/invitations", json!({})).expect(201).await;
    owner.get("projects/site").expect(200).await
}

#[tokio::test]
async fn deleting_a_project_or_its_workspace_takes_all_its_work_and_nobody_elses() {
    let (app, ada) = TestApp::acme_with_site().await;
    fill(&ada, "Flo").await;
    let others = app.database.contents().await;
    let owner = app.found("Doomed", "Di").await;
    owner.start_project(json!({ "name": "Site" })).expect(201).await;
    let project = fill(&owner, "Bo").await;
    app.database.save().await;

    for doomed in ["workspaces/doomed", "projects/site"] {
        app.database.restore().await;
        owner.delete(doomed).expect(204).await;
        let left = app.database.contents().await;
        assert!(left.is_superset(&others), "{doomed}");
        let outlives_it = |row: &&String| {
            let tables = [
                "accounts",
                "account_events",
                "sessions",
                "rate_hits",
                "workspaces",
                "members",
                "events",
                "audit_heads",
            ];
            tables.iter().any(|table| row.starts_with(table))
                || (row.starts_with("access_history") && doomed == "projects/site")
                || (row.starts_with("invitations") && !row.contains(text(&project["id"])))
        };
        let remains: Vec<_> = left.difference(&others).filter(|row| !outlives_it(row)).collect();
        assert!(remains.is_empty(), "{doomed} left {remains:#?}");
    }
    assert_eq!(owner.read("audit").await["items"][0]["action"], "project.deleted");
    assert_eq!(owner.read("audit/verify").await["ok"], true);
    assert_eq!(owner.get("me/inbox").expect(200).await["unread"], 0);
}
