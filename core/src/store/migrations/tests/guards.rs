//! A migration loses no row, and does no more than it declares.

use super::*;

const REBUILD_TASKS: Migration = Migration::new(
    "let a task have no creator",
    &[
        Step::Sqlite(
            "CREATE TABLE new_tasks (
                id SORT_TEXT PRIMARY KEY, project_id SORT_TEXT NOT NULL REFERENCES projects (id) ON DELETE CASCADE,
                number BIGINT NOT NULL, title TEXT NOT NULL, status TEXT NOT NULL, priority TEXT NOT NULL,
                rank BIGINT NOT NULL, assignee_id SORT_TEXT, reviewer_id SORT_TEXT, creator_id SORT_TEXT, due_date TEXT,
                goal_id SORT_TEXT, lease_expires_at BIGINT, lease_token_id SORT_TEXT, awaits_holder BOOLEAN NOT NULL,
                attempts BIGINT NOT NULL, version BIGINT NOT NULL, created_at BIGINT NOT NULL, updated_at BIGINT NOT NULL
            );
            INSERT INTO new_tasks SELECT * FROM tasks;
            DROP TABLE tasks;
            ALTER TABLE new_tasks RENAME TO tasks;",
        ),
        Step::Postgres("ALTER TABLE tasks ALTER COLUMN creator_id DROP NOT NULL"),
    ],
);
const DELETE_A_COMMENT: Migration = Migration::new("tidy", &[Step::Sql("DELETE FROM comments WHERE id = 'c1'")]);

#[tokio::test]
async fn rebuilding_tasks_keeps_comments_and_the_inbox_and_foreign_keys_hold_afterwards() {
    let db = TestDatabase::with_a_task().await;
    let before = db.contents().await;
    db.migrate(&[FIRST, REBUILD_TASKS]).await.unwrap();
    let mut after = db.contents().await;
    after.retain(|line| !line.starts_with("migration 2"));
    assert_eq!(after, before);
    let children = "SELECT id FROM comments UNION SELECT id FROM inbox ORDER BY 1";
    assert_eq!(db.texts(children).await, ["c1", "c2", "i"]);

    db.run("UPDATE tasks SET creator_id = NULL").await;
    assert!(db.try_run("UPDATE comments SET task_id = 'gone'").await.is_err());
    db.run("DELETE FROM tasks").await;
    assert!(db.texts(children).await.is_empty());
}

#[tokio::test]
async fn a_migration_that_loses_rows_is_refused_and_changes_nothing() {
    const COPY_TOO_FEW: Migration = Migration::new(
        "rebuild",
        &[Step::Sql(
            "CREATE TABLE new_comments AS SELECT * FROM comments WHERE id = 'c1';
             DROP TABLE comments;
             ALTER TABLE new_comments RENAME TO comments;",
        )],
    );
    let db = TestDatabase::with_a_task().await;
    for migration in [DELETE_A_COMMENT, COPY_TOO_FEW, DELETE_A_COMMENT.changing_rows_of(&["inbox"])] {
        let complaint = refusal_of(&db, &[NOTES, migration]).await;
        assert!(complaint.contains("the rows of comments from 2 to 1"), "{complaint}");
    }
    assert!(db.try_run("UPDATE comments SET task_id = 'gone'").await.is_err(), "foreign keys were left off");
}

#[tokio::test]
async fn a_migration_may_change_the_rows_that_it_declares() {
    let db = TestDatabase::with_a_task().await;
    db.migrate(&[FIRST, DELETE_A_COMMENT.changing_rows_of(&["comments"])]).await.unwrap();
    assert_eq!(db.texts("SELECT id FROM comments").await, ["c2"]);
}

#[tokio::test]
async fn a_migration_that_strands_or_takes_along_the_children_of_a_row_is_refused() {
    const DELETE_TASKS: Migration = Migration::new("tidy", &[Step::Sql("DELETE FROM tasks")]);
    let db = TestDatabase::with_a_task().await;
    let complaint = refusal_of(&db, &[DELETE_TASKS.changing_rows_of(&["tasks"])]).await;
    let expected = if db.is_postgres() { "rows of task_texts from 1 to 0" } else { "refer to rows that do not exist" };
    assert!(complaint.contains(expected), "{complaint}");
}

#[tokio::test]
async fn a_row_that_was_stranded_before_does_not_stop_an_upgrade() {
    let db = TestDatabase::sqlite().await.and_a_task().await;
    db.run("PRAGMA foreign_keys = OFF; UPDATE inbox SET task_id = 'gone'; PRAGMA foreign_keys = ON").await;
    db.migrate(&[FIRST, REBUILD_TASKS]).await.unwrap();
    assert_eq!(db.texts("SELECT task_id FROM inbox").await, ["gone"]);
}

#[tokio::test]
async fn a_table_that_backups_would_miss_or_look_for_in_vain_is_refused() {
    const DROP_LABELS: Migration = Migration::new("drop", &[Step::Sql("DROP TABLE task_labels")]);
    let db = TestDatabase::with_a_task().await;
    for (migration, expected) in [
        (NOTES.creating(&[]), "creates the table notes"),
        (NOTES.creating(&["notes", "drafts"]), "no table drafts"),
        (DROP_LABELS, "no table task_labels"),
    ] {
        let complaint = refusal_of(&db, &[migration]).await;
        assert!(complaint.contains(expected), "{complaint}");
    }
}
