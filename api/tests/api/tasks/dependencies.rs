//! Tasks that wait for others.

use serde_json::{Value, json};

use crate::support::{Person, Request, TestApp, tally, task_path, text};

fn link(actor: &Person, waiting: &Value, needed: &[&Value]) -> Request {
    let ids: Vec<_> = needed.iter().map(|task| &task["id"]).collect();
    actor.act_with(waiting, "dependencies", json!({ "depends_on": ids }))
}

#[tokio::test]
async fn a_task_can_be_claimed_once_each_dependency_is_done_cancelled_deleted_or_unlinked() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (needed, waiting) = (ada.add_task("Sand").await, ada.add_task("Paint").await);
    link(&ada, &waiting, &[&needed]).expect(201).await;
    ada.drive(&needed, &["claim", "fail", "retry", "claim", "submit-review"]).await;
    app.database.save().await;

    for (ending, status) in [
        (ada.act(&needed, "approve"), 200),
        (ada.act(&needed, "cancel"), 200),
        (ada.delete(&task_path(&needed)), 204),
        (ada.delete(&format!("{}/dependencies/{}", task_path(&waiting), text(&needed["id"]))), 204),
    ] {
        ada.act(&waiting, "claim").expect_error(409, "unmet_dependencies").await;
        ending.expect(status).await;
        ada.act(&waiting, "claim").expect(200).await;
        app.database.restore().await;
    }
}

#[tokio::test]
async fn a_cycle_is_refused_whole_and_named_but_a_diamond_is_fine() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (one, two, three) = (ada.add_task("1").await, ada.add_task("2").await, ada.add_task("3").await);
    let harmless = ada.add_task("4").await;
    link(&ada, &one, &[&two]).expect(201).await;
    link(&ada, &two, &[&three]).expect(201).await;

    for (needed, cycle) in [(&three, " #3 → #3."), (&two, " #3 → #2 → #3."), (&one, " #3 → #1 → #2 → #3.")]
    {
        let error = link(&ada, &three, &[&harmless, needed]).expect_error(422, "invalid").await;
        assert!(text(&error["details"]["fields"]["depends_on"]).contains(cycle), "{error}");
    }
    link(&ada, &one, &[&three, &two]).expect(201).await;
    assert_eq!(ada.listed(&format!("{}/dependencies", task_path(&one)), "title").await, ["2", "3"]);
}

#[tokio::test]
async fn two_links_at_once_cannot_close_a_cycle() {
    let (_, ada) = TestApp::acme_with_site().await;
    for _ in 0..4 {
        let (one, two) = (ada.add_task("1").await, ada.add_task("2").await);
        assert_eq!(tally([link(&ada, &one, &[&two]), link(&ada, &two, &[&one])]).await, ["1 × 201", "1 × 422 invalid"]);
    }
}

#[tokio::test]
async fn a_task_cannot_refer_to_another_projects_task_or_goal() {
    let (_, ada) = TestApp::acme_with_site().await;
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    let foreign = ada.post("projects/shop/tasks", json!({ "title": "Stock" })).expect(201).await;
    let goal = ada.post("projects/shop/goals", json!({ "title": "Open" })).expect(201).await;
    let task = ada.add_task("Paint").await;

    link(&ada, &task, &[&foreign]).expect_invalid(&["depends_on"]).await;
    ada.patch(&task_path(&task), json!({ "goal_id": goal["id"] })).expect_invalid(&["goal_id"]).await;
    ada.delete(&format!("projects/site/goals/{}", text(&goal["id"]))).expect_error(404, "not_found").await;
}
