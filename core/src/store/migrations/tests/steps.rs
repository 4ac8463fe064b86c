//! What a migration can be made of, and how it is recorded.

use futures::FutureExt;
use futures::future::BoxFuture;
use muster_model::{ErrorCode, Result};
use sqlx::migrate::{MigrateError, MigrationType, Migrator};
use sqlx::{AssertSqlSafe, SqlSafeStr};

use super::*;
use crate::store::{Database, MIGRATIONS, OpenError, Pools, Table, Transaction, tables_of};

/// Migrates as 0.1.0 does.
async fn start_first_release(db: &TestDatabase) -> Result<(), MigrateError> {
    let sort_text = if db.is_postgres() { "TEXT COLLATE \"C\"" } else { "TEXT" };
    let sql = include_str!("../../../../migrations/0001_schema.sql").replace("SORT_TEXT", sort_text).replace('\r', "");
    let sql = AssertSqlSafe(sql).into_sql_str();
    let schema = sqlx::migrate::Migration::new(1, "schema".into(), MigrationType::Simple, sql, false);
    // A start that is refused keeps its lock until its connection is closed.
    let (migrator, database) = (Migrator::with_migrations(vec![schema]), Database::connect(&db.location).await?);
    let outcome = match &database.pools {
        Pools::Sqlite { writer, .. } => migrator.run(writer).await,
        Pools::Postgres { writers, .. } => migrator.run(writers).await,
    };
    database.close().await;
    outcome
}

#[tokio::test]
async fn steps_run_in_order_and_once_each_on_their_own_database() {
    fn shout(tx: &mut Transaction) -> BoxFuture<'_, Result<()>> {
        async move {
            let ids: Vec<String> = sql!("SELECT id FROM notes").all(tx).await?;
            sql!("INSERT INTO notes (id) VALUES ($1)", ids.concat().to_uppercase()).execute(tx).await.map(drop)
        }
        .boxed()
    }
    const FILL: Migration = Migration::new(
        "fill",
        &[
            Step::Sqlite("INSERT INTO notes (id) VALUES ('sqlite')"),
            Step::Postgres("INSERT INTO notes (id) VALUES ('postgres') -- with no line break after this"),
            Step::Rust("shout", shout),
            Step::Sql("UPDATE notes SET id = id || ' $1?'; UPDATE notes SET id = id || '!';"),
        ],
    )
    .changing_rows_of(&["notes"]);

    let db = TestDatabase::empty().await;
    for _ in 0..2 {
        db.migrate(&[FIRST, NOTES, FILL]).await.unwrap();
        let expected =
            if db.is_postgres() { ["POSTGRES $1?!", "postgres $1?!"] } else { ["SQLITE $1?!", "sqlite $1?!"] };
        assert_eq!(db.texts("SELECT id FROM notes ORDER BY id").await, expected);
    }
}

#[tokio::test]
async fn a_step_that_fails_undoes_every_migration_of_the_upgrade() {
    const BAD_SQL: Migration = Migration::new("bad", &[Step::Sql("UPDATE tasks SET title = ''; SELECT nonsense")]);
    const BAD_RUST: Migration = Migration::new(
        "bad",
        &[Step::Rust("give up", |_| async { Err(ErrorCode::Internal.saying("no way")) }.boxed())],
    );
    let db = TestDatabase::with_a_task().await;
    let complaint = refusal_of(&db, &[NOTES, BAD_SQL]).await;
    assert!(complaint.contains("migration 3") && complaint.contains("nonsense"), "{complaint}");
    let complaint = refusal_of(&db, &[NOTES, BAD_RUST]).await;
    assert!(complaint.contains("“give up” failed: no way"), "{complaint}");
}

