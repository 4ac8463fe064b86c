//! Backups across migrations that only these tests have.

use std::io;

use muster_model::Timestamp;

use super::{Backup, BackupError, write_with};
use crate::store::testing::{FIRST, TestDatabase};
use crate::store::{Migration, Step};

const SEED: Migration = Migration::new(
    "seed",
    &[Step::Sql(
        "CREATE TABLE colors (name TEXT NOT NULL);
         INSERT INTO colors (name) VALUES ('red'), ('green');
         INSERT INTO settings (name, value) VALUES ('theme', 'light');",
    )],
)
.creating(&["colors"])
.changing_rows_of(&["settings"]);

async fn back_up(db: &TestDatabase, migrations: &[Migration]) -> Backup {
    let (file, snapshot) = (tempfile::tempfile().unwrap(), db.snapshot().await.unwrap());
    write_with(migrations, snapshot, None, "key".into(), Timestamp::default(), &file, &mut |_, _, _| {}).await.unwrap();
    Backup::check_with(migrations, file).unwrap()
}

async fn restore(backup: &Backup, db: &TestDatabase, migrations: &[Migration]) -> Result<u64, BackupError> {
    backup.restore_with(migrations, &db.location, &mut |_, _, _| {}, || Ok(())).await
}

/// Copies the database to SQLite and from there to the database under test, and returns both copies.
async fn copies_of(original: &TestDatabase, migrations: &[Migration]) -> [TestDatabase; 2] {
    let copies = [TestDatabase::sqlite().await, TestDatabase::empty().await];
    for (from, to) in [(original, &copies[0]), (&copies[0], &copies[1])] {
        restore(&back_up(from, migrations).await, to, migrations).await.unwrap();
        assert_eq!(to.contents().await, original.contents().await);
    }
    copies
}

#[tokio::test]
async fn a_backup_is_of_the_schema_that_it_found_and_a_restore_migrates_it() {
    let (original, earlier, later) =
        (TestDatabase::with_a_task().await, TestDatabase::empty().await, TestDatabase::empty().await);
    let backup = back_up(&original, &[FIRST, SEED]).await;
    restore(&backup, &earlier, &[FIRST]).await.unwrap();
    assert_eq!(earlier.contents().await, original.contents().await);

    restore(&backup, &later, &[FIRST, SEED]).await.unwrap();
    original.migrate(&[FIRST, SEED]).await.unwrap();
    assert_eq!(later.contents().await, original.contents().await);
}

#[tokio::test]
async fn a_restore_that_fails_at_its_very_end_leaves_no_table() {
    const FAILS_ON_DATA: Migration =
        Migration::new("unique", &[Step::Sql("CREATE UNIQUE INDEX one ON comments (task_id)")]);
    let backup = back_up(&TestDatabase::with_a_task().await, &[FIRST]).await;
    let (target, mut has_kept_the_key) = (TestDatabase::empty().await, false);
    let keep_the_key = || {
        has_kept_the_key = true;
        Ok(())
    };
    let outcome = backup.restore_with(&[FIRST, FAILS_ON_DATA], &target.location, &mut |_, _, _| {}, keep_the_key).await;
    assert!(outcome.unwrap_err().to_string().contains("migration 2"));
    assert!(target.tables().await.is_empty() && !has_kept_the_key);

    let no_room = || Err(io::ErrorKind::StorageFull.into());
    let outcome = backup.restore_with(&[FIRST], &target.location, &mut |_, _, _| {}, no_room).await;
    assert!(matches!(outcome, Err(BackupError::Io(_))) && target.tables().await.is_empty());
}

#[tokio::test]
async fn rows_that_a_migration_seeds_are_neither_taken_for_data_nor_doubled_nor_brought_back() {
    let (original, migrations) = (TestDatabase::with_a_task().await, [FIRST, SEED]);
    original.migrate(&migrations).await.unwrap();
    original.run("DELETE FROM colors WHERE name = 'red'; UPDATE settings SET value = 'dark'").await;
    copies_of(&original, &migrations).await;

    let migrated = TestDatabase::empty().await;
    migrated.migrate(&migrations).await.unwrap();
    restore(&back_up(&original, &migrations).await, &migrated, &migrations).await.unwrap();
    assert_eq!(migrated.contents().await, original.contents().await);
}

