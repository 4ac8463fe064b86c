//! A test's own database, and a connection to it that bypasses the product.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::OnceLock;

use muster_core::DatabaseLocation;
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{AssertSqlSafe, Connection, PgConnection, Row, SqliteConnection};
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
    described_tables: OnceCell<Vec<Table>>,
    /// Known once the database is saved. PostgreSQL lets only a superuser skip them.
    pub(super) may_skip_foreign_keys: OnceLock<bool>,
    pub(super) place: Place,
    pub(super) folder: TempDir,
}

/// What belongs to this test alone: SQLite's file, or a schema or a database of PostgreSQL.
pub(super) enum Place {
    File,
    Schema(String),
    Database(String),
}

pub(super) struct Table {
    pub name: String,
    columns: Vec<Column>,
}

pub(super) struct Column {
    name: String,
    is_a_blob: bool,
    pub is_in_the_key: bool,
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
            let named = |(at, column)| (sqlx::Column::name(column).to_owned(), cell(at).unwrap_or_default());
            row.columns().iter().enumerate().map(named).collect()
        });
        cells.collect()
    }};
}

impl Database {
    /// Creates an empty database.
    pub async fn create() -> Self {
        let Some(server) = postgres_server() else { return Self::sqlite().await };
        let folder = new_folder();
        let schema = folder.path().file_name().expect("a name").to_string_lossy().to_lowercase();
        let database = Self::in_schema(&server, &schema, Place::Schema(schema.clone()), folder).await;
        database.run(&format!("CREATE SCHEMA {schema}")).await;
        database
    }

    /// Creates an SQLite database, even when the other tests run on PostgreSQL.
    pub async fn sqlite() -> Self {
        Self::in_folder(new_folder()).await
    }

    pub(super) async fn in_folder(folder: TempDir) -> Self {
        let file = folder.path().join("muster.db");
        let options = SqliteConnectOptions::new().filename(&file).create_if_missing(true);
        let direct = SqliteConnection::connect_with(&options.pragma("synchronous", "OFF")).await.expect("SQLite opens");
        Self::new(format!("sqlite:{}", file.display()), DirectConnection::Sqlite(direct), Place::File, folder)
    }

    pub(super) async fn in_schema(database: &str, schema: &str, place: Place, folder: TempDir) -> Self {
        let separator = if database.contains('?') { '&' } else { '?' };
        let url = format!("{database}{separator}options=-csearch_path%3D{schema}");
        let direct = PgConnection::connect(&url).await.expect("PostgreSQL answers");
        Self::new(url, DirectConnection::Postgres(direct), place, folder)
    }

    fn new(url: String, direct: DirectConnection, place: Place, folder: TempDir) -> Self {
        Self {
            url,
            direct: Mutex::new(direct),
            tables: OnceCell::new(),
            described_tables: OnceCell::new(),
            may_skip_foreign_keys: OnceLock::new(),
            place,
            folder,
        }
    }

    pub fn is_sqlite(&self) -> bool {
        matches!(self.place, Place::File)
    }

    pub(super) fn file(&self) -> PathBuf {
        self.folder.path().join("muster.db")
    }

