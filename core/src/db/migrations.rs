//! The schema's history. A released migration is never edited: sqlx checks each one's checksum at start.

use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};
use sqlx::{AssertSqlSafe, SqlSafeStr};

use super::Database;

const MIGRATIONS: &[(&str, &str)] = &[("schema", include_str!("../../migrations/0001_schema.sql"))];

impl Database {
    pub async fn migrate(&self) -> Result<(), MigrateError> {
        match self {
            Self::Sqlite { writer, .. } => migrator("TEXT").run(writer).await,
            Self::Postgres(pool) => migrator("TEXT COLLATE \"C\"").run(pool).await,
        }
    }
}

fn migrator(sort_text: &str) -> Migrator {
    let migrations = MIGRATIONS.iter().zip(1..).map(|((name, sql), version)| {
        // A checkout with Windows line endings must give the same checksum.
        let sql = AssertSqlSafe(sql.replace("SORT_TEXT", sort_text).replace('\r', "")).into_sql_str();
        Migration::new(version, (*name).into(), MigrationType::Simple, sql, false)
    });
    Migrator::with_migrations(migrations.collect())
}
