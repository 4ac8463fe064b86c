//! The quickest way into each database.

use anyhow::Result;
use sqlx::{PgConnection, QueryBuilder, SqliteConnection};

use crate::installation::Store;

/// The values of this many rows stay below SQLite's limit on the parameters of a statement.
const ROWS_AT_ONCE: usize = 500;
const LARGE_TABLES: &str = "('tasks', 'task_texts', 'derived_texts', 'events')";

/// Numbers are given as text too, which both databases convert by the column's type. None is null.
pub type Cell = Option<String>;

pub fn cell(value: impl ToString) -> Cell {
    Some(value.to_string())
}

/// Starts a transaction, and drops the large tables' indexes, since building one is quicker than keeping it up.
/// Returns the indexes' definitions, which come from the database so that they follow the schema.
pub async fn begin(store: &mut Store) -> Result<Vec<String>> {
    let (session, definition, indexes) = match store {
        Store::Sqlite(_) => (
            "PRAGMA foreign_keys = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -500000;
             PRAGMA journal_mode = DELETE; BEGIN",
            "sql",
            format!("FROM sqlite_schema WHERE type = 'index' AND sql IS NOT NULL AND tbl_name IN {LARGE_TABLES}"),
        ),
        // In the replica role PostgreSQL skips checking foreign keys, which would take longer than the rest together.
        // It would skip the trigger that fills the text index too.
        Store::Postgres(_) => (
            "SET session_replication_role = replica; SET maintenance_work_mem = '512MB'; BEGIN;
             ALTER TABLE task_texts ENABLE ALWAYS TRIGGER indexed",
            "indexdef",
            format!(
                "FROM (SELECT indexname::text AS name, indexdef FROM pg_indexes WHERE tablename IN {LARGE_TABLES}
                       AND indexname NOT IN (SELECT conname FROM pg_constraint)) AS plain"
            ),
        ),
    };
    store.execute(session).await?;
    let definitions = store.texts(&format!("SELECT {definition} {indexes}")).await?;
    for name in store.texts(&format!("SELECT name {indexes}")).await? {
        store.execute(&format!("DROP INDEX {name}")).await?;
    }
    Ok(definitions)
}

pub async fn end(store: &mut Store, indexes: &[String]) -> Result<()> {
    for definition in indexes {
        store.execute(definition).await?;
    }
    store.execute("COMMIT").await?;
    if matches!(store, Store::Sqlite(_)) {
        // Changing the mode writes to the file, and with it flushes all that the system still holds back.
        store.execute("PRAGMA synchronous = FULL; PRAGMA journal_mode = WAL").await?;
    } else {
        // Vacuum and checkpoint now, or PostgreSQL would do both in the middle of a measurement.
        store.execute("VACUUM (ANALYZE)").await?;
        store.execute("CHECKPOINT").await?;
    }
    Ok(())
}

/// Each row gives its columns by name, and all give the same ones.
pub async fn insert<const N: usize>(
    store: &mut Store,
    table: &str,
    rows: impl Iterator<Item = [(&'static str, Cell); N]>,
) -> Result<()> {
    let mut rows = rows.peekable();
    let Some(first) = rows.peek() else { return Ok(()) };
    let target = format!("{table} ({})", first.each_ref().map(|(column, _)| *column).join(", "));
    let mut rows = rows.map(|row| row.map(|(_, cell)| cell));
    let batches = std::iter::from_fn(|| {
        Some(rows.by_ref().take(ROWS_AT_ONCE).collect::<Vec<_>>()).filter(|batch| !batch.is_empty())
    });
    match store {
        Store::Sqlite(connection) => insert_batches(connection, &target, batches).await,
        Store::Postgres(connection) => copy_batches(connection, &target, batches).await,
    }
}

async fn insert_batches<const N: usize>(
    connection: &mut SqliteConnection,
    target: &str,
    batches: impl Iterator<Item = Vec<[Cell; N]>>,
) -> Result<()> {
    for batch in batches {
        let mut insert = QueryBuilder::new(format!("INSERT INTO {target} "));
        insert.push_values(batch, |mut values, row| {
            for cell in row {
                values.push_bind(cell);
            }
        });
        insert.build().execute(&mut *connection).await?;
    }
    Ok(())
}

/// No invented text holds a tab or a backslash, so only line breaks need escaping.
async fn copy_batches<const N: usize>(
    connection: &mut PgConnection,
    target: &str,
    batches: impl Iterator<Item = Vec<[Cell; N]>>,
) -> Result<()> {
    let mut copy = connection.copy_in_raw(&format!("COPY {target} FROM STDIN")).await?;
    let escaped = |cell: &Cell| cell.as_deref().unwrap_or(r"\N").replace('\n', r"\n");
    let line = |row: &[Cell; N]| row.each_ref().map(escaped).join("\t") + "\n";
    for batch in batches {
        copy.send(batch.iter().map(line).collect::<String>().into_bytes()).await?;
    }
    copy.finish().await?;
    Ok(())
}
