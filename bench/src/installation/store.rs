//! A direct connection to either database, for filling it and for checking what the server wrote.

use anyhow::{Context, Result};
use sqlx::{AssertSqlSafe, Connection, PgConnection, SqliteConnection};

/// Every statement is made from the benchmark's own constants and ids.
pub enum Store {
    Sqlite(SqliteConnection),
    Postgres(PgConnection),
}

impl Store {
    pub async fn open(url: &str) -> Result<Self> {
        Ok(match url.starts_with("sqlite:") {
            true => Self::Sqlite(SqliteConnection::connect(url).await?),
            false => Self::Postgres(PgConnection::connect(url).await?),
        })
    }

    pub async fn execute(&mut self, sql: &str) -> Result<()> {
        let statements = sqlx::raw_sql(AssertSqlSafe(sql));
        match self {
            Self::Sqlite(connection) => statements.execute(connection).await.map(drop),
            Self::Postgres(connection) => statements.execute(connection).await.map(drop),
        }
        .with_context(|| sql.to_owned())
    }

    /// The first column of each row.
    pub async fn texts(&mut self, sql: &str) -> Result<Vec<String>> {
        match self {
            Self::Sqlite(connection) => sqlx::query_scalar(AssertSqlSafe(sql)).fetch_all(connection).await,
            Self::Postgres(connection) => sqlx::query_scalar(AssertSqlSafe(sql)).fetch_all(connection).await,
        }
        .with_context(|| sql.to_owned())
    }

    pub async fn text(&mut self, sql: &str) -> Result<String> {
        self.texts(sql).await?.pop().with_context(|| format!("no row for {sql}"))
    }

    pub async fn count(&mut self, table: &str) -> Result<u64> {
        Ok(self.text(&format!("SELECT CAST(COUNT(*) AS TEXT) FROM {table}")).await?.parse()?)
    }

    pub async fn close(self) -> Result<()> {
        Ok(match self {
            Self::Sqlite(connection) => connection.close().await,
            Self::Postgres(connection) => connection.close().await,
        }?)
    }
}
