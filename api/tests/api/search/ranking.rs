//! Which matches are given, and in which order.

use serde_json::json;

use super::{hits, titles_found};
use crate::support::TestApp;

#[tokio::test]
async fn a_title_beats_a_description_a_word_beats_a_part_and_open_work_beats_finished() {
    let (_, ada) = TestApp::acme_with_site().await;
    // Each is newer than the one before, which would put it first if nothing else counted.
    for title in ["Cat", "Feed the cat", "Brush the cat", "Concatenate"] {
        let task = ada.add_task(title).await;
        if title == "Brush the cat" {
            ada.drive(&task, &["cancel"]).await;
        }
    }
    ada.add_task_with(json!({ "title": "Shop", "description": "For the cat" })).await;
    ada.add_task_with(json!({ "title": "Tidy", "description": "Locate it" })).await;
    let expected = ["Cat", "Feed the cat", "Brush the cat", "Concatenate", "Shop", "Tidy"];
    assert_eq!(titles_found(&ada, "cat").await, expected);

    ada.add_task("2").await;
    assert_eq!(titles_found(&ada, "2").await, ["Feed the cat", "2"]);
    ada.add_task("After SITE-2").await;
    assert_eq!(titles_found(&ada, "site-2").await, ["Feed the cat", "After SITE-2"]);
}

#[tokio::test]
async fn an_old_title_and_an_old_phrase_are_found_behind_many_newer_matches() {
    let (_, ada) = TestApp::acme_with_site().await;
    ada.add_task("Wick").await;
    ada.add_task_with(json!({ "title": "Old", "description": "Buy lamp oil" })).await;
    for _ in 0..45 {
        ada.add_task_with(json!({ "title": "Oil the lamp", "description": "And trim the wick" })).await;
    }
    let found = titles_found(&ada, "wick").await;
    assert_eq!((found.len(), found[0].as_str()), (8, "Wick"));
    let found = titles_found(&ada, "lamp oil").await;
    assert_eq!((found.len(), found[0].as_str(), found[7].as_str()), (8, "Oil the lamp", "Old"));
}

#[tokio::test]
async fn what_the_reader_may_not_see_changes_no_hit_and_no_rank() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    for title in ["Lamp", "Oil the lamp", "Clamp"] {
        ada.add_task(title).await;
    }
    let answers = async || [hits(&bo, "lamp").await, hits(&bo, "la").await, hits(&bo, "#1").await];
    let before = answers().await;
    assert_eq!(before.each_ref().map(Vec::len), [3, 3, 1]);

    ada.start_project(json!({ "name": "Vault", "access": "private" })).expect(201).await;
    for _ in 0..45 {
        let task = ada.post("projects/vault/tasks", json!({ "title": "Lamp" })).expect(201).await;
        ada.comment_on(&task, "lamp").expect(201).await;
    }
    ada.post("projects/vault/goals", json!({ "title": "Lamp" })).expect(201).await;
    assert_eq!(answers().await, before);
    assert_eq!(hits(&ada, "lamp").await.len(), 8 + 8 + 1);
}
