//! Building and running a statement on either database.

use std::fmt::Write as _;

use muster_model::{Error, Result};
use sqlx::{AssertSqlSafe, Postgres, Sqlite};

use super::placeholders::{hide_from_sqlite_planner, number_question_marks, renumber};
use super::value::{ToValue, Value};
use super::{Connection, FromRow, Link, Row, Transaction};
use crate::store::connection::in_time;

/// From this length on, a list is not padded.
const LONG_LIST: usize = 256;

/// A statement, followed by the values of its `$1`, `$2` and so on.
macro_rules! sql {
    ($sql:expr $(, $value:expr)* $(,)?) => {
        $crate::store::Query::new($sql)$(.bind(&$value))*
    };
}

/// SQL comes only from `&'static str`, so that no text of a user's can become part of a statement. Write
/// PostgreSQL's `strpos(text, part)` to find text in text; SQLite gets its own name for that.
#[must_use]
pub(crate) struct Query {
    pub(super) sql: String,
    pub(super) values: Vec<Value>,
}

macro_rules! prepare {
    ($query:expr, Sqlite) => {
        prepare!($query, Sqlite, hide_from_sqlite_planner(&$query.sql).replace("strpos(", "instr("))
    };
    ($query:expr, Postgres) => {
        prepare!($query, Postgres, $query.sql)
    };
    ($query:expr, $database:ty, $sql:expr) => {
        $query.values.into_iter().fold(sqlx::query::<$database>(AssertSqlSafe($sql)), |query, value| match value {
            Value::Text(text) => query.bind(text),
            Value::Integer(integer) => query.bind(integer),
            Value::Boolean(boolean) => query.bind(boolean),
            Value::Bytes(bytes) => query.bind(bytes),
        })
    };
}

impl Query {
    pub fn new(sql: &'static str) -> Self {
        Self { sql: sql.to_owned(), values: Vec::new() }
    }

    /// For text that came from another query, or from the database's own catalogue.
    pub(super) fn composed(sql: String, values: Vec<Value>) -> Self {
        Self { sql, values }
    }

    pub fn bind(mut self, value: &impl ToValue) -> Self {
        self.values.push(value.to_value());
        self
    }

    pub fn then(mut self, sql: &'static str) -> Self {
        self.sql.push(' ');
        self.sql.push_str(sql);
        self
    }

    /// Appends `sql`, in which every `?` outside quotes and comments stands for `value`.
    pub fn with(mut self, sql: &'static str, value: impl ToValue) -> Self {
        self.values.push(value.to_value());
        self.sql.push(' ');
        self.sql.push_str(&number_question_marks(sql, self.values.len()));
        self
    }

    /// Like [`Self::with`], but appends nothing if there is no value. This is how filters are written.
    pub fn with_some(self, sql: &'static str, value: Option<impl ToValue>) -> Self {
        match value {
            Some(value) => self.with(sql, value),
            None => self,
        }
    }

    /// Appends `sql` and a list in brackets, as `IN` takes it. An empty list matches nothing.
    pub fn with_list(self, sql: &'static str, values: impl IntoIterator<Item = impl ToValue>) -> Self {
        let mut values: Vec<_> = values.into_iter().map(|value| value.to_value()).collect();
        let Some(last) = values.last().cloned() else { return self.then(sql).then("(NULL)") };
        // Each length is a statement of its own to prepare and keep, so short lists come in a few lengths only.
        if values.len() < LONG_LIST {
            values.resize(values.len().next_power_of_two(), last);
        }
        self.then(sql).with_row(values)
    }

    pub(super) fn with_row(mut self, values: Vec<Value>) -> Self {
        for (index, value) in values.into_iter().enumerate() {
            self.values.push(value);
            let _ = write!(self.sql, "{}${}", if index == 0 { " (" } else { ", " }, self.values.len());
        }
        self.then(")")
    }

    /// Keeps other transactions from changing the selected rows until this one ends. SQLite's one writer does already.
    pub fn locking_rows(self, tx: &Transaction) -> Self {
        if tx.is_postgres() { self.then("FOR NO KEY UPDATE") } else { self }
    }

    /// Like [`Self::locking_rows`], but it leaves out the rows that it would have to wait for.
    pub fn locking_free_rows(self, tx: &Transaction) -> Self {
        if tx.is_postgres() { self.then("FOR NO KEY UPDATE SKIP LOCKED") } else { self }
    }

    pub async fn all<T: FromRow>(self, connection: &mut Connection) -> Result<Vec<T>> {
        self.rows(connection).await?.iter().map(T::from_row).collect()
    }

    pub async fn optional<T: FromRow>(self, connection: &mut Connection) -> Result<Option<T>> {
        self.rows(connection).await?.first().map(T::from_row).transpose()
    }

