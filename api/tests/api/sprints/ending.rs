//! Ending a sprint.

use serde_json::json;

use super::{report, sprint, tallies};
use crate::support::{TestApp, task_path};

#[tokio::test]
async fn the_unfinished_tasks_are_carried_over_once_and_the_ended_sprint_stays_as_it_was() {
    let (app, ada) = TestApp::acme_with_site_at("2030-03-04T12:00:00Z").await;
    let ((id, goal), (next_id, next)) = (sprint(&ada, "One").await, sprint(&ada, "Two").await);
    let mut tasks = Vec::new();
    for actions in [&["close"][..], &["cancel"], &["claim"], &[]] {
        let task = ada.add_task_with(json!({ "title": "Paint", "goal_id": id, "estimate": 2 })).await;
        tasks.push(ada.drive(&task, actions).await);
    }
    app.set_time("2030-03-05T12:00:00Z");
    let (before, path) = (report(&ada, &goal).await, format!("{goal}/end"));
    let end = || ada.post(&path, json!({ "next_goal_id": next_id }));
    for wrong in [id.as_str(), "gol_1"] {
        ada.post(&path, json!({ "next_goal_id": wrong })).expect_invalid(&["next_goal_id"]).await;
    }
    ada.post(&path, json!({ "version": 7 })).expect_error(409, "stale_version").await;
    let planner =
        json!({ "display_name": "Planner", "role": "inherit", "permissions": ["project:read", "goal:manage"] });
    ada.sponsor_with(planner).await.post(&path, json!({})).expect_lacking("task:update").await;

    let (ended, again) = tokio::join!(end().expect(200), end().expect(200));
    assert_eq!(ended, again);
    assert_eq!(json!([ended["progress"], ended["ended"]["next_goal_id"]]), json!([{ "done": 1, "total": 3 }, next_id]));
    assert_eq!(ada.logged("goal.ended", "carried_over").await, ["2"]);
    ada.post(&path, json!({})).expect_error(409, "invalid_transition").await;
    for (task, goal_id) in tasks.iter().zip([&id, &id, &next_id, &next_id]) {
        let now = ada.reload(task).await;
        assert_eq!(
            json!([now["goal_id"], now["status"], now["assignee_id"]]),
            json!([goal_id, task["status"], task["assignee_id"]])
        );
    }
    assert_eq!(tallies(&report(&ada, &next).await["days"]), json!([[0, 0, 0, 0], [2, 0, 4, 0]]));

    app.set_time("2030-03-07T12:00:00Z");
    ada.patch(&task_path(&tasks[3]), json!({ "goal_id": id })).expect_invalid(&["goal_id"]).await;
    ada.post(&format!("{next}/end"), json!({ "next_goal_id": id })).expect_invalid(&["next_goal_id"]).await;
    ada.patch(&goal, json!({ "start_date": null })).expect_invalid(&["start_date"]).await;
    ada.patch(&task_path(&tasks[0]), json!({ "goal_id": id, "estimate": 9 })).expect(200).await;
    ada.drive(&tasks[0], &["reopen"]).await;
    assert_eq!((report(&ada, &goal).await, ada.get(&goal).expect(200).await), (before, ended));
}

#[tokio::test]
async fn a_job_carries_over_the_rest_of_a_large_sprint_that_an_agent_ended_with_approval() {
    let (app, ada) = TestApp::acme_with_site_at("2030-03-04T12:00:00Z").await;
    let ((id, goal), (next_id, next)) = (sprint(&ada, "One").await, sprint(&ada, "Two").await);
    ada.add_task_with(json!({ "title": "Paint", "goal_id": id })).await;
    let copies = "WITH RECURSIVE n (i) AS (SELECT 2 UNION ALL SELECT i + 1 FROM n WHERE i < 250)
        INSERT INTO tasks (id, project_id, number, title, status, priority, rank, creator_id, goal_id, version, created_at, updated_at)
        SELECT id || i, project_id, i, title, status, priority, 2, creator_id, goal_id, 1, 0, 0 FROM tasks, n";
    app.database.run(copies).await;
    let agent = ada.sponsor("inherit").await;
    ada.rule_on("task:update").await;
    let end = json!({ "project": "site", "goal": id, "end": true, "next_goal_id": next_id });
    let held = app.database.nothing_done_by("a held ending", agent.tool("goals_write", end).expect_held()).await;
    held.carry_out(&ada).await;

    let standing = async || {
        let (ended, next) = (ada.get(&goal).expect(200).await, ada.get(&next).expect(200).await);
        json!([ended["progress"]["total"], ended["ended"]["is_carrying_over"], next["progress"]["total"]])
    };
    assert_eq!(standing().await, json!([250, true, 100]));
    ada.post(&format!("{next}/end"), json!({})).expect_error(409, "invalid_transition").await;
    app.another_server().await.muster.follow_up().await.expect("the job runs");
    assert_eq!(standing().await, json!([250, false, 250]));
    assert_eq!(app.database.run("SELECT id FROM tasks WHERE version <> 2").await, [""; 0]);

    ada.post(&format!("{next}/end"), json!({})).expect(200).await;
    app.muster.follow_up().await.expect("the job runs");
    assert_eq!(app.database.run("SELECT id FROM tasks WHERE goal_id IS NOT NULL").await, [""; 0]);
}
