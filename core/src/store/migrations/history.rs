//! The record of which migrations a database has had. It is sqlx's table, which 0.1.0 reads to refuse a newer database.

use std::time::Duration;

use muster_model::Result;
use sqlx::migrate::MigrateError;

use super::Migration;
use crate::store::{Connection, OpenError, Transaction, table_names};

pub(super) const HISTORY: &str = "_sqlx_migrations";

/// How many of `migrations` the database has had. It fails if the database has had any other.
pub(crate) async fn schema_version(db: &mut Connection, migrations: &[Migration]) -> Result<usize, OpenError> {
    if !table_names(db).await?.contains(HISTORY) {
        return Ok(0);
    }
    let applied: Vec<(i64, Vec<u8>)> =
        sql!("SELECT version, checksum FROM _sqlx_migrations ORDER BY version").all(db).await?;
    if applied.last().is_some_and(|(version, _)| *version > migrations.len() as i64) {
        return Err(OpenError::NewerVersion);
    }
    for (index, (version, checksum)) in applied.iter().enumerate() {
        let known = migrations.get(index).filter(|_| *version == index as i64 + 1);
        if known.is_none_or(|migration| migration.checksum(db.is_postgres()) != *checksum) {
            return Err(OpenError::Migrate(MigrateError::VersionMismatch(*version)));
        }
    }
    Ok(applied.len())
}

pub(super) async fn record(tx: &mut Transaction, version: i64, migration: &Migration, took: Duration) -> Result<()> {
    sql!(
        "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time)
         VALUES ($1, $2, TRUE, $3, $4)",
        version,
        migration.name,
        migration.checksum(tx.is_postgres()),
        i64::try_from(took.as_nanos()).unwrap_or(i64::MAX),
    )
    .execute(tx)
    .await
    .map(drop)
}
