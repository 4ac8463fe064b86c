//! Who hears of a task's comments and status.

use serde_json::{Value, json};

use super::{follow, kinds, newest};
use crate::support::{Client, TestApp, task_path, text};

async fn reason(reader: &Client, task: &Value) -> String {
    text(&reader.get(&format!("{}/following", task_path(task))).expect(200).await["reason"]).to_owned()
}

#[tokio::test]
async fn whoever_created_holds_or_commented_on_a_task_hears_of_a_comment_once() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.admit("Cy", "member").await);
    let (di, eve) = (ada.admit("Di", "member").await, ada.admit("Eve", "member").await);
    let task = bo.drive(&ada.add_task("Paint").await, &["claim"]).await;
    cy.comment_on(&task, "Which colour?").expect(201).await;
    di.comment_on(&task, "**Green**,\n\nsays @Bo").expect(201).await;

    assert_eq!(kinds(&ada).await, ["comment", "comment"]);
    assert_eq!(kinds(&bo).await, ["mention", "comment"]);
    assert_eq!(kinds(&cy).await, ["comment"]);
    assert!(kinds(&di).await.is_empty() && kinds(&eve).await.is_empty());
    for (reader, why) in [(&ada, "creator"), (&bo, "assignee"), (&cy, "commenter"), (&eve, "uninvolved")] {
        assert_eq!(reason(reader, &task).await, why);
    }
    for reader in [&bo, &cy] {
        assert_eq!(newest(reader).await["excerpt"], "Green, says @Bo");
    }
    let stored = app.database.run("SELECT member_id FROM task_followers").await;
    assert!(stored.is_empty(), "tasks from before an upgrade have no such rows either");
}

#[tokio::test]
async fn followers_hear_of_outcomes_but_not_of_claims_or_edits() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (bo, viewer) = (ada.admit("Bo", "member").await, ada.admit("Vi", "viewer").await);
    let task = ada.add_task("Paint").await;
    assert_eq!(follow(&viewer, &task, true).expect(200).await, json!({ "following": true, "reason": "chosen" }));
    ada.patch(&task_path(&task), json!({ "priority": "high" })).expect(200).await;
    bo.drive(&task, &["claim", "release", "claim", "fail"]).await;
    ada.drive(&task, &["retry", "block", "cancel", "retry"]).await;
    bo.drive(&task, &["claim", "submit-review"]).await;
    assert_eq!(kinds(&ada).await, ["review", "failed"], "whoever is addressed hears nothing besides");
    ada.drive(&task, &["approve"]).await;
    let heard = ["completed", "submitted", "reopened", "cancelled", "blocked", "reopened", "failed"];
    assert_eq!(kinds(&viewer).await, heard);
}

#[tokio::test]
async fn a_muted_task_sends_only_what_is_addressed_to_the_reader() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    let task = bo.add_task("Paint").await;
    for _ in 0..2 {
        assert_eq!(follow(&bo, &task, false).expect(200).await, json!({ "following": false, "reason": "muted" }));
    }
    bo.comment_on(&task, "Commenting does not undo that").expect(201).await;
    ada.comment_on(&task, "Unheard").expect(201).await;
    ada.comment_on(&task, "@Bo").expect(201).await;
    ada.drive(&task, &["cancel"]).await;
    assert_eq!(kinds(&bo).await, ["mention"]);
    follow(&bo, &task, true).expect(200).await;
    ada.comment_on(&task, "Heard").expect(201).await;
    assert_eq!(kinds(&bo).await, ["comment", "mention"]);
}

#[tokio::test]
async fn an_agent_follows_only_what_it_asks_to() {
    let (_, ada) = TestApp::acme_with_site().await;
    let agent = ada.sponsor("inherit").await;
    let task = agent.drive(&agent.add_task("Paint").await, &["claim"]).await;
    agent.comment_on(&task, "Begun").expect(201).await;
    ada.comment_on(&task, "Unheard").expect(201).await;
    assert_eq!((kinds(&agent).await.len(), reason(&agent, &task).await), (0, "uninvolved".into()));
    agent.tool("inbox_follow", json!({ "task": task["id"], "following": true })).expect(200).await;
    ada.comment_on(&task, "Heard").expect(201).await;
    assert_eq!(agent.listed("me/inbox", "excerpt").await, ["Heard"]);
}

#[tokio::test]
async fn a_follower_without_access_is_told_nothing_even_when_it_returns() {
    let (_, ada) = TestApp::acme_with_site().await;
    ada.configure(json!({ "access": "private" })).expect(200).await;
    let bo = ada.admit("Bo", "member").await;
    let bring_in = || ada.post("projects/site/members", json!({ "member_id": bo.id, "role": "editor" }));
    bring_in().expect(201).await;
    let task = bo.add_task("Paint").await;
    ada.dismiss(&bo).expect(204).await;
    ada.comment_on(&task, "Secret").expect(201).await;
    follow(&bo, &task, true).expect_error(404, "not_found").await;
    bring_in().expect(201).await;
    assert!(kinds(&bo).await.is_empty());
}

#[tokio::test]
async fn an_item_quotes_its_comment_as_it_stands_and_goes_with_it_live() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    let task = bo.add_task("Paint").await;
    let mut socket = bo.listen("workspaces/acme/live").await;
    let comment = ada.comment_on(&task, &"長".repeat(5000)).expect(201).await;
    assert_eq!(socket.frame().await["data"]["inbox"], "changed");
    assert_eq!(newest(&bo).await["excerpt"], format!("{}…", "長".repeat(240)));

    let path = format!("{}/comments/{}", task_path(&task), text(&comment["id"]));
    ada.patch(&path, json!({ "body": "Short" })).expect(200).await;
    assert_eq!(bo.listed("me/inbox", "excerpt").await, ["Short"]);
    ada.delete(&path).expect(204).await;
    assert_eq!(socket.frames_until("comment.deleted").await.pop().unwrap()["data"]["inbox"], "changed");
    assert!(kinds(&bo).await.is_empty());
}
