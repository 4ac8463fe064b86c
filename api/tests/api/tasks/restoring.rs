//! Undoing the deletion of a task.

use muster_model::limits::DAYS_TO_RESTORE_A_TASK;
use muster_model::time::{DAY, HOUR};
use serde_json::{Value, json};

use crate::support::{Client, TestApp, task_path, text};

async fn delete(client: &Client, task: &Value) {
    client.delete(&task_path(task)).expect(204).await;
}

async fn link(client: &Client, task: &Value, needed: &Value) {
    client.act_with(task, "dependencies", json!({ "depends_on": [needed["id"]] })).expect(201).await;
}

async fn needs(client: &Client, task: &Value) -> Vec<String> {
    client.listed(&format!("{}/dependencies", task_path(task)), "title").await
}

#[tokio::test]
async fn a_deleted_task_is_gone_at_once_and_comes_back_whole() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    let (before, after) = (ada.add_task("Sand").await, ada.add_task("Varnish").await);
    let fields = json!({ "title": "Paint \"it\" 🎨", "description": "null\n\\ 'wombat'", "labels": ["red"], "reviewer_id": bo.id });
    let task = ada.add_task_with(fields).await;
    link(&ada, &task, &before).await;
    link(&ada, &after, &task).await;
    let comments = format!("{}/comments", task_path(&task));
    let comment = ada.comment_on(&task, "123").expect(201).await;
    ada.patch(&format!("{comments}/{}", text(&comment["id"])), json!({ "body": "@Bo, a numbat" })).expect(200).await;
    let (mut whole, discussion) = (ada.reload(&task).await, ada.get(&comments).expect(200).await);

    delete(&ada, &task).await;
    ada.get(&task_path(&task)).expect_error(404, "not_found").await;
    assert_eq!(ada.task_titles().await.len(), 2);
    assert_eq!(ada.listed("workspaces/acme/search?q=wombat", "title").await, [""; 0]);
    assert_eq!(ada.reload(&after).await["open_dependencies"], 0);
    assert_eq!(bo.listed("me/inbox", "kind").await, [""; 0]);
    assert_eq!(bo.listed("projects/site/tasks/deleted", "key").await, ["SITE-3"]);

    let restored = bo.act(&task, "restore").expect(200).await;
    (whole["version"], whole["updated_at"]) = (restored["version"].clone(), restored["updated_at"].clone());
    assert_eq!(restored, whole);
    assert_eq!(ada.get(&comments).expect(200).await, discussion);
    assert_eq!((needs(&ada, &task).await.len(), needs(&ada, &after).await.len()), (1, 1));
    assert_eq!(ada.listed("workspaces/acme/search?q=wombat", "id").await, [text(&task["id"])]);
    assert_eq!(bo.listed("projects/site/tasks/deleted", "key").await, [""; 0]);
    assert_eq!(bo.act(&task, "restore").send_in_vain().await.expect(200).json(), restored);
}

#[tokio::test]
async fn a_link_between_two_deleted_tasks_returns_in_either_order() {
    let (_, ada) = TestApp::acme_with_site().await;
    let tasks = [ada.add_task("Sand").await, ada.add_task("Paint").await];
    link(&ada, &tasks[1], &tasks[0]).await;
    for order in [[0, 1], [1, 0], [0, 1]] {
        for task in &tasks {
            delete(&ada, task).await;
        }
        for at in order {
            ada.act(&tasks[at], "restore").expect(200).await;
        }
        assert_eq!(needs(&ada, &tasks[1]).await, ["Sand"]);
    }
}

#[tokio::test]
async fn a_task_returns_without_the_label_goal_and_holder_that_went_meanwhile_and_closes_no_cycle() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.bring_in("Bo", "contributor").await;
    let goal = ada.post("projects/site/goals", json!({ "title": "Ship" })).expect(201).await;
    let label = ada.post("projects/site/labels", json!({ "name": "red" })).expect(201).await;
    let (first, last) = (ada.add_task("Sand").await, ada.add_task("Varnish").await);
    let task = ada.add_task_with(json!({ "title": "Paint", "labels": ["red", "big"], "goal_id": goal["id"] })).await;
    bo.drive(&task, &["claim"]).await;
    link(&ada, &task, &first).await;
    link(&ada, &last, &task).await;

    delete(&ada, &task).await;
    ada.delete(&format!("projects/site/goals/{}", text(&goal["id"]))).expect(204).await;
    ada.delete(&format!("projects/site/labels/{}", text(&label["id"]))).expect(204).await;
    ada.dismiss(&bo).expect(204).await;
    link(&ada, &first, &last).await;

    let task = ada.act(&task, "restore").expect(200).await;
    let fields = ["status", "assignee_id", "goal_id", "labels", "open_dependencies"].map(|field| &task[field]);
    assert_eq!(json!(fields), json!(["todo", null, null, ["big"], 0]));
    assert_eq!(needs(&ada, &last).await, ["Paint"]);
}

#[tokio::test]
async fn a_person_keeps_their_task_but_an_agents_returns_to_the_queue() {
    let (_, ada) = TestApp::acme_with_site().await;
    let robin = ada.sponsor("agent").await;
    for (holder, status) in [(&ada, "in_progress"), (&*robin, "todo")] {
        let task = holder.drive(&ada.add_task("Paint").await, &["claim"]).await;
        delete(&ada, &task).await;
        let task = ada.act(&task, "restore").expect(200).await;
        assert_eq!(json!([task["status"], task["lease_expires_at"]]), json!([status, null]));
    }
}

#[tokio::test]
async fn a_deleted_task_goes_for_good_when_its_time_is_up_or_its_project_goes() {
    let (app, ada) = TestApp::acme_with_site().await;
    let kept = async || app.database.run("SELECT cells FROM deleted_task_rows WHERE table_name = 'tasks'").await.len();
    let (old, young) = (ada.add_task("Sand").await, ada.add_task("Paint").await);
    delete(&ada, &old).await;
    app.clock.advance(HOUR * 2);
    delete(&ada, &young).await;
    assert_eq!(ada.pages("projects/site/tasks/deleted?limit=1").await.len(), 2);

    app.clock.advance(DAY * DAYS_TO_RESTORE_A_TASK as u32 - HOUR);
    assert_eq!(ada.listed("projects/site/tasks/deleted", "title").await, ["Paint"]);
    ada.act(&old, "restore").expect_error(404, "not_found").await;
    app.run_jobs().await;
    assert_eq!(kept().await, 1);
    ada.delete("projects/site").expect(204).await;
    assert_eq!(kept().await, 0);
}
