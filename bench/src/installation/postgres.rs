//! Databases of the benchmark's own, in the PostgreSQL server that `bin/bench` started.

use anyhow::{Context, Result, ensure};
use reqwest::Url;
use uuid::Uuid;

use super::Store;
use crate::settings::Settings;

/// Returns the new database's URL.
pub async fn create_database(settings: &Settings) -> Result<String> {
    let mut url: Url = settings.postgres_url.as_ref().context("there is no PostgreSQL; run bin/bench")?.parse()?;
    ensure!(url.host_str() == Some("127.0.0.1"), "PostgreSQL must be on 127.0.0.1");
    let mut server = Store::open(url.as_str()).await?;
    for setting in ["fsync", "synchronous_commit", "full_page_writes"] {
        ensure!(server.texts(&format!("SHOW {setting}")).await? == ["on"], "PostgreSQL must have {setting} on");
    }
    let name = format!("{}{}", prefix(), Uuid::now_v7().simple());
    server.execute(&format!("CREATE DATABASE {name}")).await?;
    url.set_path(&name);
    Ok(url.into())
}

/// Drops the benchmark's databases, so that autovacuum does not work on one part's data while the next is measured.
pub async fn drop_databases(settings: &Settings) -> Result<()> {
    let Some(url) = &settings.postgres_url else { return Ok(()) };
    let mut server = Store::open(url).await?;
    let ours = format!("SELECT datname::text FROM pg_database WHERE starts_with(datname, '{}')", prefix());
    for name in server.texts(&ours).await? {
        server.execute(&format!("DROP DATABASE {name} WITH (FORCE)")).await?;
    }
    Ok(())
}

fn prefix() -> String {
    format!("muster_bench_{}_", std::process::id())
}
