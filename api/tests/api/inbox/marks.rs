//! What waits, and marking items as read or done.

use muster_model::time::DAY;
use serde_json::{Value, json};

use super::{kinds, newest};
use crate::support::{Client, PASSWORD, TestApp};

async fn view(reader: &Client, view: &str) -> Vec<String> {
    reader.listed(&format!("me/inbox?view={view}"), "kind").await
}

async fn unread(reader: &Client) -> Value {
    reader.get("me/inbox").expect(200).await["unread"].clone()
}

#[tokio::test]
async fn an_item_waits_until_what_it_asks_for_has_happened() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    let task = ada.add_task_with(json!({ "title": "Paint", "assignee_id": bo.id })).await;
    ada.comment_on(&task, "No hurry").expect(201).await;
    assert_eq!([view(&bo, "waiting").await, view(&bo, "updates").await], [["assignment"], ["comment"]]);

    bo.drive(&task, &["claim", "fail"]).await;
    assert_eq!(view(&ada, "waiting").await, ["failed"]);
    ada.drive(&task, &["retry"]).await;
    bo.drive(&task, &["claim"]).await;
    bo.act_with(&task, "submit-review", json!({ "comment": "Two coats." })).expect(200).await;
    assert_eq!([view(&ada, "waiting").await, view(&ada, "updates").await], [["review"], ["failed"]]);
    let review = newest(&ada).await;
    assert_eq!(
        json!([review["excerpt"], review["task_status"], review["waiting"]]),
        json!(["Two coats.", "review", true])
    );
    assert!(view(&bo, "waiting").await.is_empty());
    bo.get("me/inbox?view=later").expect_invalid(&["view"]).await;
}

#[tokio::test]
async fn done_can_be_repeated_and_undone_and_leaves_an_item_as_it_was() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    ada.comment_on(&ada.add_task("Paint").await, "@Bo").expect(201).await;
    let item = newest(&bo).await;
    let mark = async |field: &str, value: bool| {
        let marks = json!({ "ids": [item["id"]], field: value });
        assert_eq!(bo.post("me/inbox/mark", marks).expect(200).await["marked"], 1);
    };
    for _ in 0..2 {
        mark("done", true).await;
        assert_eq!((kinds(&bo).await.len(), unread(&bo).await), (0, json!(0)));
        assert_eq!(view(&bo, "done").await, ["mention"]);
    }
    mark("done", false).await;
    assert_eq!((newest(&bo).await, unread(&bo).await), (item.clone(), json!(1)));
    for read in [true, false] {
        mark("read", read).await;
        assert_eq!(unread(&bo).await, u8::from(!read));
    }
}

#[tokio::test]
async fn nobody_marks_anothers_item_or_revives_one_that_is_withdrawn() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    let task = ada.add_task_with(json!({ "title": "Paint", "assignee_id": bo.id })).await;
    let marks = json!({ "ids": [newest(&bo).await["id"]], "read": false, "done": true });
    let in_vain = async |caller: &Client| caller.post("me/inbox/mark", marks.clone()).send_in_vain().await.json();
    assert_eq!(in_vain(&ada).await, json!({ "marked": 0 }));
    ada.act_with(&task, "assign", json!({})).expect(200).await;
    assert_eq!(in_vain(&bo).await, json!({ "marked": 0 }));

    bo.post("me/inbox/mark", json!({ "ids": [] })).expect_invalid(&["done", "ids"]).await;
    bo.post("me/inbox/mark", json!({ "ids": vec!["x"; 201], "read": true })).expect_invalid(&["ids"]).await;
}

#[tokio::test]
async fn done_items_and_news_go_after_ninety_days_and_the_rest_stays() {
    let (app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    let task = ada.add_task_with(json!({ "title": "Paint", "assignee_id": bo.id })).await;
    for body in ["News", "@Bo"] {
        ada.comment_on(&task, body).expect(201).await;
    }
    bo.post("me/inbox/mark", json!({ "ids": [newest(&bo).await["id"]], "done": true })).expect(200).await;
    app.run_jobs_after(89 * DAY).await;
    assert_eq!(app.database.run("SELECT kind FROM inbox").await.len(), 3);
    app.run_jobs_after(2 * DAY).await;
    let bo = app.anonymous().sign_in("Bo", PASSWORD).expect_sign_in(200).await;
    assert_eq!((kinds(&bo).await, view(&bo, "done").await), (vec!["assignment".to_owned()], vec![]));
}
