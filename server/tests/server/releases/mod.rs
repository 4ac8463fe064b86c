//! Today's code keeps what each release in `releases/` promised to programs. docs/releases.md has the rules.

mod compare;
mod mutations;
mod record;
mod scripts;
pub mod tour;

use std::fs;
use std::path::{Path, PathBuf};

use compare::{Record, breaks};

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// The versions that have a folder in `releases/`.
pub fn versions() -> Vec<String> {
    let entries = root().join("releases").read_dir().expect("the folder of releases");
    let folders = entries.map(|entry| entry.expect("an entry")).filter(|entry| entry.path().is_dir());
    folders.map(|folder| folder.file_name().to_string_lossy().into_owned()).collect()
}

fn recorded(version: &str) -> Record {
    let files = root().join("releases").join(version).read_dir().expect("a recorded release");
    let read = |file: PathBuf| {
        let content = serde_json::from_slice(&fs::read(&file).expect("a readable file")).expect("JSON");
        (file.file_name().expect("a name").to_string_lossy().into_owned(), content)
    };
    let files = files.map(|entry| entry.expect("an entry").path());
    files.filter(|file| file.extension().is_some_and(|kind| kind == "json")).map(read).collect()
}

fn every_record() -> Vec<Record> {
    versions().iter().map(|version| recorded(version)).collect()
}

#[tokio::test]
async fn today_only_adds_to_every_release_and_changes_no_released_migration_or_fixture() {
    let today = record::today(&every_record()).await;
    assert!(recorded("0.1.0").keys().eq(today.keys()), "a part of the first release's record is missing");
    for version in versions() {
        let breaks = Vec::from_iter(breaks(&recorded(&version), &today));
        assert!(breaks.is_empty(), "this breaks release {version}; see docs/releases.md:\n{}", breaks.join("\n"));
    }
}

/// `bin/record-release` runs this test, and names the folder to write to.
#[tokio::test]
async fn recording_twice_gives_the_same_record() {
    let earlier = every_record();
    let (record, again) = tokio::join!(record::today(&earlier), record::today(&earlier));
    for (file, content) in &record {
        assert_eq!(content, &again[file], "{file}");
        if let Some(folder) = std::env::var_os("MUSTER_TEST_NEW_RECORD") {
            fs::write(Path::new(&folder).join(file), format!("{content:#}\n")).unwrap();
        }
    }
}
