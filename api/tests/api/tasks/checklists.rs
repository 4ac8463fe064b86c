//! Ticking the boxes of a description or a comment.

use serde_json::{Value, json};

use crate::support::{Client, Request, TestApp, task_path, text};

const LIST: &str = "```\n- [ ] In code\n```\n\n- [ ] Sand\n  - [X] Buy paper\n- [ ] Paint é";

fn tick(client: &Client, path: &str, seen: &Value, item: i64, done: bool) -> Request {
    client.patch(&format!("{path}/checklist"), json!({ "item": item, "done": done, "version": seen["version"] }))
}

#[tokio::test]
async fn people_who_saw_one_version_and_tick_different_boxes_lose_nothing() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.bring_in("Bo", "editor").await;
    let task = ada.add_task_with(json!({ "title": "Door", "description": LIST })).await;
    let path = task_path(&task);
    ada.patch(&path, json!({ "title": "Front door" })).expect(200).await;
    tokio::join!(
        tick(&ada, &path, &task, 1, true).expect(200),
        tick(&bo, &path, &task, 2, false).expect(200),
        tick(&bo, &path, &task, 3, true).expect(200),
    );
    let now = ada.reload(&task).await;
    assert_eq!(now["description"], "```\n- [ ] In code\n```\n\n- [x] Sand\n  - [ ] Buy paper\n- [x] Paint é");
    assert_eq!(tick(&bo, &path, &task, 1, true).expect(200).await, now, "a repeated tick changes nothing");

    let edit = json!({ "description": LIST, "version": task["version"] });
    ada.patch(&path, edit).expect_error(409, "stale_version").await;
}

#[tokio::test]
async fn a_tick_is_refused_if_the_description_was_edited_since_or_has_no_such_box() {
    let (_, ada) = TestApp::acme_with_site().await;
    let seen = ada.add_task_with(json!({ "title": "Door", "description": LIST })).await;
    let path = task_path(&seen);
    let edited = ada.patch(&path, json!({ "description": "- [ ] Measure\n- [ ] Sand" })).expect(200).await;
    for version in [&seen, &json!({ "version": 99 })] {
        tick(&ada, &path, version, 1, true).expect_error(409, "stale_version").await;
    }
    for item in [i64::MIN, -1, 0, 3, i64::MAX] {
        tick(&ada, &path, &edited, item, true).expect_invalid(&["item"]).await;
    }
    assert_eq!(tick(&ada, &path, &edited, 2, true).expect(200).await["description"], "- [ ] Measure\n- [x] Sand");
}

#[tokio::test]
async fn only_its_author_ticks_a_comment_which_does_not_mark_it_as_edited() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (bo, task) = (ada.bring_in("Bo", "contributor").await, ada.add_task("Door").await);
    let comment = bo.comment_on(&task, LIST).expect(201).await;
    let path = format!("{}/comments/{}", task_path(&task), text(&comment["id"]));
    tick(&ada, &path, &comment, 1, true).expect_error(403, "insufficient_role").await;

    let ticked = tick(&bo, &path, &comment, 1, true).expect(200).await;
    assert_eq!(ticked["body"], LIST.replace("[ ] Sand", "[x] Sand"));
    assert!(text(&ticked["body_html"]).contains("checked=\"\" disabled=\"\" aria-label=\"Sand\""));
    assert!(ticked["edited_at"].is_null());
    tick(&bo, &path, &comment, 3, true).expect_error(409, "stale_version").await;
}
