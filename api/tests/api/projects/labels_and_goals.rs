//! The two ways to group tasks.

use serde_json::{Value, json};

use crate::support::{TestApp, task_path, text};

#[tokio::test]
async fn a_label_is_one_whatever_its_case_and_its_tasks_follow_a_rename_and_a_deletion() {
    let (_, ada) = TestApp::acme_with_site().await;
    let label = ada.post("projects/site/labels", json!({ "name": "Bug" })).expect(201).await;
    let clash = json!({ "name": "BUG", "color": "red;background:url(x)" });
    ada.post("projects/site/labels", clash).expect_invalid(&["color", "name"]).await;
    let task = ada.add_task_with(json!({ "title": "Paint", "labels": ["bug", label["id"], "wall"] })).await;
    assert_eq!(task["labels"], json!(["Bug", "wall"]));

    let path = format!("projects/site/labels/{}", text(&label["id"]));
    ada.patch(&path, json!({ "name": "Fault" })).expect(200).await;
    assert_eq!(ada.reload(&task).await["labels"], json!(["Fault", "wall"]));
    ada.delete(&path).expect(204).await;
    assert_eq!(ada.reload(&task).await["labels"], json!(["wall"]));
}

#[tokio::test]
async fn a_contributor_uses_labels_but_cannot_make_one_through_a_task() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.bring_in("Bo", "contributor").await;
    ada.post("projects/site/labels", json!({ "name": "bug" })).expect(201).await;
    let task = task_path(&ada.add_task("Paint").await);
    assert_eq!(bo.patch(&task, json!({ "labels": ["bug"] })).expect(200).await["labels"], json!(["bug"]));
    bo.patch(&task, json!({ "labels": ["new"] })).expect_invalid(&["labels"]).await;
}

#[tokio::test]
async fn a_goals_progress_is_that_of_its_tasks_which_outlive_it() {
    let (_, ada) = TestApp::acme_with_site().await;
    let goal = ada.post("projects/site/goals", json!({ "title": "Launch", "lead_id": ada.id })).expect(201).await;
    let fields = json!({ "title": "Paint", "goal_id": goal["id"] });
    let open = ada.add_task_with(fields.clone()).await;
    ada.drive(&ada.add_task_with(fields.clone()).await, &["claim", "complete"]).await;
    ada.drive(&ada.add_task_with(fields).await, &["cancel"]).await;
    ada.drive(&ada.add_task("Unrelated").await, &["claim", "complete"]).await;

    let path = format!("projects/site/goals/{}", text(&goal["id"]));
    let goal = ada.patch(&path, json!({ "title": "Lift-off" })).expect(200).await;
    assert_eq!(json!([goal["lead"]["display_name"], goal["progress"]]), json!(["Ada", { "done": 1, "total": 2 }]));
    ada.delete(&path).expect(204).await;
    assert_eq!(ada.reload(&open).await["goal_id"], Value::Null);
}
