//! The settings that say where the data and its key are, and opening Muster on them.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use muster_core::{Clock, Config, DatabaseLocation, FileLocation, Mailer, Muster, OpenError, OutboundAllow, Provider};
use muster_model::accounts::{Secret, SignupMode};
use muster_model::quotas::Quotas;
use secrecy::{ExposeSecret, SecretString};
use url::Url;

use super::bucket::BucketSettings;
use super::data_dir::{DataDir, create_private_file};

const SHORTEST_KEY: usize = 32;
const DATABASE_URL: &str = "MUSTER_DATABASE_URL (--database-url)";
const SECRET_KEY: &str = "MUSTER_SECRET_KEY (--secret-key)";
const LIKE_THE_SERVER: &str =
    "give this command the MUSTER_DATA_DIR (--data-dir) or MUSTER_DATABASE_URL (--database-url) of `muster serve`";

#[derive(Args)]
pub(super) struct Storage {
    /// The folder for muster.db, attached files and the generated key [default: the platform's data folder]
    #[arg(long, env = "MUSTER_DATA_DIR", value_name = "FOLDER")]
    data_dir: Option<PathBuf>,

    // These two may hold secrets, so they are checked later: clap would print a value that it refuses.
    /// postgres://… or sqlite:PATH [default: SQLite in the data folder]
    #[arg(long, env = "MUSTER_DATABASE_URL", value_name = "URL", hide_env_values = true)]
    database_url: Option<String>,

    /// Signs links, sign-ins and the audit log; 32 characters or more [default: generated in the data folder]
    #[arg(long, env = "MUSTER_SECRET_KEY", value_name = "KEY", hide_env_values = true)]
    secret_key: Option<String>,

    #[command(flatten)]
    bucket: BucketSettings,
}

/// The settings that affect users. Only `muster serve` lets the host choose all of them.
pub(super) struct Site {
    pub public_url: Url,
    pub signup: SignupMode,
    pub mailer: Option<Mailer>,
    pub provider: Option<Provider>,
    pub outbound_allow: OutboundAllow,
    pub quotas: Quotas,
}

impl Site {
    /// The settings for a command that signs nobody up and sends no mail.
    pub fn at(public_url: Url) -> Self {
        Self {
            public_url,
            signup: SignupMode::Invite,
            mailer: None,
            provider: None,
            outbound_allow: OutboundAllow::default(),
            quotas: Quotas::default(),
        }
    }
}

/// What a command does when there is no database yet.
#[derive(PartialEq)]
pub(super) enum IfMissing {
    Create,
    /// For commands such as `audit verify`, which must not succeed on a new, empty database in a mistyped folder.
    Fail,
}

impl Storage {
    pub async fn open(&self, if_missing: IfMissing, site: Site) -> Result<Muster> {
        let quotas = site.quotas.clone();
        Ok(self.open_with_key(if_missing, site, |config| Muster::open_with_quotas(config, quotas)).await?.0)
    }

    /// For a command that only reads, and so must not migrate the database. It also returns the key.
    pub async fn open_read_only(&self) -> Result<(Muster, Secret)> {
        self.open_with_key(IfMissing::Fail, Site::at("http://localhost".parse()?), Muster::open_read_only).await
    }

    /// Returns the database to restore into, and the folder in which to store the backup's key unless a setting gives
    /// it.
    pub fn place_for(&self, key: &Secret) -> Result<(DatabaseLocation, Option<DataDir>)> {
        let data_dir = DataDir::new(self.data_dir.clone());
        let database = self.database(&data_dir)?;
        if let Some(given) = &self.secret_key {
            ensure!(
                given == key.expose(),
                "{SECRET_KEY} is not the key in the backup; leave it out, and the backup's is put into the data folder"
            );
        } else if let Some(present) = data_dir.existing_key()? {
            ensure!(
                present.expose_secret() == key.expose(),
                "the data folder already holds data, with another key; name an empty one"
            );
        }
        if let DatabaseLocation::Sqlite(file) = &database {
            self.create_database_file(file)?;
        }
        Ok((database, self.secret_key.is_none().then_some(data_dir)))
    }

