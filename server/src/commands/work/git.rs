//! Calling git.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Stdio;

use anyhow::{Context, Result, ensure};
use tokio::process::Command;

/// Returns what git printed, or fails with its complaint.
pub(super) async fn git(folder: &Path, arguments: &[impl AsRef<OsStr>]) -> Result<String> {
    let mut git = Command::new("git");
    git.arg("-C").arg(folder).args(arguments).stdin(Stdio::null());
    // Git runs the repository's hooks, which a coding agent can write.
    git.env_remove("MUSTER_TOKEN");
    let output = git.output().await.context("git cannot be started")?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr).trim());
    Ok(String::from_utf8_lossy(&output.stdout).trim_end_matches('\n').to_owned())
}
