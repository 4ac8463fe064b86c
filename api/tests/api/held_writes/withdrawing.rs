//! Approvals that end without an answer, and the preview of a change that would spoil them.

use serde_json::json;

use super::{DECISIONS, Night, deletion};
use crate::support::task_path;

#[tokio::test]
async fn an_approval_is_withdrawn_by_its_agent_by_asking_anew_and_with_its_agent() {
    let Night { ada, bo, robin, .. } = Night::under(&["task:delete"]).await;
    let task = ada.add_task("Paint").await;
    let first = deletion(&robin, &task).expect_held().await;
    let withdraw = format!("{}/withdraw", first.path);
    bo.request("POST", &withdraw).expect(403).await;
    for _ in 0..2 {
        assert_eq!(robin.request("POST", &withdraw).expect(200).await["status"], "withdrawn");
    }
    first.approval_by(&ada).expect(409).await;
    assert!(bo.listed("me/inbox?view=waiting", "id").await.is_empty());

    let stale = deletion(&robin, &task).expect_held().await;
    ada.patch(&task_path(&task), json!({ "title": "Paint twice" })).expect(200).await;
    let fresh = deletion(&robin, &task).expect_held().await;
    assert_eq!(ada.listed(&format!("{DECISIONS}?status=pending"), "id").await, [fresh.id.as_str()]);
    assert_eq!(ada.listed(&format!("{DECISIONS}?status=withdrawn"), "id").await, [stale.id, first.id]);
    assert_eq!(bo.listed("me/inbox?view=waiting", "kind").await, ["approval_requested"]);

    let impact = format!("workspaces/acme/members/{}/impact", bo.id);
    assert_eq!(ada.get(&impact).expect(200).await["approvals"][0]["id"], fresh.id);
    assert!(ada.get(&format!("{impact}?role=member")).expect(200).await["approvals"].is_null());
    ada.remove(&bo).expect(204).await;
    assert_eq!(fresh.seen_by(&ada).await["status"], "withdrawn");
    assert_eq!(ada.reload(&task).await["title"], "Paint twice");
}
