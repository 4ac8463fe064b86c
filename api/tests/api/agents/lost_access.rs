//! Taking access away works at once: on the next REST or MCP call, the socket, a waiting call and claimed tasks.

use serde_json::json;

use super::{bo_with_a_worker, wait_for_work};
use crate::support::{Agent, Person, Request, TestApp};

type Loss = fn(&Person, &Person, &Agent) -> Request;

/// Takes an agent's access away through `loss`, which is given Ada and Bo first, and expects the refusal everywhere.
async fn check(loss: Loss, status: u16, error: &str, closes_socket: bool) {
    let (app, ada, bo, worker) = bo_with_a_worker().await;
    let task = worker.drive(&ada.add_task("Paint").await, &["claim"]).await;
    let mut socket = worker.on_server(&app.another_server().await).listen("workspaces/acme/live").await;
    let waiting = wait_for_work(worker.claim_next(60)).await;
    let waiting_tool = wait_for_work(worker.tool("tasks_claim_next", json!({ "project": "site", "wait": 60 }))).await;

    let answer = loss(&ada, &bo, &worker).send().await;
    assert!(answer.status < 300, "{answer:?}");
    worker.act(&task, "submit-review").send().await.expect_error(status, error);
    let submission = json!({ "task": task["id"], "comment": "Done" });
    worker.tool("tasks_submit_review", submission).send().await.expect_error(status, error);
    waiting.await.expect_error(status, error);
    waiting_tool.await.expect_error(status, error);
    worker.claim_next(0).expect_error(status, error).await;
    let freed = ada.reload(&task).await;
    assert_eq!(json!([freed["status"], freed["assignee_id"], freed["lease_expires_at"]]), json!(["todo", null, null]));
    if closes_socket {
        assert_eq!(socket.close_code().await, 4403);
    } else {
        ada.add_task("Sand").await;
        ada.patch("workspaces/acme", json!({ "name": "Apex" })).expect(200).await;
        let frames = socket.frames_until("workspace.updated").await;
        assert!(frames.iter().all(|frame| frame["type"] != "task.created"), "{frames:?}");
    }
    assert_eq!(ada.read("audit/verify").await["ok"], true);
}

#[tokio::test]
async fn revoking_a_token_stops_it_everywhere() {
    check(|_, bo, worker| bo.revoke_token(worker), 401, "unauthenticated", true).await;
}

#[tokio::test]
async fn rotating_without_overlap_stops_the_old_token_everywhere() {
    check(|_, bo, worker| bo.rotate(worker, json!({ "overlap_seconds": 0 })), 401, "unauthenticated", true).await;
}

#[tokio::test]
async fn a_takeover_stops_the_old_tokens_everywhere() {
    check(|ada, _, worker| ada.take_over(worker), 401, "unauthenticated", true).await;
}

#[tokio::test]
async fn suspending_an_agent_stops_it_everywhere() {
    check(|_, bo, worker| bo.set_status(worker, "suspended"), 403, "suspended", true).await;
}

#[tokio::test]
async fn removing_an_agent_stops_it_everywhere() {
    check(|_, bo, worker| bo.remove(worker), 401, "unauthenticated", true).await;
}

#[tokio::test]
async fn suspending_a_sponsor_stops_their_agent_everywhere() {
    check(|ada, bo, _| ada.set_status(bo, "suspended"), 403, "suspended", true).await;
}

#[tokio::test]
async fn removing_a_sponsor_stops_their_agent_everywhere() {
    check(|ada, bo, _| ada.remove(bo), 401, "unauthenticated", true).await;
}

#[tokio::test]
async fn demoting_a_sponsor_to_viewer_stops_their_agents_work_and_closes_its_socket() {
    check(|ada, bo, _| ada.set_role(bo, "viewer"), 403, "insufficient_role", true).await;
}

#[tokio::test]
async fn demoting_a_sponsor_to_guest_hides_the_project_from_their_agent() {
    check(|ada, bo, _| ada.set_role(bo, "guest"), 404, "not_found", true).await;
}

#[tokio::test]
async fn removing_a_sponsor_from_a_project_hides_it_from_their_agent() {
    check(|ada, bo, _| ada.dismiss(bo), 404, "not_found", false).await;
}

#[tokio::test]
async fn restoring_a_sponsor_revives_their_agents_token() {
    let (_, ada, bo, worker) = bo_with_a_worker().await;
    ada.set_status(&bo, "suspended").expect(200).await;
    worker.get("me").expect_error(403, "suspended").await;
    ada.set_status(&bo, "active").expect(200).await;
    assert_eq!(worker.get("me").expect(200).await["id"], worker.id);
}

#[tokio::test]
async fn revoking_one_token_leaves_what_another_of_the_same_agent_holds() {
    let (_, ada, bo, first) = bo_with_a_worker().await;
    let second = first.with_token_from(bo.mint(&first, json!({}))).await;
    let task = second.drive(&ada.add_task("Paint").await, &["claim"]).await;
    bo.revoke_token(&first).expect(204).await;
    assert_eq!(second.reload(&task).await, task);
}

#[tokio::test]
async fn an_agents_invitation_is_paused_while_its_sponsor_is_suspended() {
    let (_, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "admin").await;
    let invitation = json!({ "email": "cy@example.com" });
    bo.sponsor("admin").await.invite(invitation.clone()).expect(201).await;

    for (sponsor, status, pending) in [("suspended", "paused", 0), ("active", "pending", 1), ("suspended", "paused", 0)]
    {
        ada.set_status(&bo, sponsor).expect(200).await;
        assert_eq!(ada.listed("workspaces/acme/invitations", "status").await, [status]);
        assert_eq!(ada.read("members").await["counts"]["pending_invitations"], pending);
    }
    ada.invite(invitation).expect(201).await;
}
