//! Starting a task for its assignee, and closing one from any column.

use serde_json::json;

use crate::support::{TestApp, task_path};

#[tokio::test]
async fn a_task_starts_for_its_assignee_if_there_is_one_who_may_work_and_it_waits_for_nothing() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.bring_in("Bo", "contributor").await, ada.bring_in("Cy", "viewer").await);
    let (first, task) = (ada.add_task("Sand").await, ada.add_task("Paint").await);
    ada.act(&task, "start").expect_error(409, "invalid_transition").await;
    ada.assign(&task, &cy).expect(200).await;
    ada.act(&task, "start").expect_error(409, "invalid_transition").await;
    ada.assign(&task, &bo).expect(200).await;
    ada.act_with(&task, "dependencies", json!({ "depends_on": ["#1"] })).expect(201).await;
    ada.act(&task, "start").expect_error(409, "unmet_dependencies").await;

    ada.drive(&first, &["close"]).await;
    let started = ada.drive(&task, &["start"]).await;
    assert_eq!([&started["status"], &started["assignee_id"]], ["in_progress", &bo.id]);
    bo.drive(&task, &["submit-review"]).await;
}

#[tokio::test]
async fn a_task_that_is_started_for_an_agent_is_its_next_one_and_has_a_lease() {
    let (_, ada) = TestApp::acme_with_site().await;
    let robin = ada.sponsor("agent").await;
    ada.add_task_with(json!({ "title": "Urgent", "priority": "critical" })).await;
    let task = ada.add_task_with(json!({ "title": "Paint", "status": "backlog", "assignee_id": robin.id })).await;
    assert!(ada.drive(&task, &["start"]).await["lease_expires_at"].is_string());
    assert_eq!(robin.claim_next(0).expect(200).await["id"], task["id"]);
}

#[tokio::test]
async fn closing_gets_round_neither_a_block_nor_the_rule_that_only_people_approve() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (bo, robin) = (ada.admit("Bo", "member").await, ada.sponsor("inherit").await);
    let blocked = ada.drive(&ada.add_task("Paint").await, &["block"]).await;
    bo.act(&blocked, "close").expect_lacking("queue:operate").await;
    assert_eq!(robin.drive(&blocked, &["close"]).await["status"], "done");

    ada.configure(json!({ "human_approval": true })).expect(200).await;
    let task = ada.add_task("Sand").await;
    robin.act(&task, "close").expect_error(403, "person_required").await;
    assert_eq!(bo.drive(&task, &["close"]).await["status"], "done");
}

#[tokio::test]
async fn the_comments_of_the_new_actions_are_stored_as_the_first_release_can_read_them() {
    let (_, ada) = TestApp::acme_with_site().await;
    let task = ada.add_task_with(json!({ "title": "Paint", "assignee_id": "me" })).await;
    for action in ["start", "close"] {
        ada.act_with(&task, action, json!({ "comment": "Because" })).expect(200).await;
    }
    let comments = ada.get(&format!("{}/comments", task_path(&task))).expect(200).await;
    assert_eq!(json!([comments["items"][0]["action"], comments["items"][1]["action"]]), json!([null, "complete"]));
}
