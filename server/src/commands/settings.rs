//! The settings. Each is a flag and a variable, and a bad value stops the start with a message that names both.

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use muster_core::{Clock, Config, DatabaseLocation, Muster, OpenError};
use muster_model::Keyed;
use muster_model::accounts::{Secret, SignupMode};
use secrecy::{ExposeSecret, SecretString};
use url::Url;

use super::data_dir::{DataDir, create_private_file};

const SHORTEST_KEY: usize = 32;
const DATABASE_URL: &str = "MUSTER_DATABASE_URL (--database-url)";
const SECRET_KEY: &str = "MUSTER_SECRET_KEY (--secret-key)";

#[derive(Args)]
pub(super) struct Address {
    /// The address and port to listen on
    #[arg(long, env = "MUSTER_LISTEN", value_name = "ADDRESS", default_value = "127.0.0.1:3000", value_parser = listen)]
    pub listen: SocketAddr,

    /// The base of every link; https marks the cookie Secure [default: from the listen address]
    #[arg(long, env = "MUSTER_PUBLIC_URL", value_name = "URL", value_parser = public_url)]
    public_url: Option<Url>,
}

#[derive(Args)]
pub(super) struct Settings {
    #[command(flatten)]
    pub address: Address,

    /// The folder for muster.db and the generated key [default: the platform's data folder]
    #[arg(long, env = "MUSTER_DATA_DIR", value_name = "FOLDER")]
    data_dir: Option<PathBuf>,

    // These two may hold secrets, so they are checked later: clap would print a value that it refuses.
    /// postgres://… or sqlite:PATH [default: SQLite in the data folder]
    #[arg(long, env = "MUSTER_DATABASE_URL", value_name = "URL", hide_env_values = true)]
    database_url: Option<String>,

    /// Signs links, sign-ins and the audit log; 32 characters or more [default: generated in the data folder]
    #[arg(long, env = "MUSTER_SECRET_KEY", value_name = "KEY", hide_env_values = true)]
    secret_key: Option<String>,

    /// Who may create an account: invite or open
    #[arg(long, env = "MUSTER_SIGNUP", value_name = "MODE", default_value = "invite", value_parser = signup)]
    signup: SignupMode,

    #[command(flatten)]
    mail: super::mail::MailSettings,
    #[command(flatten)]
    pub http: super::serve::HttpSettings,
}

/// Whether a command may start from nothing.
#[derive(PartialEq)]
pub(super) enum IfMissing {
    Create,
    /// A check that passes on a mistyped folder would be worse than none.
    Fail,
}

impl Address {
    pub fn public_url(&self) -> Result<Url> {
        let port = self.listen.port();
        Ok(match &self.public_url {
            Some(url) => url.clone(),
            None if self.listen.ip().is_unspecified() => format!("http://localhost:{port}").parse()?,
            None => format!("http://{}", self.listen).parse()?,
        })
    }
}

impl Settings {
    pub async fn open(&self, if_missing: IfMissing) -> Result<Muster> {
        Ok(self.open_with_key(if_missing).await?.0)
    }

    /// Where to restore a backup that has this key, and the folder that must then keep the key, unless it is a setting.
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
            create_private_file(file).with_context(|| format!("{} cannot be written", file.display()))?;
        }
        Ok((database, self.secret_key.is_none().then_some(data_dir)))
    }

    pub async fn open_with_key(&self, if_missing: IfMissing) -> Result<(Muster, Secret)> {
        let data_dir = DataDir::new(self.data_dir.clone());
        let key_is_long_enough = |key: &String| key.chars().count() >= SHORTEST_KEY;
        ensure!(
            self.secret_key.as_ref().is_none_or(key_is_long_enough),
            "{SECRET_KEY} needs {SHORTEST_KEY} characters or more"
        );

        let (database, mailer) = (self.database(&data_dir)?, self.mail.mailer()?);
        if let DatabaseLocation::Sqlite(file) = &database {
            ensure!(
                if_missing == IfMissing::Create || file.exists(),
                "there is no database at {}; give this command the same settings as `muster serve`",
                file.display()
            );
            let setting = if self.database_url.is_some() { DATABASE_URL } else { super::data_dir::SETTING };
            create_private_file(file)
                .with_context(|| format!("{} cannot be written; check {setting}", file.display()))?;
        }
        if if_missing == IfMissing::Fail {
            let holds_muster =
                database.holds_muster().await.map_err(|error| anyhow::anyhow!("{error}; check {DATABASE_URL}"))?;
            ensure!(
                holds_muster,
                "Muster has never run on {}; give this command the same settings as `muster serve`",
                self.database_name()?
            );
        }
        let (secret_key, is_new_key): (SecretString, _) = match &self.secret_key {
            Some(key) => (key.as_str().into(), false),
            None => data_dir.key()?,
        };

        let public_url = self.address.public_url()?;
        let key = secret_key.expose_secret().into();
        let config = Config { database, secret_key, public_url, signup: self.signup, clock: Clock::default(), mailer };
        match Muster::open(config).await {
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

    /// For messages, so without the rest of an address, which may hold a password.
    pub fn database_name(&self) -> Result<String> {
        Ok(match self.database(&DataDir::new(self.data_dir.clone()))? {
            DatabaseLocation::Sqlite(file) => file.display().to_string(),
            DatabaseLocation::Postgres(_) => format!("the PostgreSQL database in {DATABASE_URL}"),
        })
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

fn listen(text: &str) -> Result<SocketAddr, &'static str> {
    let address = text.to_socket_addrs().ok().and_then(|mut addresses| addresses.next());
    address.ok_or("MUSTER_LISTEN takes an address and a port, such as 127.0.0.1:3000")
}

fn public_url(text: &str) -> Result<Url, &'static str> {
    let is_an_origin = |url: &Url| {
        matches!(url.scheme(), "http" | "https") && url.as_str() == format!("{}/", url.origin().ascii_serialization())
    };
    let url = text.parse().ok().filter(is_an_origin);
    url.ok_or("MUSTER_PUBLIC_URL takes an http or https address with no path, such as https://muster.example.com")
}

fn signup(text: &str) -> Result<SignupMode, String> {
    SignupMode::from_key(text).ok_or_else(|| format!("MUSTER_SIGNUP takes one of {}", SignupMode::choices()))
}
