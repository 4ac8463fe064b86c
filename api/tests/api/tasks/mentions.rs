//! Mentions in descriptions, and the preview that says whom a text would reach.

use serde_json::json;

use crate::support::{TestApp, task_path, text};

/// Read from the table, since an inbox would hide an item that should never have been made.
async fn newly_mentioned(app: &TestApp) -> Vec<String> {
    app.database.run("DELETE FROM inbox WHERE kind = 'mention' RETURNING member_id").await
}

#[tokio::test]
async fn a_description_notifies_each_reader_once_when_they_are_first_mentioned() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.admit("Bo", "viewer").await, ada.admit("Cy", "member").await);
    ada.admit("Gus", "guest").await;
    let task = ada.add_task_with(json!({ "title": "Door", "description": "- [ ] @Bo @Bo @Gus @Ada `@Cy`" })).await;
    assert_eq!(newly_mentioned(&app).await, [bo.id.as_str()]);

    let path = task_path(&task);
    ada.patch(&format!("{path}/checklist"), json!({ "item": 1, "done": true })).expect(200).await;
    ada.patch(&path, json!({ "title": "Front door" })).expect(200).await;
    ada.patch(&path, json!({ "description": "@bo, see https://example.com/@Cy" })).expect(200).await;
    assert!(newly_mentioned(&app).await.is_empty());

    ada.patch(&path, json!({ "description": "@Bo and @Cy and @Gus" })).expect(200).await;
    assert_eq!(newly_mentioned(&app).await, [cy.id.as_str()]);
}

#[tokio::test]
async fn a_name_that_stood_in_a_description_before_an_upgrade_is_no_new_mention() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (_, cy) = (ada.admit("Bo", "member").await, ada.admit("Cy", "member").await);
    let task = ada.add_task("Door").await;
    app.database.run("UPDATE task_texts SET description = 'For @Bo and @Cyril'").await;
    ada.patch(&task_path(&task), json!({ "description": "For @Bo and @Cy" })).expect(200).await;
    assert_eq!(newly_mentioned(&app).await, [cy.id.as_str()]);
}

#[tokio::test]
async fn a_preview_says_whom_a_text_reaches_and_treats_an_outsider_like_nobody() {
    let (app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    ada.admit("Gus", "guest").await;
    let preview = |input| ada.post("projects/site/markdown/preview", input).expect(200);
    let body = format!("**Hi** @{}, @Gus, @Nobody! @Gus `@code` @ ada@example.com", bo.id);

    let shown = app.database.unchanged_by("a preview", preview(json!({ "body": body }))).await;
    assert_eq!(shown["mentioned"].as_array().map(|all| all.len()), Some(1));
    assert_eq!(shown["mentioned"][0]["id"], bo.id);
    assert_eq!((&shown["unreached"], &shown["too_many_mentions"]), (&json!(["Gus", "Nobody"]), &json!(false)));
    assert!(text(&shown["body_html"]).starts_with("<p><strong>Hi</strong> <span class=\"mention\">@Bo</span>, @Gus"));
    assert_eq!(ada.comment_on(&ada.add_task("Door").await, &body).expect(201).await["body_html"], shown["body_html"]);

    assert_eq!(preview(json!({ "body": "@Bo ".repeat(21) })).await["too_many_mentions"], true);
    let plain = preview(json!({ "body": "@Bo @Gus", "mentions": false })).await;
    assert_eq!((&plain["body_html"], &plain["unreached"]), (&json!("<p>@Bo @Gus</p>\n"), &json!([])));
}
