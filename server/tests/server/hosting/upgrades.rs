//! What each released version wrote must open in every later one.
//!
//! `tests/fixtures/<version>/` holds an SQLite database of the scene in `scene.rs`, its backup, and the secrets of its
//! invented people. `bin/write-fixtures` writes this version's, by running the last test below. Run it for a release,
//! and never change an earlier release's.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use muster_core::Clock;
use muster_model::Timestamp;
use tempfile::TempDir;

use super::installation::Installation;
use super::scene::{self, Secrets};
use crate::commands::host::succeeds;
use crate::support::{Database, Options, TestApp};

async fn expect_to_open(folder: &Path) {
    let secrets = fs::read(folder.join("secrets.json")).expect("the secrets are there");
    let secrets: Secrets = serde_json::from_slice(&secrets).expect("the secrets can be read");

    let restored = Installation::empty(Database::create().await);
    succeeds(&mut restored.restore(&folder.join("backup.gz"))).await;

    let mut inherited = Installation::with_key(Arc::new(Database::sqlite().await), &secrets.key);
    let file = inherited.database().url.trim_start_matches("sqlite:");
    fs::copy(folder.join("muster.db"), file).expect("the database is copied");
    if !restored.database().is_sqlite() {
        let target = Arc::new(Database::create().await);
        succeeds(inherited.muster("copy-database").arg(&target.url)).await;
        inherited = Installation::with_key(target, &secrets.key);
    }

    for installation in [restored, inherited] {
        installation.expect_a_sound_chain().await;
        // Back to when it was written, since sign-ins and links run out.
        let clock = Clock::default();
        let age = clock.now().seconds_since(Timestamp::from_micros(secrets.written_at_micros));
        let by = std::time::Duration::from_secs(age.unsigned_abs());
        if age > 0 {
            clock.rewind(by)
        } else {
            clock.advance(by)
        }
        let app = TestApp::open(Options::default(), installation.host.database, secrets.key.clone(), clock).await;
        secrets.expect_to_work(&app).await;
    }
}

#[tokio::test]
async fn the_database_and_the_backup_of_every_version_open() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    assert!(fixtures.join("0.1.0").exists(), "the fixtures of the first release are missing");
    for version in fixtures.read_dir().unwrap() {
        expect_to_open(&version.unwrap().path()).await;
    }
}

#[tokio::test]
async fn fixtures_that_are_written_now_open() {
    let scratch = TempDir::new().unwrap();
    let folder = std::env::var_os("MUSTER_TEST_NEW_FIXTURES").map_or(scratch.path().to_owned(), PathBuf::from);
    let (app, secrets) = scene::fill(Database::sqlite().await).await;
    app.database.run(&format!("VACUUM INTO '{}'", folder.join("muster.db").display())).await;
    succeeds(Installation::of(&app).muster("backup").arg(folder.join("backup.gz"))).await;
    fs::write(folder.join("secrets.json"), serde_json::to_string_pretty(&secrets).unwrap() + "\n").unwrap();
    expect_to_open(&folder).await;
}
