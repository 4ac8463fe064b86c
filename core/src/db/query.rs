//! Building and running a statement on either database.

use std::fmt::Write as _;

use muster_model::{Error, Result};
use sqlx::{AssertSqlSafe, Postgres, Sqlite};

use super::value::{ToValue, Value};
use super::{Connection, FromRow, Row, Transaction, failure};

/// A statement, followed by the values of its `$1`, `$2` and so on.
macro_rules! sql {
    ($sql:expr $(, $value:expr)* $(,)?) => {
        $crate::db::Query::new($sql)$(.bind(&$value))*
    };
}

/// SQL comes only from `&'static str`, so that no text of a user's can become part of a statement.
#[must_use]
pub(crate) struct Query {
    sql: String,
    values: Vec<Value>,
}

macro_rules! prepare {
    // SQLite plans a statement anew at every run if the plan could depend on a parameter's value, as with `LIMIT $1`.
    // That takes longer than most runs. It does not look behind a unary plus, which changes no value and no index.
    ($query:expr, Sqlite) => {
        prepare!($query, Sqlite, $query.sql.replace('$', "+$"))
    };
    ($query:expr, Postgres) => {
        prepare!($query, Postgres, $query.sql)
    };
    ($query:expr, $database:ty, $sql:expr) => {
        $query.values.into_iter().fold(
            sqlx::query::<$database>(AssertSqlSafe($sql)),
            |query, value| match value {
                Value::Text(text) => query.bind(text),
                Value::Integer(integer) => query.bind(integer),
                Value::Boolean(boolean) => query.bind(boolean),
            },
        )
    };
}

impl Query {
    pub fn new(sql: &'static str) -> Self {
        Self { sql: sql.to_owned(), values: Vec::new() }
    }

    /// For whole tables, whose names come from the database's own catalogue.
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

    /// Appends `sql`, in which every `?` stands for `value`.
    pub fn with(mut self, sql: &'static str, value: impl ToValue) -> Self {
        self.values.push(value.to_value());
        self.sql.push(' ');
        self.sql.push_str(&sql.replace('?', &format!("${}", self.values.len())));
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
        let mut query = self.then(sql).then("(");
        for value in values {
            query.values.push(value.to_value());
            let _ = write!(query.sql, "${}, ", query.values.len());
        }
        query.then("NULL)")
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
        let sqlite = |rows: Vec<_>| rows.into_iter().map(Row::Sqlite).collect();
        let postgres = |rows: Vec<_>| rows.into_iter().map(Row::Postgres).collect();
        match connection {
            Connection::Sqlite(reader) => reader.fetch_all(prepare!(self, Sqlite)).await.map(sqlite),
            Connection::SqliteTransaction(on) => prepare!(self, Sqlite).fetch_all(&mut **on).await.map(sqlite),
            Connection::Postgres(reader) => reader.fetch_all(prepare!(self, Postgres)).await.map(postgres),
            Connection::PostgresTransaction(on) => prepare!(self, Postgres).fetch_all(&mut **on).await.map(postgres),
        }
        .map_err(failure)
    }

    /// Runs changes of which none reads or touches what another writes. They go in one round trip, because each one under
    /// a workspace's lock holds up all its other writers.
    pub async fn execute_together(changes: Vec<Self>, transaction: &mut Transaction) -> Result<()> {
        // SQLite takes a row of statements with values, but PostgreSQL only one.
        let whole = if matches!(transaction.0, Connection::PostgresTransaction(_)) {
            let named = changes.into_iter().enumerate().fold(Self::new("WITH"), |mut whole, (index, change)| {
                let _ = write!(whole.sql, "{} change_{index} AS (", if index == 0 { "" } else { "," });
                whole.followed_by(change).then(")")
            });
            named.then("SELECT")
        } else {
            changes.into_iter().fold(Self::new(""), |whole, change| whole.followed_by(change).then(";"))
        };
        whole.execute(transaction).await.map(drop)
    }

    /// Appends another query, whose values are numbered on from this one's.
    fn followed_by(mut self, Self { sql, values }: Self) -> Self {
        let mut pieces = sql.split('$');
        self.sql.extend(pieces.next());
        for piece in pieces {
            let (number, rest) = piece.split_at(piece.bytes().take_while(u8::is_ascii_digit).count());
            let _ = write!(self.sql, "${}{rest}", self.values.len() + number.parse::<usize>().unwrap_or(0));
        }
        self.values.extend(values);
        self
    }

    /// Returns how many rows were changed.
    pub async fn execute(self, transaction: &mut Transaction) -> Result<u64> {
        match &mut transaction.0 {
            Connection::SqliteTransaction(on) => {
                prepare!(self, Sqlite).execute(&mut **on).await.map(|done| done.rows_affected())
            }
            Connection::PostgresTransaction(on) => {
                prepare!(self, Postgres).execute(&mut **on).await.map(|done| done.rows_affected())
            }
            Connection::Sqlite(_) | Connection::Postgres(_) => Err(sqlx::Error::BeginFailed),
        }
        .map_err(failure)
    }
}
