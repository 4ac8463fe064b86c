//! A change to many tasks makes one item for each member.

use muster_model::time::{HOUR, MINUTE};
use serde_json::{Value, json};

use super::{kinds, newest, office_with_bo};
use crate::support::{Client, TestApp, column, task_path};

async fn change_all(caller: &Client, what: &str, value: Value) {
    let answer = caller.post("projects/site/tasks/bulk", json!({ "filter": {}, what: value })).expect(200).await;
    assert_eq!(answer["refused"], 0, "{answer}");
}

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
    assert_eq!(column(&json!({ "items": item["other_tasks"] }), "key"), ["SITE-2", "SITE-3", "SITE-4"]);
    assert_eq!(newest(&cy).await["task_count"], 1);

    ada.delete(&task_path(&tasks[0])).expect(204).await;
    app.run_jobs().await;
    let item = newest(&bo).await;
    assert_eq!((&item["task_count"], &item["task_id"]), (&json!(100), &tasks[1]["id"]));

    bo.add_task("Later").await;
    ada.purge(1).expect(200).await;
    assert_eq!(kinds(&bo).await, ["cancelled", "cancelled"], "another change makes another item");
}

#[tokio::test]
async fn a_bulk_assignment_is_one_item_that_waits_and_loses_each_task_that_is_taken_back() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (bo, tasks) = (ada.admit("Bo", "member").await, ada.add_tasks(3).await);
    let mut socket = bo.listen("workspaces/acme/live").await;
    change_all(&ada, "change", json!({ "assignee_id": bo.id })).await;
    let frames = [socket.frame().await, socket.frame().await, socket.frame().await];
    assert_eq!(frames[2]["data"]["inbox"], "changed");

    for (task, left) in tasks.iter().zip([3, 2, 1]) {
        let waiting = bo.get("me/inbox?view=waiting").expect(200).await;
        assert_eq!((column(&waiting, "task_count"), &waiting["unread"]), (vec![&json!(left)], &json!(1)));
        assert_eq!(column(&waiting, "task_key"), [&task["key"]]);
        ada.act_with(task, "assign", json!({})).expect(200).await;
        assert_eq!(socket.frame().await["data"]["inbox"], "changed");
    }
    let inbox = bo.get("me/inbox?subjects=all").expect(200).await;
    assert_eq!((&inbox["items"], &inbox["unread"]), (&json!([]), &json!(0)));
}

#[tokio::test]
async fn a_change_of_several_steps_and_a_deletion_are_one_item_each() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.admit("Cy", "member").await);
    ada.add_tasks(3).await;
    change_all(&ada, "change", json!({ "assignee_id": bo.id, "status": "done" })).await;
    let item = newest(&bo).await;
    assert_eq!(
        (kinds(&bo).await, &item["task_count"], &item["waiting"]),
        (vec!["changed".into()], &json!(3), &json!(false))
    );

    for task in ada.add_tasks(2).await {
        cy.drive(&task, &["claim"]).await;
    }
    change_all(&ada, "delete", json!(true)).await;
    let inbox = cy.get("me/inbox?subjects=all").expect(200).await;
    assert_eq!(json!([column(&inbox, "kind"), column(&inbox, "task_count")]), json!([["taken_away"], [2]]));
    assert!(kinds(&bo).await.is_empty());
}

#[tokio::test]
async fn a_bulk_change_is_one_mail_which_waits_for_its_end() {
    let (office, bo) = office_with_bo("waiting").await;
    office.ada.add_tasks(12).await;
    change_all(&office.ada, "change", json!({ "assignee_id": bo.id })).await;
    assert!(office.mails().await.is_empty());
    office.app.clock.advance(MINUTE);
    let mail = office.only_mail_to("Bo").await;
    assert_eq!(mail.message().subject(), Some("Ada gave you 12 tasks in Site: SITE-1 Task 1, and 11 more"));
    office.app.clock.advance(HOUR);
    assert!(office.mails().await.is_empty());
}
