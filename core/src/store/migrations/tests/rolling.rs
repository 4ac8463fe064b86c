//! Servers of 0.1.0 keep running on PostgreSQL while the first newer one migrates.

use std::time::Duration;

use sqlx::migrate::Migrate;
use tokio::time::timeout;

use super::*;
use crate::store::{MIGRATIONS, Pools, Table, tables_of};

/// 0.1.0 reads these with `*`, in statements that it keeps prepared. PostgreSQL fails such a statement once the table
/// has other columns ("cached plan must not change result type"). New fields go into a table beside them.
#[rustfmt::skip]
const READ_WHOLE_BY_FIRST_RELEASE: [&str; 17] = [
    "audit_checkpoints", "audit_retentions", "automation_runs", "automations", "comments", "events", "goals", "inbox",
    "invitations", "outbox", "rate_limits", "roles", "task_days", "tasks", "team_roles", "teams", "tokens",
];

const ALTER_COMMENTS: Migration = Migration::new(
    "alter",
    &[
        Step::Postgres("ALTER TABLE comments ALTER COLUMN mentions DROP NOT NULL"),
        Step::Sql("UPDATE tasks SET rank = 2"),
    ],
);
/// Only a test that has already failed waits this long.
const FOR_EVER: Duration = Duration::from_secs(120);

/// The columns that an `INSERT` must name.
async fn required_columns(db: &TestDatabase, table: &str) -> Vec<String> {
    let select = if db.is_postgres() {
        "SELECT attname::text FROM pg_attribute WHERE attrelid = to_regclass($1) AND attnum > 0 AND attnotnull AND NOT atthasdef"
    } else {
        r#"SELECT name FROM pragma_table_info($1) WHERE "notnull" AND dflt_value IS NULL"#
    };
    sql!(select, table).all(&mut db.read().await).await.unwrap()
}

async fn what_would_break_the_first_release(migrations: &[Migration]) -> Vec<String> {
    let (old, new, mut problems) = (TestDatabase::empty().await, TestDatabase::empty().await, Vec::new());
    old.migrate(&[FIRST]).await.unwrap();
    new.migrate(migrations).await.unwrap();
    for table in tables_of(&[FIRST]) {
        let before = Table::describe(&mut old.read().await, table).await.unwrap().columns;
        let after = Table::describe(&mut new.read().await, table).await.unwrap().columns;
        if READ_WHOLE_BY_FIRST_RELEASE.contains(&table) && after != before {
            problems.push(format!("{table} has other columns"));
        }
        let lost = before.iter().filter(|column| !after.contains(column));
        problems.extend(lost.map(|column| format!("{table}.{} is gone or has another type", column.name)));
        let required_before = required_columns(&old, table).await;
        let required = required_columns(&new, table).await.into_iter().filter(|name| !required_before.contains(name));
        problems.extend(required.map(|name| format!("{table}.{name} is newly required")));
    }
    problems
}

#[tokio::test]
async fn every_table_stays_as_servers_of_the_first_release_read_and_write_it() {
    assert_eq!(what_would_break_the_first_release(MIGRATIONS).await, [""; 0]);
}

#[tokio::test]
async fn a_column_that_would_break_a_running_server_is_found() {
    const CARELESS: Migration = Migration::new(
        "careless",
        &[Step::Sql(
            "ALTER TABLE events ADD COLUMN format BIGINT;
             ALTER TABLE accounts ADD COLUMN harmless BIGINT NOT NULL DEFAULT 0;
             ALTER TABLE sessions DROP COLUMN address;
             ALTER TABLE labels ADD COLUMN shape TEXT NOT NULL;",
        )],
    );
    assert_eq!(
        what_would_break_the_first_release(&[FIRST, CARELESS]).await,
        ["sessions.address is gone or has another type", "labels.shape is newly required", "events has other columns"]
    );
}

#[tokio::test]
async fn rows_that_another_server_writes_meanwhile_are_not_blamed_on_the_migration() {
    let db = TestDatabase::with_a_task().await;
    let mut other = db.begin().await.unwrap();
    sql!("DELETE FROM comments WHERE id = 'c1'").execute(&mut other).await.unwrap();
    let commit = async {
        db.until_one_waits_for("relation").await;
        other.commit().await.unwrap();
    };
    tokio::join!(db.migrate(&[FIRST, ALTER_COMMENTS]), commit).0.unwrap();
    assert_eq!(db.texts("SELECT c.id || ' ' || t.rank FROM comments c, tasks t").await, ["c2 2"]);
}

#[tokio::test]
async fn a_migration_that_waits_for_a_table_lets_requests_pass_and_tries_again() {
    let db = TestDatabase::with_a_task().await;
    let mut slow = db.begin().await.unwrap();
    sql!("SELECT id FROM comments").rows(&mut slow).await.unwrap();
    let request = async {
        db.until_one_waits_for("relation").await;
        assert_eq!(db.texts("SELECT id FROM comments ORDER BY id").await, ["c1", "c2"]);
        // A commit fails if PostgreSQL has had to end the transaction to let the request through.
        slow.commit().await.unwrap();
    };
    tokio::join!(db.migrate(&[FIRST, ALTER_COMMENTS]), request).0.unwrap();
    assert_eq!(db.texts("SELECT 'rank ' || rank FROM tasks").await, ["rank 2"]);
}

#[tokio::test]
async fn a_migration_waits_for_the_lock_that_the_first_release_takes() {
    let db = TestDatabase::with_a_task().await;
    let mut first_release = db.begin().await.unwrap();
    let mut lock = None;
    if let Pools::Postgres { writers, .. } = &db.pools {
        lock.insert(writers.acquire().await.unwrap().detach()).lock().await.unwrap();
    }
    let finish = async {
        timeout(FOR_EVER, db.until_one_waits_for("advisory")).await.expect("the migration waits");
        assert!(!crate::store::table_names(&mut first_release).await.unwrap().contains("notes"));
        drop((first_release, lock));
    };
    tokio::join!(db.migrate(&[FIRST, NOTES]), finish).0.unwrap();
    assert!(db.tables().await.contains(&"notes".to_owned()));
}

#[tokio::test]
async fn a_backup_that_is_under_way_keeps_the_rows_of_a_table_that_is_rewritten() {
    const REWRITE: Migration = Migration::new(
        "rewrite",
        &[Step::Postgres("ALTER TABLE task_texts ALTER COLUMN search_text TYPE TEXT USING upper(search_text)")],
    );
    let db = TestDatabase::with_a_task().await;
    let mut snapshot = db.snapshot().await.unwrap();
    sql!("SELECT id FROM accounts").rows(&mut snapshot).await.unwrap();
    let read = async {
        timeout(FOR_EVER, db.until_one_waits_for("relation")).await.expect("the migration waits");
        let texts: Vec<String> = sql!("SELECT search_text FROM task_texts").all(&mut snapshot).await.unwrap();
        drop(snapshot);
        texts
    };
    let (migrated, texts) = tokio::join!(db.migrate(&[FIRST, REWRITE]), read);
    migrated.unwrap();
    assert_eq!(texts, ["paint the fence"]);
}
