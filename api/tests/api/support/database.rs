//! A test's own database, and a connection to it that bypasses the product.

use std::collections::BTreeSet;

use muster_core::DatabaseLocation;
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{AssertSqlSafe, Column, Connection, PgConnection, Row, SqliteConnection};
use tempfile::TempDir;
use tokio::sync::{Mutex, OnceCell};

/// What a refused request may still write: counters, the time of last use, and the log's note of the refusal.
const BOOKKEEPING_TABLES: [&str; 2] = ["rate_hits", "audit_heads"];
const BOOKKEEPING_COLUMNS: [&str; 4] = ["last_active_at", "last_used_at", "last_seen_at", "worker_until"];
const BOOKKEEPING_ACTION: &str = "access.denied";
/// ASCII's record separator.
const ROW_END: char = '\u{1e}';

pub struct Database {
    /// The database's URL, in the form that `MUSTER_DATABASE_URL` takes.
    pub url: String,
    direct: Mutex<DirectConnection>,
    tables: OnceCell<Vec<String>>,
    contents_query: OnceCell<String>,
    schema: Option<String>,
    folder: TempDir,
}

enum DirectConnection {
    Sqlite(SqliteConnection),
    Postgres(PgConnection),
}

/// Each cell's column, and its value as text.
type Cells = Vec<(String, String)>;

macro_rules! fetch {
    ($connection:expr, $sql:expr) => {{
        let rows = sqlx::raw_sql(AssertSqlSafe($sql)).fetch_all($connection).await;
        let rows = rows.unwrap_or_else(|error| panic!("{}: {error}", $sql));
        let cells = rows.iter().map(|row| {
            let cell = |at: usize| row.try_get(at).or_else(|_| row.try_get(at).map(|number: i64| number.to_string()));
            let named = |(at, column)| (Column::name(column).to_owned(), cell(at).unwrap_or_default());
            row.columns().iter().enumerate().map(named).collect()
        });
        cells.collect()
    }};
}

impl Database {
    pub async fn create() -> Self {
        Self::on(postgres_server()).await
    }

    /// Creates an SQLite database, even when the other tests run on PostgreSQL.
    pub async fn sqlite() -> Self {
        Self::on(None).await
    }

    async fn on(postgres: Option<String>) -> Self {
        let folder = TempDir::with_prefix("muster_test_").expect("a temporary folder");
        let (url, direct, schema) = match postgres {
            Some(server) => {
                let schema = folder.path().file_name().expect("a name").to_string_lossy().to_lowercase();
                let separator = if server.contains('?') { '&' } else { '?' };
                let url = format!("{server}{separator}options=-csearch_path%3D{schema}");
                let mut direct = PgConnection::connect(&url).await.expect("PostgreSQL answers");
                let _: Vec<Cells> = fetch!(&mut direct, format!("CREATE SCHEMA {schema}"));
                (url, DirectConnection::Postgres(direct), Some(schema))
            }
            None => {
                let file = folder.path().join("muster.db");
                let options = SqliteConnectOptions::new().filename(&file).create_if_missing(true);
                let direct = SqliteConnection::connect_with(&options.pragma("synchronous", "OFF")).await;
                (format!("sqlite:{}", file.display()), DirectConnection::Sqlite(direct.expect("SQLite opens")), None)
            }
        };
        Self {
            url,
            direct: Mutex::new(direct),
            tables: OnceCell::new(),
            contents_query: OnceCell::new(),
            schema,
            folder,
        }
    }

    pub fn is_sqlite(&self) -> bool {
        self.schema.is_none()
    }

    pub fn location(&self) -> DatabaseLocation {
        match self.schema {
            Some(_) => DatabaseLocation::Postgres(self.url.as_str().into()),
            None => DatabaseLocation::Sqlite(self.folder.path().join("muster.db")),
        }
    }

    /// Runs statements, and returns the last column of their rows.
    pub async fn run(&self, sql: &str) -> Vec<String> {
        self.fetch(sql).await.into_iter().filter_map(|mut cells| Some(cells.pop()?.1)).collect()
    }

    pub async fn columns_of(&self, table: &str) -> Vec<String> {
        let rows = self.fetch(&format!("SELECT * FROM {table} LIMIT 1")).await;
        rows.into_iter().flatten().map(|(column, _)| column).collect()
    }

    /// Returns every row of every table as a line of text, without the bookkeeping columns.
    pub async fn contents(&self) -> BTreeSet<String> {
        let tables = self.run(self.contents_query.get_or_init(|| self.build_contents_query()).await).await;
        tables.iter().flat_map(|rows| rows.split_terminator(ROW_END)).map(str::to_owned).collect()
    }