#[tokio::test]
async fn a_database_with_a_key_or_with_data_or_of_a_later_schema_is_refused_and_left_as_it_is() {
    let backup = back_up(&TestDatabase::with_a_task().await, &[FIRST]).await;
    let (with_a_key, later) = (TestDatabase::empty().await, TestDatabase::empty().await);
    with_a_key.migrate(&[FIRST]).await.unwrap();
    with_a_key.run("INSERT INTO settings (name, value) VALUES ('key_fingerprint', 'f')").await;
    later.migrate(&[FIRST, SEED]).await.unwrap();
    for target in [with_a_key, TestDatabase::with_a_task().await, later] {
        let before = target.contents().await;
        assert!(matches!(restore(&backup, &target, &[FIRST, SEED]).await, Err(BackupError::NotEmpty)));
        assert_eq!(target.contents().await, before);
    }
}

#[tokio::test]
async fn text_indexes_and_generated_columns_are_made_anew_from_the_restored_rows() {
    const INDEX: Migration = Migration::new(
        "index",
        &[
            Step::Sql("ALTER TABLE labels ADD COLUMN shout TEXT GENERATED ALWAYS AS (upper(name)) STORED"),
            Step::Sqlite(
                "CREATE VIRTUAL TABLE task_index USING fts5 (task_id UNINDEXED, words);
                 INSERT INTO task_index SELECT task_id, search_text FROM task_texts;
                 CREATE TRIGGER index_task AFTER INSERT ON task_texts
                 BEGIN INSERT INTO task_index VALUES (new.task_id, new.search_text); END;",
            ),
            Step::Postgres(
                "ALTER TABLE task_texts
                     ADD COLUMN words TSVECTOR GENERATED ALWAYS AS (to_tsvector('simple', search_text)) STORED,
                     ADD COLUMN more_words TSVECTOR;
                 CREATE INDEX task_index ON task_texts USING gin (words);
                 CREATE TRIGGER index_task BEFORE INSERT ON task_texts FOR EACH ROW
                 EXECUTE FUNCTION tsvector_update_trigger(more_words, 'pg_catalog.simple', search_text);",
            ),
        ],
    );
    let original = TestDatabase::with_a_task().await;
    original.migrate(&[FIRST, INDEX]).await.unwrap();
    original
        .run("INSERT INTO labels (id, project_id, name, folded_name, color) VALUES ('l', 'p', 'Bug', 'bug', '')")
        .await;
    for copy in copies_of(&original, &[FIRST, INDEX]).await {
        let search = if copy.is_postgres() {
            "SELECT task_id FROM task_texts WHERE words @@ 'fence' AND more_words @@ 'fence'"
        } else {
            "SELECT task_id FROM task_index WHERE task_index MATCH 'fence'"
        };
        assert_eq!(copy.texts(search).await, ["t"]);
        assert_eq!(copy.texts("SELECT shout FROM labels").await, ["BUG"]);
    }
}

#[tokio::test]
async fn columns_are_matched_by_name_and_one_that_has_no_place_is_refused() {
    let (original, target) = (TestDatabase::with_a_task().await, TestDatabase::empty().await);
    original.run("ALTER TABLE accounts DROP COLUMN is_verified; ALTER TABLE workspaces DROP COLUMN name").await;
    original.run("ALTER TABLE workspaces ADD COLUMN name TEXT DEFAULT 'Last'; CREATE TABLE of_a_tool (id TEXT)").await;
    restore(&back_up(&original, &[FIRST]).await, &target, &[FIRST]).await.unwrap();
    assert_eq!(target.texts("SELECT w.name FROM workspaces w, accounts a WHERE NOT a.is_verified").await, ["Last"]);

    let target = TestDatabase::empty().await;
    original.run("ALTER TABLE inbox ADD COLUMN note TEXT").await;
    let complaint = restore(&back_up(&original, &[FIRST]).await, &target, &[FIRST]).await.unwrap_err().to_string();
    assert!(complaint.contains("inbox does not fit") && target.tables().await.is_empty(), "{complaint}");
}

