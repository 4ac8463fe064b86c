//! Opening a database: connect, check that the key is the one it was made with, and migrate.

use std::sync::Arc;

use muster_model::accounts::SignupMode;
use secrecy::SecretString;
use sqlx::migrate::MigrateError;
use url::Url;

use crate::access::Store;
use crate::store::keys::Keys;
use crate::store::{Connection, Database, SCHEMA_VERSION, Table};
use crate::{Clock, DatabaseLocation, Mailer, Muster, Parts};

pub struct Config {
    pub database: DatabaseLocation,
    pub secret_key: SecretString,
    pub public_url: Url,
    pub signup: SignupMode,
    pub clock: Clock,
    pub mailer: Option<Mailer>,
}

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

impl DatabaseLocation {
    /// Whether it has Muster's tables. Asking makes none.
    pub async fn holds_muster(&self) -> Result<bool, OpenError> {
        let database = Database::connect(self).await.map_err(OpenError::Connect)?;
        let heads = Table::describe(&mut database.acquire().await?, "audit_heads").await;
        database.close().await;
        Ok(heads?.is_some())
    }
}

impl Muster {
    pub async fn open(config: Config) -> Result<Self, OpenError> {
        let database = Database::connect(&config.database).await.map_err(OpenError::Connect)?;
        let keys = Keys::new(&config.secret_key);
        check_key(&mut database.acquire().await?, &keys).await?;
        database.migrate_to(SCHEMA_VERSION).await?;
        let muster = Self(Arc::new(Parts {
            store: Store::new(database),
            keys,
            clock: config.clock,
            passwords: Default::default(),
            hub: Default::default(),
            member_lists: Default::default(),
            outlines: Default::default(),
            new_tasks: Default::default(),
            last_probe: Default::default(),
            mailer: config.mailer,
            public_url: config.public_url,
            signup: config.signup,
        }));
        muster.adopt_key().await?;
        Ok(muster)
    }

    /// A new database belongs to the key of whichever server comes first.
    async fn adopt_key(&self) -> Result<(), OpenError> {
        let mut write = self.unaudited().await?;
        let adopt = "INSERT INTO settings (name, value) VALUES ('key_fingerprint', $1) ON CONFLICT DO NOTHING";
        sql!(adopt, fingerprint(self.keys())).execute(&mut write.tx).await?;
        write.commit().await?;
        check_key(&mut self.unscoped().await?, self.keys()).await
    }
}

/// With another key, no sign-in or link would work, and new audit entries would break every chain.
async fn check_key(db: &mut Connection, keys: &Keys) -> Result<(), OpenError> {
    if Table::describe(db, "settings").await?.is_none() {
        return Ok(());
    }
    match sql!("SELECT value FROM settings WHERE name = 'key_fingerprint'").optional::<String>(db).await? {
        Some(stored) if stored != fingerprint(keys) => Err(OpenError::WrongKey),
        _ => Ok(()),
    }
}

fn fingerprint(keys: &Keys) -> String {
    keys.sign("fingerprint", &[])
}
