//! The index stays true, whoever writes.

use serde_json::json;

use super::{hits, kinds_found, titles_found};
use crate::support::{Person, TestApp, task_path, text};

/// Writes a task, a comment on another, a goal and an entry. Returns their paths.
async fn write_everywhere(ada: &Person, word: &str) -> [String; 4] {
    let (task, other) = (ada.add_task(word).await, ada.add_task("Other").await);
    let comment = ada.comment_on(&other, word).expect(201).await;
    let goal = ada.post("projects/site/goals", json!({ "title": word })).expect(201).await;
    ada.write_knowledge("notes", json!({ "title": word, "content": "" })).expect(200).await;
    [
        task_path(&task),
        format!("{}/comments/{}", task_path(&other), text(&comment["id"])),
        format!("projects/site/goals/{}", text(&goal["id"])),
        "projects/site/knowledge/notes".to_owned(),
    ]
}

#[tokio::test]
async fn an_edit_replaces_what_is_found_and_a_deletion_removes_it() {
    let (app, ada) = TestApp::acme_with_site().await;
    let paths = write_everywhere(&ada, "wombat").await;
    for (path, field) in paths.iter().zip(["title", "body", "title"]) {
        ada.patch(path, json!({ field: "koala" })).expect(200).await;
    }
    ada.write_knowledge("notes", json!({ "title": "koala", "content": "" })).expect(200).await;
    assert!(hits(&ada, "wombat").await.is_empty());
    assert_eq!(kinds_found(&ada, "koala").await, ["task", "comment", "goal", "knowledge"]);

    for path in &paths {
        ada.delete(path).expect(204).await;
    }
    assert!(hits(&ada, "koala").await.is_empty());
    assert_eq!(app.database.run("SELECT title FROM derived_texts").await, ["other"]);
}

#[tokio::test]
async fn a_deleted_project_leaves_nothing_in_the_index() {
    let (app, ada) = TestApp::acme_with_site().await;
    write_everywhere(&ada, "Wómbat").await;
    app.run_jobs().await;
    assert_eq!(app.database.run("SELECT kind FROM derived_texts").await.len(), 5);
    ada.delete("projects/site").expect(204).await;
    assert!(app.database.run("SELECT kind FROM derived_texts").await.is_empty());
    if app.database.is_sqlite() {
        for index in ["derived_title_trigrams", "derived_whole_trigrams"] {
            assert!(app.database.run(&format!("SELECT rowid FROM {index}('bat OR wom OR oth')")).await.is_empty());
        }
    }
}

#[tokio::test]
async fn what_a_server_of_the_first_release_writes_is_found_and_soon_folded() {
    let (app, ada) = TestApp::acme_with_site().await;
    ada.add_task("Plan").await;
    // More comments than are folded at once, and a task as 0.1.0 folded it.
    let writes = "WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 60)
        INSERT INTO comments (id, task_id, author_id, created_at, mentions, body)
            SELECT 'cmt_' || n, id, creator_id, 1, '[]', 'WOMBAT ЁЛКА' || n || '.' FROM tasks, numbers;
        UPDATE task_texts SET description = 'Οδός', search_text = 'plan οδός'";
    app.database.run(writes).await;
    assert_eq!(kinds_found(&ada, "wombat").await, ["comment"]);
    app.run_jobs().await;
    for words in ["елка1.", "елка60.", "ΟΔΟΣ"] {
        assert_eq!(titles_found(&ada, words).await, ["Plan"], "{words}");
    }
}
