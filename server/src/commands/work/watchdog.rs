//! Ends a job whose worker was killed, and so could not end it.

use std::process::Stdio;

use tokio::io::AsyncWriteExt;
use tokio::process::{Child, Command};

use super::process::GRACE;

/// Reads a process group, and then waits for the end of its input, which comes however the worker dies.
const SCRIPT: &str = r#"trap '' HUP INT QUIT TERM
read -r group || exit
read -r _
kill -s TERM -- "-$group" && sleep "$1"
kill -s KILL -- "-$group""#;

/// A shell beside the job. Where there is no `/bin/sh`, the job runs without one.
pub(super) struct Watchdog(Option<Child>);

impl Watchdog {
    pub fn start() -> Self {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", SCRIPT, "muster-watchdog", &GRACE.as_secs().to_string()]).env_remove("MUSTER_TOKEN");
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        // What kills the worker's whole group must miss this.
        #[cfg(unix)]
        shell.process_group(0);
        Self(shell.spawn().ok())
    }

    pub async fn watch(&mut self, group: Option<u32>) {
        if let (Some(input), Some(group)) = (self.0.as_mut().and_then(|shell| shell.stdin.as_mut()), group) {
            let _ = input.write_all(format!("{group}\n").as_bytes()).await;
        }
    }

    /// The job has ended, and another process may be given its number.
    pub async fn dismiss(self) {
        if let Some(mut shell) = self.0 {
            let _ = shell.kill().await;
        }
    }
}
