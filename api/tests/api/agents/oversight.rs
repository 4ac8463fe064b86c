//! What a sponsor may do to an agent, what an admin may, and what the log says of it.

use serde_json::json;

use super::bo_with_a_worker;
use crate::support::TestApp;

#[tokio::test]
async fn only_the_sponsor_mints_and_a_takeover_moves_that_right() {
    let (_, ada, bo, worker) = bo_with_a_worker().await;
    let second = worker.with_token_from(bo.mint(&worker, json!({}))).await;
    for request in [ada.mint(&worker, json!({})), ada.rotate(&worker, json!({}))] {
        request.expect_error(403, "insufficient_role").await;
    }
    ada.admit("Cy", "member").await.take_over(&worker).expect_error(403, "insufficient_role").await;
    ada.patch(&worker.path, json!({ "sponsor_id": bo.id })).expect_invalid(&["sponsor_id"]).await;

    assert_eq!(ada.take_over(&worker).expect(200).await["sponsor_id"], ada.id);
    for old in [&worker, &second] {
        old.get("me").expect_error(401, "unauthenticated").await;
    }
    bo.mint(&worker, json!({})).expect_error(403, "insufficient_role").await;
    assert_eq!(worker.with_token_from(ada.mint(&worker, json!({}))).await.id, worker.id);
}

#[tokio::test]
async fn a_sponsor_lifts_their_own_suspension_of_an_agent_but_not_an_admins() {
    let (_, ada, bo, worker) = bo_with_a_worker().await;
    bo.set_status(&worker, "suspended").expect(200).await;
    bo.set_status(&worker, "active").expect(200).await;

    // A sponsor who also suspends the agent, before or after the admin, must not gain the right to lift the suspension.
    for suspender in [&bo, &ada, &bo] {
        suspender.set_status(&worker, "suspended").expect(200).await;
    }
    bo.set_status(&worker, "active").expect_error(403, "insufficient_role").await;
    worker.get("projects/site").expect_error(403, "suspended").await;
    ada.set_status(&worker, "active").expect(200).await;
    worker.get("projects/site").expect(200).await;
}

#[tokio::test]
async fn instructions_are_written_by_the_sponsor_and_read_by_the_agent_and_its_overseers() {
    let (_, ada, bo, worker) = bo_with_a_worker().await;
    bo.patch(&worker.profile(), json!({ "instructions": "Be brief." })).expect(200).await;
    ada.patch(&worker.profile(), json!({ "instructions": "Be long." })).expect_error(403, "insufficient_role").await;
    assert_eq!(worker.get("me").expect(200).await["instructions"], "Be brief.");
    assert_eq!(ada.get(&worker.profile()).expect(200).await["instructions"], "Be brief.");
    assert_eq!(ada.admit("Cy", "member").await.get(&worker.profile()).expect(200).await["instructions"], json!(null));
}

#[tokio::test]
async fn an_agents_actions_and_refusals_are_logged_with_its_sponsor_and_its_token() {
    let (_, ada, bo, worker) = bo_with_a_worker().await;
    let task = worker.drive(&ada.add_task("Paint").await, &["claim"]).await;
    worker.act(&task, "cancel").expect(403).await;

    let actor = json!({
        "id": worker.id, "kind": "agent", "display_name": "Robin",
        "sponsor_id": bo.id, "sponsor_name": "Bo", "token_id": worker.token_id,
    });
    for action in ["task.claimed", "access.denied"] {
        assert_eq!(ada.read(&format!("audit?action={action}")).await["items"][0]["actor"], actor);
    }
    assert_eq!(bo.listed(&format!("{}/events", worker.profile()), "action").await, ["access.denied", "task.claimed"]);
}

#[tokio::test]
async fn a_projects_agent_goes_with_its_project() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bound = ada.sponsor_at("projects/site/agents", json!({ "display_name": "Wren", "role": "contributor" })).await;
    ada.delete("projects/site").expect(204).await;
    bound.get("me").expect_error(401, "unauthenticated").await;
    ada.mint(&bound, json!({})).expect_error(409, "invalid_transition").await;
}