#[tokio::test]
async fn a_migration_that_was_edited_or_is_unknown_stops_the_start() {
    const EDITED: Migration =
        Migration::new("notes", &[Step::Sql("CREATE TABLE notes (id TEXT)")]).creating(&["notes"]);
    let db = TestDatabase::empty().await;
    db.migrate(&[FIRST, NOTES]).await.unwrap();
    assert!(refusal_of(&db, &[EDITED]).await.contains("migration 2 was previously applied but has been modified"));
    assert!(matches!(db.migrate(&[FIRST]).await, Err(OpenError::NewerVersion)));
}

#[tokio::test]
async fn the_first_release_shares_the_record_of_migrations_and_refuses_a_later_schema() {
    let (theirs, ours) = (TestDatabase::empty().await, TestDatabase::empty().await);
    start_first_release(&theirs).await.unwrap();
    ours.migrate(&[FIRST]).await.unwrap();
    for db in [theirs, ours] {
        start_first_release(&db).await.unwrap();
        db.migrate(&[FIRST, NOTES]).await.unwrap();
        assert!(matches!(start_first_release(&db).await, Err(MigrateError::VersionMissing(2))));
    }
}

#[tokio::test]
async fn processes_that_start_together_take_turns() {
    let db = TestDatabase::empty().await;
    let other = Database::connect(&db.location).await.unwrap();
    let (first, second) = tokio::join!(db.migrate(&[FIRST, NOTES]), other.migrate(&[FIRST, NOTES]));
    first.and(second).unwrap();
    assert_eq!(db.texts("SELECT description FROM _sqlx_migrations ORDER BY version").await, ["schema", "notes"]);
}

#[tokio::test]
async fn a_backup_of_the_schema_has_only_types_that_both_databases_read_and_no_circle_of_tables() {
    let db = TestDatabase::empty().await;
    db.migrate(MIGRATIONS).await.unwrap();
    let tables = Table::describe_parents_first(&mut db.read().await, &tables_of(MIGRATIONS)).await.unwrap();
    for (place, table) in tables.iter().enumerate() {
        assert!(!tables[place..].iter().any(|later| table.is_child_of(later)), "{} is in a circle", table.name);
        for column in table.stored_columns() {
            let is_portable = ["text", "bigint", "boolean", "blob", "bytea"].contains(&column.type_name.as_str());
            assert!(is_portable, "{}.{} is of the type {}", table.name, column.name, column.type_name);
        }
    }
}

#[tokio::test]
async fn the_keys_of_released_text_are_folded_again_and_names_that_now_collide_both_stay() {
    let db = TestDatabase::with_a_task().await;
    let project = format!("prj_{}", "0".repeat(32));
    db.run(&format!(
        "UPDATE members SET display_name = 'Лёва', folded_name = 'лёва';
         UPDATE task_texts SET search_text = 'οδός';
         INSERT INTO projects (id, workspace_id, slug, name, folded_name, access, is_public, join_mode, cta_enabled,
                               human_approval, created_at, summary, description)
             VALUES ('{project}', 'w', 'shop', 'Shop', 'shop', 'workspace', FALSE, 'invite', FALSE, FALSE, 1, '', '');
         INSERT INTO knowledge (project_id, key, title, tags, is_public, version, updated_by, updated_at, search_text, content)
             VALUES ('{project}', 'a/b', '', '', FALSE, 1, 'm', 1, 'ёлка', '');
         INSERT INTO labels (id, project_id, name, folded_name, color)
             VALUES ('l1', 'p', 'Bàn', 'ban', ''), ('l2', 'p', 'οδος', 'οδος', ''), ('l3', 'p', 'ΟΔΟΣ', 'οδοσ', '')"
    ))
    .await;
    db.migrate(crate::store::MIGRATIONS).await.unwrap();
    assert_eq!(db.texts("SELECT folded_name FROM members").await, ["лева"]);
    assert_eq!(db.texts("SELECT search_text FROM task_texts").await, ["οδοσ"]);
    assert_eq!(db.texts("SELECT search_text FROM knowledge").await, ["елка"]);
    assert_eq!(db.texts("SELECT folded_name FROM labels ORDER BY id").await, ["ban\u{1}bàn", "οδος", "οδοσ"]);
}
