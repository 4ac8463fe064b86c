//! Opening a database: connect, check that the key is the one it was made with, and migrate.

use std::sync::Arc;
use std::time::Duration;

use muster_model::accounts::SignupMode;
use muster_model::quotas::{Quota, Quotas};
use secrecy::SecretString;
use url::Url;

use crate::access::Store;
use crate::store::files::FileStore;
use crate::store::keys::Keys;
use crate::store::{Connection, Database, MIGRATIONS, OpenError, schema_version, table_names};
use crate::{Clock, DatabaseLocation, FileLocation, Mailer, Muster, Outbound, OutboundAllow, Parts, Provider};

pub struct Config {
    pub database: DatabaseLocation,
    pub files: FileLocation,
    pub secret_key: SecretString,
    pub public_url: Url,
    pub signup: SignupMode,
    pub clock: Clock,
    pub mailer: Option<Mailer>,
    pub provider: Option<Provider>,
    pub outbound_allow: OutboundAllow,
}

impl Muster {
    pub async fn open(config: Config) -> Result<Self, OpenError> {
        Self::open_with_quotas(config, Quotas::default()).await
    }

    pub async fn open_with_quotas(config: Config, quotas: Quotas) -> Result<Self, OpenError> {
        let time_limit = Duration::from_secs(quotas.get(Quota::StatementSeconds).unsigned_abs());
        let database =
            Database::connect_with_time_limit(&config.database, time_limit).await.map_err(OpenError::Connect)?;
        let keys = Keys::new(&config.secret_key);
        check_key(&mut database.acquire().await?, &keys).await?;
        database.migrate(MIGRATIONS).await?;
        let muster = Self::assemble(config, database, keys, quotas);
        muster.adopt_key().await?;
        // A failure is logged, and the poller tries again. One workspace's history must not keep the server from starting.
        let _ = muster.complete_histories(muster.upkeep()).await;
        Ok(muster)
    }

    /// Opens the database as it is, to back it up or to verify its audit logs: it is not migrated, adopts no key and
    /// refuses every write. Other operations may fail, if an earlier version wrote it.
    pub async fn open_read_only(config: Config) -> Result<Self, OpenError> {
        let database = Database::connect_read_only(&config.database).await.map_err(OpenError::Connect)?;
        let keys = Keys::new(&config.secret_key);
        check_key(&mut database.acquire().await?, &keys).await?;
        // This refuses a database that a newer version wrote.
        schema_version(&mut database.acquire().await?, MIGRATIONS).await?;
        Ok(Self::assemble(config, database, keys, Quotas::default()))
    }

    fn assemble(config: Config, database: Database, keys: Keys, quotas: Quotas) -> Self {
        let (store, passes) = Store::new(database);
        Self(Arc::new(Parts {
            store,
            files: FileStore::new(config.files),
            passes: super::KeptPasses(passes),
            consequences: super::consequences::follow,
            holding: super::approved::HOLDING,
            on_rights_change: super::consequences::follow_any_change,
            enqueue_deliveries: |tx, outgoing, now| Box::pin(crate::connect::deliveries::enqueue(tx, outgoing, now)),
            lanes: Default::default(),
            before_admission: |muster, caller, visitor, account_id, email| {
                Box::pin(muster.accept_provisioned(caller, visitor, account_id, email))
            },
            keys,
            clock: config.clock,
            passwords: Default::default(),
            wakeups: Default::default(),
            hub: Default::default(),
            member_lists: Default::default(),
            directories: Default::default(),
            import_turns: Default::default(),
            new_tasks: Default::default(),
            step_posts: Default::default(),
            task_tables: Default::default(),
            last_probe: Default::default(),
            mailer: config.mailer,
            provider: config.provider,
            outbound: Outbound::new(config.outbound_allow),
            public_url: config.public_url,
            signup: config.signup,
            quotas,
            heavy_work: crate::access::turns_for_heavy_work(),
            waiting_calls: Default::default(),
        }))
    }

    /// A new database belongs to the key of whichever server comes first.
    async fn adopt_key(&self) -> Result<(), OpenError> {
        let mut write = self.write_as_host(self.host()).await?;
        let adopt = "INSERT INTO settings (name, value) VALUES ('key_fingerprint', $1) ON CONFLICT DO NOTHING";
        sql!(adopt, fingerprint(self.keys())).execute(&mut write.tx).await?;
        write.commit().await?;
        check_key(&mut self.read_as_host(self.host()), self.keys()).await
    }
}

/// With another key, no sign-in or link would work, and new audit entries would break every chain.
async fn check_key(db: &mut Connection, keys: &Keys) -> Result<(), OpenError> {
    if !table_names(db).await?.contains("settings") {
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
