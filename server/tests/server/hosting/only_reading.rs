//! The commands that only read leave the database as it is, so they are safe to run before an upgrade.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::sync::Arc;

use flate2::read::GzDecoder;
use serde_json::Value;

use super::installation::Installation;
use crate::commands::host::fails;
use crate::support::{Database, text};

/// The schema's version, and the line with each table's columns.
fn layout_of(backup: &Path) -> (Value, Vec<String>) {
    let mut lines = BufReader::new(GzDecoder::new(File::open(backup).expect("the backup"))).lines().map(Result::unwrap);
    let header: Value = serde_json::from_str(&lines.next().expect("a first line")).expect("a header");
    (header["schema"].clone(), lines.filter(|line| line.starts_with("{\"table\"")).collect())
}

#[tokio::test]
async fn the_first_releases_file_is_backed_up_in_its_own_schema_and_verified_without_a_changed_byte() {
    let released = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/0.1.0");
    let secrets: Value = serde_json::from_slice(&fs::read(released.join("secrets.json")).unwrap()).unwrap();
    let installation = Installation::with_key(Arc::new(Database::sqlite().await), text(&secrets["key"]));
    let file = installation.database().url.trim_start_matches("sqlite:");
    let original = fs::read(released.join("muster.db")).unwrap();
    fs::write(file, &original).unwrap();

    assert_eq!(layout_of(&installation.back_up().await), layout_of(&released.join("backup.gz")));
    installation.expect_a_sound_chain().await;
    assert!(fs::read(file).unwrap() == original, "the file was changed");
}

#[tokio::test]
async fn no_key_is_adopted() {
    let (installation, _) = Installation::acme().await;
    installation.database().run("DELETE FROM settings").await;
    installation.database().unchanged_by("a backup", installation.back_up()).await;
    installation.database().unchanged_by("a verification", installation.expect_a_sound_chain()).await;
}

#[tokio::test]
async fn a_database_from_a_newer_version_is_neither_backed_up_in_part_nor_verified() {
    let (installation, _) = Installation::acme().await;
    installation.database().run("UPDATE _sqlx_migrations SET version = 9999 WHERE version = 1").await;
    let file = installation.host.file("backup");
    for command in [installation.muster("backup").arg(&file), &mut installation.muster("audit verify")] {
        assert!(fails(command).await.contains("newer version"));
    }
    assert!(!file.exists());
}
