//! The inbox, and how a socket announces a change to it.

use serde_json::{Value, json};

use crate::support::{TestApp, task_path, text};

#[tokio::test]
async fn assignments_mentions_and_reviews_arrive_and_a_review_goes_when_it_ends() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.bring_in("Bo", "contributor").await;
    let task = ada.add_task("Paint").await;
    ada.assign(&task, &bo).expect(200).await;
    let comment = ada.comment_on(&task, "@Bo, look").expect(201).await;
    let path = format!("{}/comments/{}", task_path(&task), text(&comment["id"]));
    ada.patch(&path, json!({ "body": "@Bo, look again" })).expect(200).await;
    bo.drive(&task, &["claim", "submit-review"]).await;
    assert_eq!(ada.listed("me/inbox", "kind").await, ["review"]);

    ada.drive(&task, &["request-changes"]).await;
    assert_eq!(bo.listed("me/inbox", "kind").await, ["changes_requested", "mention", "assignment"]);
    assert_eq!(ada.get("me/inbox").expect(200).await, json!({ "items": [], "next_cursor": null, "unread": 0 }));
}

#[tokio::test]
async fn marking_as_read_touches_only_ones_own_items() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.admit("Cy", "member").await);
    let tasks = [ada.add_task("Paint").await, ada.add_task("Sand").await];
    for task in &tasks {
        ada.comment_on(task, "@Bo @Cy").expect(201).await;
    }
    for (marks, unread) in [(json!({ "task_id": tasks[0]["id"] }), 1), (json!({}), 0)] {
        assert_eq!(bo.post("me/inbox/read", marks).expect(200).await["marked"], 1);
        assert_eq!(bo.get("me/inbox").expect(200).await["unread"], unread);
    }
    assert_eq!(bo.pages("me/inbox?limit=1").await.len(), 2);
    assert_eq!(cy.get("me/inbox").expect(200).await["unread"], 2);
}

#[tokio::test]
async fn a_frame_flags_the_inbox_only_for_the_member_whose_inbox_changed() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.bring_in("Bo", "contributor").await;
    let cases: [(_, &[&str]); 2] = [
        (ada.listen("workspaces/acme/live").await, &["task.submitted", "task.approved"]),
        (bo.listen("workspaces/acme/live").await, &["task.created", "comment.added", "task.approved"]),
    ];
    let task = ada.add_task_with(json!({ "title": "Paint", "labels": ["new"], "assignee_id": bo.id })).await;
    ada.comment_on(&task, "@Bo").expect(201).await;
    bo.drive(&task, &["claim", "submit-review"]).await;

    // Ending the review removes its inbox item, so the submission's frame is read before that.
    let mut heard = Vec::new();
    for (mut socket, expected) in cases {
        heard.push((socket.frames_until("task.submitted").await, socket, expected));
    }
    ada.drive(&task, &["approve"]).await;
    for (mut frames, mut socket, expected) in heard {
        frames.push(socket.frame().await);
        frames.retain(|frame| frame["data"]["inbox"] == "changed");
        assert_eq!(frames.iter().map(|frame| text(&frame["type"])).collect::<Vec<_>>(), expected);
    }
}

#[tokio::test]
async fn items_about_other_subjects_go_only_to_a_client_that_asks_and_a_member_who_may_see_them() {
    let (app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    ada.comment_on(&ada.add_task("Paint").await, "@Bo").expect(201).await;
    for (subject, table, project_id) in [("project", "projects", "id"), ("workspace", "workspaces", "NULL")] {
        let item = format!("'zz_{subject}', member_id, NULL, kind, actor_id, state, seq, created_at");
        app.database.run(&format!("INSERT INTO inbox SELECT {item} FROM inbox WHERE task_id IS NOT NULL")).await;
        let about = format!("'zz_{subject}', '{subject}', id, {project_id} FROM {table}");
        app.database.run(&format!("INSERT INTO inbox_subjects SELECT {about}")).await;
    }
    let titles = async |query: &str| {
        let inbox = bo.get(&format!("me/inbox{query}")).expect(200).await;
        let title = |item: &Value| text(item.get("task_title").unwrap_or(&item["subject"]["title"])).to_owned();
        json!([inbox["items"].as_array().unwrap().iter().map(title).collect::<Vec<_>>(), inbox["unread"]])
    };
    assert_eq!(titles("").await, json!([["Paint"], 1]));
    assert_eq!(titles("?subjects=all").await, json!([["Acme", "Site", "Paint"], 3]));
    assert_eq!(bo.pages("me/inbox?subjects=all&limit=1").await.len(), 3);
    bo.get("me/inbox?subjects=some").expect_error(422, "invalid").await;

    assert_eq!(bo.post("me/inbox/read", json!({})).expect(200).await["marked"], 1);
    ada.patch("projects/site", json!({ "access": "private" })).expect(200).await;
    assert_eq!(titles("?subjects=all").await, json!([["Acme", "Acme"], 2]), "the second tells of the loss");
    bo.post("me/inbox/read", json!({ "subjects": "all" })).expect(200).await;
    assert_eq!(titles("?subjects=all").await, json!([["Acme", "Acme"], 0]));
}