    /// The first row, or `not_found`.
    pub async fn one<T: FromRow>(self, connection: &mut Connection) -> Result<T> {
        self.optional(connection).await?.ok_or_else(Error::not_found)
    }

    pub async fn exists(self, connection: &mut Connection) -> Result<bool> {
        Ok(!self.then("LIMIT 1").rows(connection).await?.is_empty())
    }

    pub async fn rows(self, connection: &mut Connection) -> Result<Vec<Row>> {
        // Boxed, or every operation's future would carry the room for both drivers at each of its statements.
        Box::pin(async {
            connection.ready().await?;
            match &connection.link {
                Link::Pooled(database, share) => self.rows_on(&mut database.acquire_for(share).await?).await,
                _ => self.rows_on(connection).await,
            }
        })
        .await
    }

    async fn rows_on(self, Connection { link, time_limit, .. }: &mut Connection) -> Result<Vec<Row>> {
        let sqlite = |rows: Vec<_>| rows.into_iter().map(Row::Sqlite).collect();
        let postgres = |rows: Vec<_>| rows.into_iter().map(Row::Postgres).collect();
        let fetch = async {
            match link {
                Link::Pooled(..) => Err(sqlx::Error::PoolClosed),
                Link::Sqlite(reader) => reader.fetch_all(prepare!(self, Sqlite)).await.map(sqlite),
                Link::SqliteTransaction(on) => prepare!(self, Sqlite).fetch_all(&mut **on).await.map(sqlite),
                Link::Postgres(reader) => reader.fetch_all(prepare!(self, Postgres)).await.map(postgres),
                Link::PostgresTransaction(on) => prepare!(self, Postgres).fetch_all(&mut **on).await.map(postgres),
            }
        };
        in_time(*time_limit, fetch).await
    }

    /// Appends another query, whose values are numbered on from this one's.
    pub(super) fn followed_by(mut self, Self { sql, values }: Self) -> Self {
        self.sql.push_str(&renumber(&sql, self.values.len()));
        self.values.extend(values);
        self
    }

    /// Returns how many rows were changed.
    pub async fn execute(self, transaction: &mut Transaction) -> Result<u64> {
        transaction.ready().await?;
        Box::pin(self.execute_on(transaction)).await
    }

    pub(super) async fn execute_on(self, Connection { link, time_limit, .. }: &mut Connection) -> Result<u64> {
        let execute = async {
            match link {
                Link::SqliteTransaction(on) => {
                    prepare!(self, Sqlite).execute(&mut **on).await.map(|done| done.rows_affected())
                }
                Link::PostgresTransaction(on) => {
                    prepare!(self, Postgres).execute(&mut **on).await.map(|done| done.rows_affected())
                }
                Link::Pooled(..) | Link::Sqlite(_) | Link::Postgres(_) => Err(sqlx::Error::BeginFailed),
            }
        };
        in_time(*time_limit, execute).await
    }
}

#[cfg(test)]
mod tests {
    use crate::store::testing::TestDatabase;

    #[tokio::test]
    async fn a_dollar_or_a_question_mark_in_a_string_reaches_the_database_as_it_is() {
        let db = TestDatabase::empty().await;
        let first = sql!("SELECT '$1 or $.a? ' || $1", "one").with("|| ' why? ' || ?", "two");
        let whole = first.followed_by(sql!(r#" || ' $1 ' || $1 AS "$1?" -- it's $2?"#, "three"));
        let row = whole.rows(&mut db.read().await).await.unwrap().remove(0);
        assert_eq!(row.get::<String>("$1?").unwrap(), "$1 or $.a? one why? two $1 three");
    }

    #[tokio::test]
    async fn bytes_are_stored_found_and_read_unchanged() {
        let db = TestDatabase::empty().await;
        let create =
            if db.is_postgres() { "CREATE TABLE files (content BYTEA)" } else { "CREATE TABLE files (content BLOB)" };
        db.run(create).await;
        let (every_byte, mut tx) = ((0..=255).collect::<Vec<u8>>(), db.begin().await.unwrap());
        for content in [Some(every_byte.clone()), Some(Vec::new()), None] {
            sql!("DELETE FROM files").execute(&mut tx).await.unwrap();
            sql!("INSERT INTO files (content) VALUES ($1)", content).execute(&mut tx).await.unwrap();
            assert_eq!(sql!("SELECT content FROM files").one::<Option<Vec<u8>>>(&mut tx).await.unwrap(), content);
            let found = sql!("SELECT 1 FROM files WHERE content = $1", every_byte).exists(&mut tx).await.unwrap();
            assert_eq!(found, content.as_ref() == Some(&every_byte));
        }
    }
}
