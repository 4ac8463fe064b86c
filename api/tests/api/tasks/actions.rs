//! Moving a task. The whole table of transitions is tested in the model; here it meets the database.

use serde_json::{Value, json};

use crate::support::{TestApp, column, tally, task_path};

#[tokio::test]
async fn a_contributor_claims_and_submits_and_the_owner_sends_it_back_and_approves() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.bring_in("Bo", "contributor").await;
    let task = ada.add_task("Paint").await;
    for (actor, action, status) in [
        (&bo, "claim", "in_progress"),
        (&bo, "submit-review", "review"),
        (&ada, "start-review", "review"),
        (&ada, "request-changes", "in_progress"),
        (&bo, "submit-review", "review"),
        (&ada, "approve", "done"),
    ] {
        let moved = actor.act(&task, action).expect(200).await;
        assert_eq!([&moved["status"], &moved["assignee_id"]], [status, &bo.id], "{action}");
        assert_eq!(ada.reload(&task).await, moved);
    }
    let reasons = ada.listed(&format!("{}/comments", task_path(&task)), "action").await;
    assert_eq!(reasons, ["submit-review", "request-changes", "submit-review"]);
    ada.act(&task, "cancel").expect_error(409, "invalid_transition").await;
    assert_eq!(ada.drive(&task, &["reopen"]).await["assignee_id"], Value::Null);
}

#[tokio::test]
async fn of_many_who_claim_at_once_on_two_servers_one_wins() {
    let (app, ada) = TestApp::acme_with_site().await;
    let other = app.another_server().await;
    let (bo, cy, di) =
        (ada.admit("Bo", "member").await, ada.admit("Cy", "member").await, ada.admit("Di", "admin").await);
    let rivals = [ada.on_server(&app), bo.on_server(&other), cy.on_server(&app), di.on_server(&other)];
    for _ in 0..5 {
        let task = ada.add_task("Paint").await;
        let outcomes = tally(rivals.iter().map(|rival| rival.act(&task, "claim"))).await;
        assert_eq!(outcomes, ["1 × 200", "3 × 409 already_claimed"]);
        let history = ada.listed(&format!("{}/events", task_path(&task)), "action").await;
        assert_eq!(history, ["task.claimed", "task.created"]);
    }
}

#[tokio::test]
async fn only_the_holder_ends_a_claim_and_their_repeated_claim_changes_nothing() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.bring_in("Bo", "contributor").await;
    let task = ada.add_task("Paint").await;
    ada.assign(&task, &bo).expect(200).await;
    ada.act(&task, "claim").expect_error(409, "already_claimed").await;

    let held = bo.drive(&task, &["claim"]).await;
    assert_eq!(bo.act(&task, "claim").send_in_vain().await.expect(200).json(), held);
    for action in ["claim", "release", "fail", "submit-review"] {
        ada.act(&task, action).expect_error(409, "already_claimed").await;
    }
    ada.act_with(&task, "handoff", json!({ "member_id": "me" })).expect(200).await;
    bo.act(&task, "submit-review").expect_error(409, "already_claimed").await;
}

#[tokio::test]
async fn an_action_that_needs_a_reason_or_a_member_names_the_missing_field() {
    let (_, ada) = TestApp::acme_with_site().await;
    let task = ada.drive(&ada.add_task("Paint").await, &["claim"]).await;
    for action in ["fail", "block", "submit-review"] {
        ada.act_with(&task, action, json!({ "comment": " \n" })).expect_invalid(&["comment"]).await;
    }
    ada.act(&task, "handoff").expect_invalid(&["member_id"]).await;
    ada.drive(&task, &["submit-review"]).await;
    ada.act_with(&task, "request-changes", json!({})).expect_invalid(&["comment"]).await;
}

#[tokio::test]
async fn only_active_readers_are_offered_by_the_picker_or_accepted_for_work() {
    let (app, ada) = TestApp::acme_with_site().await;
    let viewer = ada.admit("Bo", "viewer").await;
    let (suspended, removed) = (ada.admit("Cy", "member").await, ada.admit("Di", "member").await);
    let (dismissed, guest) = (ada.admit("Flo", "member").await, ada.admit("Gus", "guest").await);
    ada.set_status(&suspended, "suspended").expect(200).await;
    ada.remove(&removed).expect(204).await;
    ada.dismiss(&dismissed).expect(204).await;
    let task = ada.drive(&ada.add_task("Paint").await, &["claim"]).await;

    let pages = ada.pages("projects/site/members?assignable=true&limit=1").await;
    assert_eq!(pages.iter().flat_map(|page| column(page, "display_name")).collect::<Vec<_>>(), ["Ada", "Bo"]);
    for unfit in [suspended, removed, dismissed, guest, app.found("Elsewhere", "Eve").await] {
        for action in ["assign", "handoff"] {
            ada.act_with(&task, action, json!({ "member_id": unfit.id })).expect_invalid(&["member_id"]).await;
        }
        let (task, goal) =
            (json!({ "title": "T", "assignee_id": unfit.id }), json!({ "title": "G", "lead_id": unfit.id }));
        ada.post("projects/site/tasks", task).expect_invalid(&["assignee_id"]).await;
        ada.post("projects/site/goals", goal).expect_invalid(&["lead_id"]).await;
    }
    ada.assign(&ada.add_task("Read").await, &viewer).expect(200).await;
    // A viewer could neither submit nor release what is in progress.
    for action in ["assign", "handoff"] {
        ada.act_with(&task, action, json!({ "member_id": viewer.id })).expect_invalid(&["member_id"]).await;
    }
}
