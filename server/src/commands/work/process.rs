//! The worker's command, in a session of its own. A task never reaches it as an argument or through a shell.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::Path;
use std::process::{ExitStatus, Stdio};
use std::time::Duration;

use process_wrap::tokio::{ChildWrapper, CommandWrap};
use tokio::process::{ChildStderr, ChildStdin, ChildStdout, Command};
use tokio::time::{sleep, timeout};

use super::watchdog::Watchdog;

/// How long a command has to exit after SIGTERM, before it is killed.
pub(super) const GRACE: Duration = Duration::from_secs(3);
/// Nothing tells of the end of a whole group, so it is looked for this often.
const BETWEEN_LOOKS: Duration = Duration::from_millis(20);

pub(super) struct Process {
    child: Box<dyn ChildWrapper>,
    /// The child leads a group of its own, so that stopping it also stops whatever it started.
    group: Option<u32>,
    watchdog: Watchdog,
}

pub(super) struct Pipes {
    pub stdin: ChildStdin,
    pub stdout: ChildStdout,
    pub stderr: ChildStderr,
}

impl Process {
    /// A variable with no value is taken out of the environment.
    pub async fn start(
        command: &[OsString],
        folder: &Path,
        variables: &[(&str, Option<String>)],
    ) -> io::Result<(Self, Pipes)> {
        let (program, arguments) = command.split_first().ok_or(io::ErrorKind::InvalidInput)?;
        let mut command = command_in(folder, program)?;
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).kill_on_drop(true);
        for (name, value) in variables {
            match value {
                Some(value) => command.env(name, value),
                None => command.env_remove(name),
            };
        }
        let mut command = CommandWrap::from(command);
        // A session of its own has no terminal, so a prompt for a password fails instead of waiting unseen.
        #[cfg(unix)]
        command.wrap(process_wrap::tokio::ProcessSession);
        let mut watchdog = Watchdog::start();
        let mut child = command.spawn()?.into_inner();
        watchdog.watch(child.id()).await;
        let (Some(stdin), Some(stdout), Some(stderr)) =
            (child.stdin().take(), child.stdout().take(), child.stderr().take())
        else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        Ok((Self { group: child.id(), child, watchdog }, Pipes { stdin, stdout, stderr }))
    }

    pub async fn exit(&mut self) -> io::Result<ExitStatus> {
        self.child.wait().await
    }

    /// Waits until the command, and all that it started in its group, have ended.
    pub async fn end_of_all(&mut self) {
        let _ = self.child.wait().await;
        while self.has_members() {
            sleep(BETWEEN_LOOKS).await;
        }
    }

    /// Like [`Self::stop`], but what the command started gets the whole of `grace` too.
    pub async fn stop_all_gently(mut self, grace: Duration) {
        self.signal(false);
        let _ = timeout(grace, self.end_of_all()).await;
        self.stop(Duration::ZERO).await;
    }

    /// Ends any of its processes that still run: with SIGTERM, and with SIGKILL after `grace` at most.
    pub async fn stop(mut self, grace: Duration) {
        self.signal(false);
        let _ = timeout(grace, self.child.wait()).await;
        self.signal(true);
        let _ = self.child.start_kill();
        let _ = self.child.wait().await;
        self.watchdog.dismiss().await;
    }

    #[cfg(unix)]
    fn signal(&self, is_final: bool) {
        use rustix::process::{Pid, Signal, kill_process_group};
        if let Some(group) = self.group.and_then(|group| Pid::from_raw(group.try_into().ok()?)) {
            let _ = kill_process_group(group, if is_final { Signal::KILL } else { Signal::TERM });
        }
    }

    #[cfg(not(unix))]
    fn signal(&self, _: bool) {}

    #[cfg(unix)]
    fn has_members(&self) -> bool {
        use rustix::process::{Pid, test_kill_process_group};
        let group = self.group.and_then(|group| Pid::from_raw(group.try_into().ok()?));
        group.is_some_and(|group| test_kill_process_group(group).is_ok())
    }

    #[cfg(not(unix))]
    fn has_members(&self) -> bool {
        false
    }
}

/// A path such as `./script` means the file that the user saw, even if the command runs in a worktree.
fn command_in(folder: &Path, program: &OsStr) -> io::Result<Command> {
    let here = std::env::current_dir().unwrap_or_default();
    if here == folder {
        return Ok(Command::new(program));
    }
    let is_a_path = Path::new(program).components().count() > 1;
    let mut command = if is_a_path { Command::new(std::path::absolute(program)?) } else { Command::new(program) };
    command.current_dir(folder).env("PWD", folder);
    Ok(command)
}
