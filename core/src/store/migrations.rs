//! The schema's history. A released migration is never edited: sqlx checks each one's checksum at start.

use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};
use sqlx::{AssertSqlSafe, SqlSafeStr};

use super::Database;
use crate::OpenError;

const MIGRATIONS: &[(&str, &str)] = &[("schema", include_str!("../../migrations/0001_schema.sql"))];
pub(crate) const SCHEMA_VERSION: usize = MIGRATIONS.len();

impl Database {
    /// Each migration runs in a transaction. On PostgreSQL, servers that start together take turns under a lock.
    pub async fn migrate_to(&self, version: usize) -> Result<(), OpenError> {
        let outcome = match self {
            Self::Sqlite { writer, .. } => migrator("TEXT", version).run(writer).await,
            Self::Postgres { writers, .. } => migrator("TEXT COLLATE \"C\"", version).run(writers).await,
        };
        outcome.map_err(|error| match error {
            MigrateError::VersionMissing(_) => OpenError::NewerVersion,
            other => OpenError::Migrate(other),
        })
    }
}

fn migrator(sort_text: &str, version: usize) -> Migrator {
    let migrations = MIGRATIONS.iter().take(version).zip(1..).map(|((name, sql), version)| {
        // A checkout with Windows line endings must give the same checksum.
        let sql = AssertSqlSafe(sql.replace("SORT_TEXT", sort_text).replace('\r', "")).into_sql_str();
        Migration::new(version, (*name).into(), MigrationType::Simple, sql, false)
    });
    Migrator::with_migrations(migrations.collect())
}
