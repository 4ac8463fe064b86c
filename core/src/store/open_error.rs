//! Why a database cannot be opened, in words for whoever hosts Muster.

use sqlx::migrate::MigrateError;

#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    #[error("the database cannot be opened: {}", .0.as_database_error().map_or_else(|| .0.to_string(), |cause| cause.message().to_owned()))]
    Connect(sqlx::Error),
    #[error("the database was written by a newer version of Muster; run that version, or restore a backup")]
    NewerVersion,
    #[error("the database cannot be migrated: {0}; mend that and start again, or restore a backup")]
    Migrate(MigrateError),
    #[error("the secret key is not the one that this database was made with")]
    WrongKey,
    #[error(transparent)]
    Operation(#[from] muster_model::Error),
}
