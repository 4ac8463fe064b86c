//! A change to many tasks makes one item for each member.

use serde_json::json;

use super::{kinds, newest};
use crate::support::{TestApp, column, task_path};

#[tokio::test]
async fn a_purge_over_several_transactions_tells_each_person_once_of_their_own_tasks() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.admit("Cy", "member").await);
    let tasks = bo.add_tasks(101).await;
    cy.add_task("Only one").await;
    ada.purge(102).expect(200).await;

    let inbox = bo.get("me/inbox").expect(200).await;
    assert_eq!((column(&inbox, "kind"), &inbox["unread"]), (vec![&json!("cancelled")], &json!(1)));
    let item = &inbox["items"][0];
    assert_eq!((&item["task_count"], &item["task_id"]), (&json!(101), &tasks[0]["id"]));
    assert_eq!(column(&json!({ "items": item["other_tasks"] }), "number"), [2, 3, 4]);
    assert_eq!(newest(&cy).await["task_count"], 1);

    ada.delete(&task_path(&tasks[0])).expect(204).await;
    app.run_jobs().await;
    let item = newest(&bo).await;
    assert_eq!((&item["task_count"], &item["task_id"]), (&json!(100), &tasks[1]["id"]));

    bo.add_task("Later").await;
    ada.purge(1).expect(200).await;
    assert_eq!(kinds(&bo).await, ["cancelled", "cancelled"], "another change makes another item");
}