#[tokio::test]
async fn a_backup_with_a_row_that_refers_to_nothing_is_refused() {
    let (original, target) = (TestDatabase::sqlite().await.and_a_task().await, TestDatabase::empty().await);
    original.run("PRAGMA foreign_keys = OFF; UPDATE inbox SET task_id = 'gone'").await;
    assert!(restore(&back_up(&original, &[FIRST]).await, &target, &[FIRST]).await.is_err());
    assert!(target.tables().await.is_empty());
}

#[tokio::test]
async fn bytes_come_back_as_they_were() {
    const FILES: Migration =
        Migration::new("files", &[Step::Sql("CREATE TABLE files (id BIGINT, content BYTE_STRING)")])
            .creating(&["files"]);
    let (original, contents) = (TestDatabase::empty().await, [Some((0..=255).collect()), Some(Vec::<u8>::new()), None]);
    original.migrate(&[FIRST, FILES]).await.unwrap();
    for (id, content) in contents.iter().enumerate() {
        let literal = content.as_ref().map(hex::encode).map_or("NULL".to_owned(), |hex| {
            if original.is_postgres() { format!(r"'\x{hex}'") } else { format!("x'{hex}'") }
        });
        original.run(&format!("INSERT INTO files (id, content) VALUES ({id}, {literal})")).await;
    }
    for copy in copies_of(&original, &[FIRST, FILES]).await {
        let read = sql!("SELECT content FROM files ORDER BY id").all::<Option<Vec<u8>>>(&mut copy.read().await).await;
        assert_eq!(read.unwrap(), contents);
    }
}

#[tokio::test]
async fn rows_and_tables_come_after_those_that_they_refer_to_at_any_depth() {
    const THREADS: Migration = Migration::new(
        "threads",
        &[Step::Sql(
            "CREATE TABLE posts (
                 id BIGINT PRIMARY KEY, thread TEXT NOT NULL, parent BIGINT REFERENCES posts, quotes BIGINT,
                 UNIQUE (thread, id), FOREIGN KEY (thread, quotes) REFERENCES posts (thread, id)
             );
             ALTER TABLE accounts ADD COLUMN first_post BIGINT REFERENCES posts (id);",
        )],
    )
    .creating(&["posts"]);
    // Two chains, each far longer than one statement of a restore, in which every parent has a later id.
    const POSTS: &str = "
        WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 500)
        INSERT INTO posts (id, thread, parent, quotes)
        SELECT n, 't', CASE WHEN n < 250 THEN n + 1 WHEN n = 500 THEN n END, CASE WHEN n BETWEEN 240 AND 499 THEN n + 1 END
        FROM numbers;
        UPDATE accounts SET first_post = 1";
    let original = TestDatabase::with_a_task().await;
    original.migrate(&[FIRST, THREADS]).await.unwrap();
    original.run(POSTS).await;
    copies_of(&original, &[FIRST, THREADS]).await;

    // A restore into SQLite takes any order, so the order itself is checked too.
    let (mut db, mut ids) = (original.snapshot().await.unwrap(), Vec::new());
    let tables = crate::store::Table::describe_parents_first(&mut db, &["accounts", "posts"]).await.unwrap();
    let note = |row: Vec<serde_json::Value>| {
        ids.extend(row[0].as_i64());
        Ok::<_, muster_model::Error>(())
    };
    tables[0].each_row(&mut db, note).await.unwrap();
    assert_eq!(ids, (1..=500).rev().collect::<Vec<_>>());
}

#[tokio::test]
async fn rows_that_refer_to_each_other_in_a_circle_are_not_left_out() {
    let original = TestDatabase::with_a_task().await;
    let agents = "INSERT INTO members (id, workspace_id, kind, sponsor_id, display_name, folded_name, role, status, joined_at)
        VALUES ('x', 'w', 'agent', 'y', '', '', 'worker', 'active', 1), ('y', 'w', 'agent', 'x', '', '', 'worker', 'active', 1)";
    original.run(agents).await;
    let target = TestDatabase::empty().await;
    restore(&back_up(&original, &[FIRST]).await, &target, &[FIRST]).await.unwrap();
    assert_eq!(target.texts("SELECT id FROM members ORDER BY id").await, ["m", "x", "y"]);
}
