//! An agent's hold on a task runs out unless it is renewed.

use muster_model::time::{DAY, MINUTE};
use serde_json::json;

use super::bo_with_a_worker;
use crate::support::task_path;

#[tokio::test]
async fn a_lease_runs_out_after_fifteen_minutes_and_a_persons_hold_never_does() {
    let (app, ada, bo, worker) = bo_with_a_worker().await;
    let leased = worker.drive(&ada.add_task("Paint").await, &["claim"]).await;
    let submitted = worker.drive(&ada.add_task("Sand").await, &["claim", "submit-review"]).await;
    let held = bo.drive(&ada.add_task("Varnish").await, &["claim"]).await;
    app.clock.advance(MINUTE * 13);
    app.muster.expire_leases().await.unwrap();
    assert_eq!(ada.reload(&leased).await, leased);

    app.clock.advance(MINUTE * 2);
    let other = app.another_server().await;
    tokio::try_join!(app.muster.expire_leases(), other.muster.expire_leases()).unwrap();
    let freed = ada.reload(&leased).await;
    assert_eq!(json!([freed["status"], freed["assignee_id"], freed["lease_expires_at"]]), json!(["todo", null, null]));
    let history = ada.listed(&format!("{}/events", task_path(&leased)), "action").await;
    assert_eq!(history, ["task.lease_expired", "task.claimed", "task.created"]);

    app.clock.advance(DAY);
    app.muster.expire_leases().await.unwrap();
    assert_eq!([ada.reload(&held).await, ada.reload(&submitted).await], [held, submitted]);
    assert_eq!(ada.read("audit/verify").await["ok"], true);
}

#[tokio::test]
async fn the_holder_alone_renews_a_lease_and_that_leaves_no_entry() {
    let (app, ada, bo, worker) = bo_with_a_worker().await;
    let task = worker.drive(&ada.add_task("Paint").await, &["claim"]).await;
    bo.act(&task, "renew").expect_error(409, "already_claimed").await;
    let log = ada.read("audit").await;
    for _ in 0..3 {
        app.clock.advance(MINUTE * 10);
        assert_eq!(worker.drive(&task, &["renew"]).await["version"], task["version"]);
    }
    assert_eq!(ada.read("audit").await, log);
    assert_eq!(worker.drive(&task, &["submit-review"]).await["lease_expires_at"], json!(null));
    worker.act(&task, "renew").expect_error(409, "invalid_transition").await;
}

#[tokio::test]
async fn a_late_submit_or_renewal_is_refused_even_before_the_job_comes_round() {
    let (app, ada, _, worker) = bo_with_a_worker().await;
    for late in ["submit-review", "renew", "fail"] {
        let task = ada.add_task("Paint").await;
        worker.drive(&task, &["claim"]).await;
        app.clock.advance(MINUTE * 15);
        worker.act(&task, late).send().await.expect_error(409, "invalid_transition");
        assert_eq!(ada.reload(&task).await["status"], "todo");
    }
}

#[tokio::test]
async fn the_next_agent_gets_a_task_whose_lease_ran_out_and_the_first_cannot_submit_it() {
    let (app, ada, bo, first) = bo_with_a_worker().await;
    let second = bo.sponsor("agent").await;
    let task = first.drive(&ada.add_task("Paint").await, &["claim"]).await;
    second.claim_next(0).expect(204).await;
    app.clock.advance(MINUTE * 15);
    assert_eq!(second.claim_next(0).expect(200).await["id"], task["id"]);
    first.act(&task, "submit-review").send().await.expect_error(409, "already_claimed");
    assert_eq!(second.drive(&task, &["submit-review"]).await["assignee_id"], second.id);
}

#[tokio::test]
async fn a_task_handed_from_an_agent_to_a_person_has_no_lease() {
    let (_, ada, bo, worker) = bo_with_a_worker().await;
    let task = worker.drive(&ada.add_task("Paint").await, &["claim"]).await;
    let handed = ada.act_with(&task, "handoff", json!({ "member_id": bo.id })).expect(200).await;
    assert!(task["lease_expires_at"].is_string() && handed["lease_expires_at"].is_null(), "{handed}");
    bo.revoke_token(&worker).expect(204).await;
    assert_eq!(ada.reload(&task).await, handed);
}