    async fn open_with_key(
        &self,
        if_missing: IfMissing,
        site: Site,
        open: impl AsyncFnOnce(Config) -> Result<Muster, OpenError>,
    ) -> Result<(Muster, Secret)> {
        let data_dir = DataDir::new(self.data_dir.clone());
        let key_is_long_enough = |key: &String| key.chars().count() >= SHORTEST_KEY;
        ensure!(
            self.secret_key.as_ref().is_none_or(key_is_long_enough),
            "{SECRET_KEY} needs {SHORTEST_KEY} characters or more"
        );

        let (database, files) = (self.database(&data_dir)?, self.files()?);
        if let DatabaseLocation::Sqlite(file) = &database {
            ensure!(
                if_missing == IfMissing::Create || file.exists(),
                "there is no database at {}; {LIKE_THE_SERVER}",
                file.display()
            );
            self.create_database_file(file)?;
        }
        if if_missing == IfMissing::Fail {
            let holds_muster =
                database.holds_muster().await.map_err(|error| anyhow::anyhow!("{error}; check {DATABASE_URL}"))?;
            ensure!(holds_muster, "Muster has never run on {}; {LIKE_THE_SERVER}", self.database_name()?);
        }
        let (secret_key, is_new_key): (SecretString, _) = match &self.secret_key {
            Some(key) => (key.as_str().into(), false),
            None => data_dir.key()?,
        };

        let Site { public_url, signup, mailer, provider, outbound_allow, .. } = site;
        let key = secret_key.expose_secret().into();
        let config = Config {
            database,
            files,
            secret_key,
            public_url,
            signup,
            clock: Clock::default(),
            mailer,
            provider,
            outbound_allow,
        };
        match open(config).await {
            Ok(muster) => Ok((muster, key)),
            Err(error @ OpenError::WrongKey) => {
                if is_new_key {
                    data_dir.discard_key()?;
                }
                bail!("{error}; set {SECRET_KEY} to that key, or put its secret.key back into the data folder")
            }
            Err(error @ OpenError::Connect(_)) => bail!("{error}; check {DATABASE_URL}"),
            Err(error) => Err(error.into()),
        }
    }

    pub fn files(&self) -> Result<FileLocation> {
        Ok(match (self.bucket.bucket()?, DataDir::new(self.data_dir.clone()).file("files")) {
            (Some(bucket), _) => FileLocation::Bucket(Box::new(bucket)),
            (None, Ok(folder)) => FileLocation::Folder(folder),
            (None, Err(_)) => FileLocation::Nowhere,
        })
    }

    /// Whether other servers could share the database, and would not find this one's files.
    pub fn keeps_files_to_itself(&self) -> Result<bool> {
        let is_shared = matches!(self.database(&DataDir::new(self.data_dir.clone()))?, DatabaseLocation::Postgres(_));
        Ok(is_shared && self.bucket.bucket()?.is_none())
    }

    /// Names the database in a message. A PostgreSQL URL is left out, because it may hold a password.
    pub fn database_name(&self) -> Result<String> {
        Ok(match self.database(&DataDir::new(self.data_dir.clone()))? {
            DatabaseLocation::Sqlite(file) => file.display().to_string(),
            DatabaseLocation::Postgres(_) => format!("the PostgreSQL database in {DATABASE_URL}"),
        })
    }

    fn create_database_file(&self, file: &Path) -> Result<()> {
        let setting = if self.database_url.is_some() { DATABASE_URL } else { super::data_dir::SETTING };
        create_private_file(file).with_context(|| format!("{} cannot be written; check {setting}", file.display()))
    }

    fn database(&self, data_dir: &DataDir) -> Result<DatabaseLocation> {
        let Some(url) = &self.database_url else { return Ok(DatabaseLocation::Sqlite(data_dir.file("muster.db")?)) };
        match url.split_once(':') {
            Some(("postgres" | "postgresql", _)) => Ok(DatabaseLocation::Postgres(url.as_str().into())),
            Some(("sqlite", rest)) => {
                let path = rest.strip_prefix("//").unwrap_or(rest).split('?').next().unwrap_or_default();
                ensure!(!path.is_empty() && path != ":memory:", "{DATABASE_URL} must name a file after sqlite:");
                Ok(DatabaseLocation::Sqlite(path.into()))
            }
            _ => bail!("{DATABASE_URL} must start with postgres:// or sqlite:"),
        }
    }
}
