//! Search across a workspace.

use serde_json::json;

use crate::support::{Person, TestApp, task_path};

async fn kinds_found(seeker: &Person, words: &str) -> Vec<String> {
    seeker.listed(&format!("workspaces/acme/search?q={words}"), "kind").await
}

#[tokio::test]
async fn search_finds_each_kind_whatever_the_case_or_accents_and_follows_edits() {
    let (_, ada) = TestApp::acme_with_site().await;
    ada.configure(json!({ "name": "Zoë's site" })).expect(200).await;
    let task = ada.add_task_with(json!({ "title": "Paint", "description": "Ask ZOE" })).await;
    ada.write_knowledge("people", json!({ "title": "People", "content": "zoé paints" })).expect(200).await;
    ada.admit("Zoe", "member").await;

    assert_eq!(kinds_found(&ada, "zoe").await, ["project", "task", "knowledge", "member"]);
    assert_eq!(kinds_found(&ada, "%231").await, ["task"]);
    ada.patch(&task_path(&task), json!({ "description": "Alone" })).expect(200).await;
    for nothing in ["ask", "", "%25", "_", "%5C"] {
        assert!(kinds_found(&ada, nothing).await.is_empty(), "{nothing}");
    }
}

#[tokio::test]
async fn a_guest_finds_only_the_members_of_their_projects_and_nobody_by_address() {
    let (_, ada) = TestApp::acme_with_site().await;
    let gus = ada.bring_in("Gus", "viewer").await;
    ada.admit("Adam", "guest").await;
    assert_eq!(ada.listed("workspaces/acme/search?q=ada", "title").await, ["Ada", "Adam"]);
    assert_eq!(gus.listed("workspaces/acme/search?q=ada", "title").await, ["Ada"]);
    assert_eq!(kinds_found(&ada, "ada@example").await, ["member"]);
    assert!(kinds_found(&gus, "ada@example").await.is_empty());
}