    pub fn location(&self) -> DatabaseLocation {
        match self.place {
            Place::File => DatabaseLocation::Sqlite(self.file()),
            _ => DatabaseLocation::Postgres(self.url.as_str().into()),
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

    pub async fn tables_with_any_of(&self, columns: &[&str]) -> BTreeSet<String> {
        let has_one = |table: &&Table| table.columns.iter().any(|column| columns.contains(&column.name.as_str()));
        self.described_tables().await.iter().filter(has_one).map(|table| table.name.clone()).collect()
    }

    /// Returns every row of every table as a line of text, without the bookkeeping columns.
    pub async fn contents(&self) -> BTreeSet<String> {
        self.lines(self.described_tables().await.iter().map(|table| table.select_lines("")).collect()).await
    }

    /// Runs the queries as one prepared statement, since tests ask thousands of times.
    pub(super) async fn lines(&self, selects: Vec<String>) -> BTreeSet<String> {
        if selects.is_empty() {
            return BTreeSet::new();
        }
        let sql = AssertSqlSafe(selects.join(" UNION ALL "));
        let texts: sqlx::Result<Vec<Option<String>>> = match &mut *self.direct.lock().await {
            DirectConnection::Sqlite(connection) => sqlx::query_scalar(sql).fetch_all(connection).await,
            DirectConnection::Postgres(connection) => sqlx::query_scalar(sql).fetch_all(connection).await,
        };
        let texts = texts.expect("the tables are read");
        texts.iter().flatten().flat_map(|rows| rows.split_terminator(ROW_END)).map(str::to_owned).collect()
    }

    pub(super) async fn described_tables(&self) -> &[Table] {
        let list = match self.place {
            Place::File => {
                "SELECT t.name, c.name, lower(c.type), min(c.pk, 1) FROM sqlite_master t, pragma_table_info(t.name) c
                 WHERE t.type = 'table' ORDER BY c.cid"
            }
            _ => {
                "SELECT relname::text, attname::text, format_type(atttypid, NULL),
                     (SELECT COUNT(*) FROM pg_index WHERE indrelid = t.oid AND indisprimary AND attnum = ANY (indkey))
                 FROM pg_class t JOIN pg_attribute ON attrelid = t.oid AND attnum > 0 AND NOT attisdropped
                 WHERE relkind = 'r' AND relnamespace = current_schema()::regnamespace ORDER BY attnum"
            }
        };
        let load = async || {
            let columns = self.fetch(list).await;
            let column = |cells: &Cells| Column {
                name: cells[1].1.clone(),
                is_a_blob: self.is_sqlite() && ["blob", "bytea"].contains(&cells[2].1.as_str()),
                is_in_the_key: cells[3].1 == "1",
            };
            let table = |name: &String| Table {
                name: name.clone(),
                columns: columns.iter().filter(|cells| cells[0].1 == *name).map(column).collect(),
            };
            self.tables().await.iter().map(table).collect::<Vec<_>>()
        };
        self.described_tables.get_or_init(load).await
    }

    /// Runs `action`, and fails if it changed anything but bookkeeping.
    pub async fn unchanged_by<T>(&self, what: &str, action: impl Future<Output = T>) -> T {
        let before = self.changes().await;
        let outcome = action.await;
        let after = self.changes().await;
        let is_bookkeeping = |line: &&String| {
            BOOKKEEPING_TABLES.iter().any(|table| line.starts_with(table)) || line.contains(BOOKKEEPING_ACTION)
        };
        let changed: Vec<_> = before.symmetric_difference(&after).filter(|line| !is_bookkeeping(line)).collect();
        assert!(changed.is_empty(), "{what} changed the database: {changed:#?}");
        outcome
    }

    /// Lists the tables in the order of their creation, so that each comes after those that it refers to.
    pub async fn tables(&self) -> &[String] {
        let list = match self.place {
            Place::Schema(_) | Place::Database(_) => {
                "SELECT relname::text FROM pg_class
                 WHERE relkind = 'r' AND relnamespace = current_schema()::regnamespace ORDER BY oid"
            }
            // SQLite lists an FTS5 index, and the tables behind it, under other types.
            Place::File => {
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

impl Table {
    /// A query for all of its lines as one text, because fetching single cells would take most of a test's time.
    /// `prefix` names a copy of the table.
    pub fn select_lines(&self, prefix: &str) -> String {
        let line = self.joined(&self.name, "", |column| !BOOKKEEPING_COLUMNS.contains(&column.name.as_str()));
        format!("SELECT string_agg({line} || '{ROW_END}', '') FROM {prefix}{}", self.name)
    }

    /// An expression for `start` and the wanted columns of `row`, as one text.
    pub fn joined(&self, start: &str, row: &str, is_wanted: impl Fn(&Column) -> bool) -> String {
        self.columns.iter().filter(|column| is_wanted(column)).fold(format!("'{start}'"), |line, column| {
            let cell = format!("{row}\"{}\"", column.name);
            match column.is_a_blob {
                true => format!("{line} || ' | ' || hex({cell})"),
                false => format!("{line} || ' | ' || COALESCE(CAST({cell} AS TEXT), '')"),
            }
        })
    }
}

impl Drop for Database {
    /// Drops it on a new thread, because the test's runtime cannot be waited on here. A connection of that runtime may
    /// still be in the way; it is then left behind.
    fn drop(&mut self) {
        let (limit, sql) = match &self.place {
            Place::File => return,
            Place::Schema(name) => ("SET lock_timeout = 200", format!("DROP SCHEMA {name} CASCADE")),
            Place::Database(name) => ("SET statement_timeout = 5000", format!("DROP DATABASE {name} WITH (FORCE)")),
        };
        let Some(server) = postgres_server() else { return };
        let remove = async move {
            let mut connection = PgConnection::connect(&server).await?;
            sqlx::raw_sql(limit).execute(&mut connection).await?;
            sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut connection).await
        };
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        let _ = std::thread::spawn(move || runtime.map(|runtime| runtime.block_on(remove))).join();
    }
}

pub(super) fn new_folder() -> TempDir {
    let parent = std::env::var_os("MUSTER_TEST_DATABASE_DIR").map_or_else(std::env::temp_dir, PathBuf::from);
    TempDir::with_prefix_in("muster_test_", parent).expect("a temporary folder")
}

pub(super) fn postgres_server() -> Option<String> {
    std::env::var("MUSTER_TEST_POSTGRES_URL").ok().filter(|url| !url.is_empty())
}