    /// The query gives each table as one text. Tests compare contents thousands of times, and fetching single cells
    /// would take most of their time.
    async fn build_contents_query(&self) -> String {
        let mut query = String::new();
        for table in self.tables().await {
            let columns = match self.schema {
                Some(_) => format!(
                    "SELECT attname::text, format_type(atttypid, NULL) FROM pg_attribute
                     WHERE attrelid = '{table}'::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum"
                ),
                None => format!("SELECT name, lower(type) FROM pragma_table_info('{table}') ORDER BY cid"),
            };
            let mut line = format!("'{table}'");
            for cells in self.fetch(&columns).await {
                let (column, kind) = (cells[0].1.as_str(), cells[1].1.as_str());
                if BOOKKEEPING_COLUMNS.contains(&column) {
                    continue;
                }
                line += &match kind {
                    "blob" | "bytea" if self.is_sqlite() => format!(" || ' | ' || hex(\"{column}\")"),
                    _ => format!(" || ' | ' || COALESCE(CAST(\"{column}\" AS TEXT), '')"),
                };
            }
            query += &format!("SELECT string_agg({line} || '{ROW_END}', '') FROM {table};");
        }
        query
    }

    /// Runs `action`, and fails if it changed anything but bookkeeping.
    pub async fn unchanged_by<T>(&self, what: &str, action: impl Future<Output = T>) -> T {
        let before = self.contents().await;
        let outcome = action.await;
        let after = self.contents().await;
        let is_bookkeeping = |line: &&String| {
            BOOKKEEPING_TABLES.iter().any(|table| line.starts_with(table)) || line.contains(BOOKKEEPING_ACTION)
        };
        let changed: Vec<_> = before.symmetric_difference(&after).filter(|line| !is_bookkeeping(line)).collect();
        assert!(changed.is_empty(), "{what} changed the database: {changed:#?}");
        outcome
    }

    /// Remembers every row for [`Self::restore`], which is far quicker than setting a scene again.
    pub async fn save(&self) {
        for table in self.tables().await {
            self.run(&format!("CREATE TEMP TABLE saved_{table} AS SELECT * FROM {table}")).await;
        }
    }

    pub async fn restore(&self) {
        let tables = self.tables().await.iter();
        let empty = tables.clone().rev().map(|table| format!("DELETE FROM {table};"));
        // Triggers may have filled a derived table again by the time of its turn.
        let fill = tables.map(|table| {
            let emptied = if table.starts_with("derived_") { format!("DELETE FROM {table};") } else { String::new() };
            format!("{emptied} INSERT INTO {table} SELECT * FROM saved_{table};")
        });
        let statements: String = empty.chain(fill).collect();
        // The saved rows are consistent, and checking their foreign keys again would take most of the time. PostgreSQL
        // lets only a superuser skip that.
        let sql = match self.schema {
            Some(_) => format!(
                "BEGIN;
                 SELECT set_config('session_replication_role', 'replica', true)
                 WHERE current_setting('is_superuser') = 'on';
                 {statements} COMMIT"
            ),
            None => format!("PRAGMA foreign_keys = OFF; BEGIN; {statements} COMMIT; PRAGMA foreign_keys = ON"),
        };
        self.run(&sql).await;
    }

    /// Lists the tables in the order of their creation, so that each comes after those that it refers to.
    pub async fn tables(&self) -> &[String] {
        let list = match self.schema {
            Some(_) => {
                "SELECT relname::text FROM pg_class
                 WHERE relkind = 'r' AND relnamespace = current_schema()::regnamespace ORDER BY oid"
            }
            // SQLite lists an FTS5 index, and the tables behind it, under other types.
            None => {
                "SELECT name FROM sqlite_master WHERE type = 'table'
                 AND name IN (SELECT name FROM pragma_table_list WHERE type = 'table') ORDER BY rowid"
            }
        };
        let load = async || self.run(list).await.into_iter().filter(|table| table != "_sqlx_migrations").collect();
        self.tables.get_or_init(load).await
    }

    async fn fetch(&self, sql: &str) -> Vec<Cells> {
        match &mut *self.direct.lock().await {
            DirectConnection::Sqlite(connection) => fetch!(connection, sql),
            DirectConnection::Postgres(connection) => fetch!(connection, sql),
        }
    }
}

impl Drop for Database {
    /// Drops the schema on a new thread, because the test's runtime cannot be waited on here. A transaction of that
    /// runtime may still hold a lock; the schema is then left behind.
    fn drop(&mut self) {
        let (Some(schema), Some(server)) = (self.schema.take(), postgres_server()) else { return };
        let remove = async move {
            let sql = format!("SET lock_timeout = 200; DROP SCHEMA {schema} CASCADE");
            sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut PgConnection::connect(&server).await?).await
        };
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        let _ = std::thread::spawn(move || runtime.map(|runtime| runtime.block_on(remove))).join();
    }
}

fn postgres_server() -> Option<String> {
    std::env::var("MUSTER_TEST_POSTGRES_URL").ok().filter(|url| !url.is_empty())
}
