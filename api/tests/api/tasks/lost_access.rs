//! What becomes of a claim when its holder can no longer work on it.

use serde_json::json;

use crate::support::{TestApp, statements_of, task_path};

#[tokio::test]
async fn every_loss_of_access_frees_the_claim_and_refuses_a_late_submit() {
    let (app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    let held = bo.drive(&ada.add_task("Paint").await, &["claim"]).await;
    let submitted = bo.drive(&ada.add_task("Sand").await, &["claim", "submit-review"]).await;
    let anothers = ada.drive(&ada.add_task("Varnish").await, &["claim"]).await;
    app.database.save().await;

    for (loss, refusal) in [
        (ada.set_status(&bo, "suspended"), (403, "suspended")),
        (ada.remove(&bo), (404, "not_found")),
        (bo.remove(&bo), (404, "not_found")),
        (ada.set_role(&bo, "viewer"), (403, "insufficient_role")),
        (ada.set_role(&bo, "guest"), (404, "not_found")),
        (ada.configure(json!({ "access": "private" })), (404, "not_found")),
        (ada.dismiss(&bo), (404, "not_found")),
        (ada.grant(&bo, "operator"), (403, "insufficient_role")),
    ] {
        let how = loss.send().await.request;
        let freed = ada.reload(&held).await;
        assert_eq!(json!([freed["status"], freed["assignee_id"]]), json!(["todo", null]), "{how}");
        assert_eq!(ada.listed(&format!("{}/events", task_path(&held)), "action").await[0], "task.released", "{how}");
        bo.act(&held, "submit-review").expect_error(refusal.0, refusal.1).await;

        assert_eq!(ada.reload(&anothers).await, anothers, "{how}");
        assert_eq!(ada.reload(&submitted).await["assignee_id"], bo.id, "{how}");
        assert_eq!(ada.drive(&submitted, &["request-changes"]).await["status"], "todo", "{how}");
        assert_eq!(ada.read("audit/verify").await["ok"], true, "{how}");
        app.database.restore().await;
    }
}

#[tokio::test]
async fn a_claim_lasts_as_long_as_the_project_role_that_it_rests_on() {
    let (app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    ada.grant(&bo, "contributor").expect(200).await;
    let task = bo.drive(&ada.add_task("Paint").await, &["claim"]).await;
    ada.configure(json!({ "access": "private" })).expect(200).await;
    ada.set_role(&bo, "viewer").expect(200).await;
    assert_eq!(bo.reload(&task).await, task);
    app.database.save().await;

    for (loss, status) in [(ada.grant(&bo, ()), 200), (bo.dismiss(&bo), 204)] {
        loss.expect(status).await;
        assert_eq!(ada.reload(&task).await["status"], "todo");
        app.database.restore().await;
    }
}

#[tokio::test]
async fn a_claim_that_races_its_makers_suspension_is_never_left_held() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    let task = ada.add_task("Paint").await;
    for _ in 0..6 {
        let (claim, _) = tokio::join!(bo.act(&task, "claim").send(), ada.set_status(&bo, "suspended").expect(200));
        assert!(["200", "403 suspended"].contains(&claim.outcome().as_str()), "{claim:?}");
        assert_eq!(ada.reload(&task).await["status"], "todo");
        ada.set_status(&bo, "active").expect(200).await;
    }
}

#[tokio::test]
async fn a_change_of_role_takes_no_more_statements_when_others_hold_more_tasks() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.bring_in("Bo", "viewer").await;
    let mut counts = Vec::new();
    for role in ["editor", "viewer"] {
        ada.drive(&ada.add_task("Paint").await, &["claim"]).await;
        let statements = statements_of(ada.grant(&bo, role)).await;
        counts.push(statements.iter().filter(|sql| sql.contains("FROM projects")).count());
    }
    assert!(counts[0] > 0 && counts[0] == counts[1], "{counts:?}");
}
