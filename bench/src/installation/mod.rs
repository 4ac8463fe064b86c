//! One throwaway Muster: its database, its key, and the commands that run on them.

pub mod postgres;
mod scene;
mod store;

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
pub use scene::{OWNER_EMAIL, PASSWORD, Scene, Server};
pub use store::Store;
use tempfile::TempDir;
use tokio::process::Command;

use crate::client::Client;
use crate::process::{Process, output_of};
use crate::settings::{Database, Settings};

/// No secret: the data is invented, and is served on loopback only.
pub const KEY: &str = "the key of a throwaway benchmark database";

pub struct Installation {
    pub binary: PathBuf,
    pub database_url: String,
    folder: TempDir,
}

impl Installation {
    pub async fn new(settings: &Settings, database: Database) -> Result<Self> {
        let folder = TempDir::with_prefix("muster-bench-")?;
        let database_url = match database {
            Database::Sqlite => format!("sqlite:{}", folder.path().join("muster.db").display()),
            Database::Postgres => postgres::create_database(settings).await?,
        };
        Ok(Self { binary: settings.binary.clone(), database_url, folder })
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// With this installation's settings, and without the developer's own, which could name a real database.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.env_clear().envs(std::env::var_os("PATH").map(|path| ("PATH", path)));
        command.env("MUSTER_DATA_DIR", self.folder.path());
        command.env("MUSTER_DATABASE_URL", &self.database_url).env("MUSTER_SECRET_KEY", KEY);
        command.env("MUSTER_OUTBOUND_ALLOW", "127.0.0.1");
        command
    }

    /// The server logs as it does by default, into a file.
    pub async fn serve(&self) -> Result<(Process, Client)> {
        let log = self.file("log");
        let mut serve = self.command(&self.binary);
        let mut process = Process::start(serve.args(["serve", "--listen", "127.0.0.1:0"]).stderr(File::create(&log)?))?;
        let origin = process.printed_after("its address is ").await;
        let origin = origin.with_context(|| fs::read_to_string(&log).unwrap_or_default())?;
        Ok((process, Client::new(&origin)?))
    }

    pub async fn store(&self) -> Result<Store> {
        Store::open(&self.database_url).await
    }

    pub async fn verify_audit_log(&self, entries: u64) -> Result<()> {
        expect_verified(&output_of(self.command(&self.binary).args(["audit", "verify"])).await?, entries)
    }
}

pub fn expect_verified(printed: &str, entries: u64) -> Result<()> {
    ensure!(printed.contains(&format!("ok, {entries} entries")), "expected {entries} sound entries, but: {printed}");
    Ok(())
}
