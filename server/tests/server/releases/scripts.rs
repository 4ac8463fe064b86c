//! The scripts that write a release's files never write over one.

use std::fs;

use tempfile::TempDir;
use tokio::process::Command;

use super::root;
use crate::commands::host::{fails, succeeds};

#[tokio::test]
async fn neither_script_writes_for_a_version_that_is_released() {
    let checkout = TempDir::new().unwrap();
    succeeds(Command::new("cp").arg("-R").arg(root().join("bin")).arg(checkout.path())).await;
    fs::write(checkout.path().join("Cargo.toml"), "[workspace.package]\nversion = \"0.1.0\"\n").unwrap();
    fs::create_dir_all(checkout.path().join("releases/0.1.0")).unwrap();

    for script in ["bin/write-fixtures", "bin/record-release"] {
        let complaint = fails(Command::new("bash").arg(checkout.path().join(script))).await;
        assert!(complaint.starts_with("0.1.0 is released"), "{script}: {complaint}");
    }
    assert_eq!(checkout.path().join("releases/0.1.0").read_dir().unwrap().count(), 0);
    assert!(!checkout.path().join("server").exists());
}
