//! Whole tables in and out, in a form that is the same for both databases.

use futures::{StreamExt, TryStreamExt};
use muster_model::{ErrorCode, Result};
use serde_json::Value as Json;
use sqlx::AssertSqlSafe;

use super::value::Value;
use super::{Connection, Database, Link, Query, Row, Transaction, failure};

/// Every table, each after those that it refers to. A test fails if the schema has one that is not named here.
#[rustfmt::skip]
pub(crate) const TABLES: &[&str] = &[
    "settings", "accounts", "sessions", "account_links", "rate_hits", "workspaces", "roles", "members", "projects",
    "project_roles", "teams", "team_members", "team_roles", "agents", "tokens", "invitations", "outbox", "goals", "tasks",
    "task_texts", "task_dependencies", "labels", "task_labels", "comments", "knowledge", "inbox", "task_days",
    "automations", "automation_runs", "rate_limits", "events", "audit_retentions", "audit_checkpoints", "audit_heads",
];

/// A table as the database describes it. Only names that came from there, and are plain words, enter a statement.
pub(crate) struct Table {
    name: String,
    /// Each name, with its type.
    columns: Vec<(String, String)>,
}

impl Database {
    /// A connection that sees the database as it is now, whatever is written meanwhile.
    pub async fn snapshot(&self) -> Result<Connection> {
        match self {
            Self::Sqlite { snapshots, .. } => snapshots.begin().await.map(Link::SqliteTransaction),
            Self::Postgres { writers, .. } => {
                let begin = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
                    SET LOCAL idle_in_transaction_session_timeout = 0";
                writers.begin_with(begin).await.map(Link::PostgresTransaction)
            }
        }
        .map(Connection::from)
        .map_err(failure)
    }
}

impl Table {
    /// `None` if there is no such table.
    pub async fn describe(db: &mut Connection, name: &str) -> Result<Option<Self>> {
        let catalogue = if db.is_postgres() {
            "SELECT column_name::text, data_type::text FROM information_schema.columns
             WHERE table_schema = current_schema() AND table_name = $1 ORDER BY ordinal_position"
        } else {
            "SELECT name, lower(type) FROM pragma_table_info($1) ORDER BY cid"
        };
        let columns: Vec<(String, String)> = sql!(catalogue, name).all(db).await?;
        let is_plain = |word: &str| word.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let is_ours = !columns.is_empty() && is_plain(name) && columns.iter().all(|(column, _)| is_plain(column));
        Ok(is_ours.then(|| Self { name: name.to_owned(), columns }))
    }

    pub fn column_names(&self) -> Vec<String> {
        self.columns.iter().map(|(name, _)| name.clone()).collect()
    }

    pub async fn count(&self, db: &mut Connection) -> Result<u64> {
        Ok(Query::composed(format!("SELECT COUNT(*) FROM {}", self.name), Vec::new())
            .one::<i64>(db)
            .await?
            .unsigned_abs())
    }

    /// Hands over one row at a time, so that memory does not grow with the table. `db` must be a snapshot.
    pub async fn each_row<E: From<muster_model::Error>>(
        &self,
        db: &mut Connection,
        mut take: impl FnMut(Vec<Json>) -> Result<(), E>,
    ) -> Result<(), E> {
        // People before agents, who refer to them.
        let order = if self.name == "members" { "ORDER BY kind DESC" } else { "" };
        let select = AssertSqlSafe(format!("SELECT {} FROM {} {order}", self.column_names().join(", "), self.name));
        let mut rows = match &mut db.link {
            Link::SqliteTransaction(on) => sqlx::query(select).fetch(&mut **on).map_ok(Row::Sqlite).boxed(),
            Link::PostgresTransaction(on) => sqlx::query(select).fetch(&mut **on).map_ok(Row::Postgres).boxed(),
            _ => return Err(failure(sqlx::Error::BeginFailed).into()),
        };
        while let Some(row) = rows.try_next().await.map_err(failure)? {
            let cell = |(at, (_, kind)): (usize, &(String, String))| match kind.as_str() {
                "bigint" => row.get::<Option<i64>>(at).map(Json::from),
                "boolean" => row.get::<Option<bool>>(at).map(Json::from),
                _ => row.get::<Option<String>>(at).map(Json::from),
            };
            take(self.columns.iter().enumerate().map(cell).collect::<Result<_>>()?)?;
        }
        Ok(())
    }

    /// Each row holds a value for each of the table's columns, in order.
    pub async fn insert(&self, tx: &mut Transaction, rows: Vec<Vec<Json>>) -> Result<()> {
        let width = self.columns.len();
        if rows.iter().any(|row| row.len() != width) {
            return Err(ErrorCode::Malformed.saying(format!("a row does not fit the table {}", self.name)));
        }
        let value = |((_, kind), cell): (&(String, String), Json)| match (kind.as_str(), cell) {
            ("bigint", cell) => Value::Integer(cell.as_i64()),
            ("boolean", cell) => Value::Boolean(cell.as_bool()),
            (_, Json::String(text)) => Value::Text(Some(text)),
            _ => Value::Text(None),
        };
        let start = format!("INSERT INTO {} ({}) VALUES", self.name, self.column_names().join(", "));
        let mut insert = Query::composed(start, Vec::new());
        for (index, row) in rows.into_iter().enumerate() {
            let values = self.columns.iter().zip(row).map(value).collect();
            insert = insert.then(if index == 0 { "" } else { "," }).with_row(values);
        }
        insert.execute(tx).await.map(drop)
    }
}
