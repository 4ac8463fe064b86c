//! One run of the worker's command. The task reaches it on standard input only, never as an argument or through a shell.

use std::ffi::OsString;
use std::io;
use std::process::{ExitStatus, Stdio};
use std::time::Duration;

use process_wrap::tokio::{ChildWrapper, CommandWrap};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt};
use tokio::process::Command;
use tokio::sync::watch;
use tokio::task::JoinHandle;
use tokio::time::{sleep, timeout};

use super::output::Output;
use super::watchdog::Watchdog;

/// How long a job has to exit after SIGTERM, before it is killed.
pub(super) const GRACE: Duration = Duration::from_secs(3);

pub(super) struct Job {
    child: Box<dyn ChildWrapper>,
    /// The child leads a group of its own, so that stopping it also stops whatever it started.
    group: Option<u32>,
    watchdog: Watchdog,
    ended: watch::Sender<()>,
    stdout: JoinHandle<Output>,
    stderr: JoinHandle<Output>,
}

pub(super) struct Printed {
    pub stdout: String,
    pub stderr: String,
}

impl Job {
    /// A variable with no value is taken out of the environment.
    pub async fn start(command: &[OsString], variables: &[(&str, Option<String>)], input: String) -> io::Result<Self> {
        let (program, arguments) = command.split_first().ok_or(io::ErrorKind::InvalidInput)?;
        let mut command = Command::new(program);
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
        let (Some(mut stdin), Some(stdout), Some(stderr)) =
            (child.stdin().take(), child.stdout().take(), child.stderr().take())
        else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        // A command need not read its input.
        tokio::spawn(async move { stdin.write_all(input.as_bytes()).await });
        let ended = watch::Sender::new(());
        Ok(Self {
            stdout: tokio::spawn(gather(stdout, ended.subscribe(), false)),
            stderr: tokio::spawn(gather(stderr, ended.subscribe(), true)),
            group: child.id(),
            child,
            watchdog,
            ended,
        })
    }

    pub async fn exit(&mut self) -> io::Result<ExitStatus> {
        self.child.wait().await
    }

    /// Ends any of the job's processes that still run, and returns their output.
    pub async fn stop(mut self) -> Printed {
        self.signal(false);
        let _ = timeout(GRACE, self.child.wait()).await;
        self.signal(true);
        let _ = self.child.start_kill();
        let _ = self.child.wait().await;
        self.watchdog.dismiss().await;
        drop(self.ended);
        let text = |output: Result<Output, _>| output.unwrap_or_default().into_text();
        Printed { stdout: text(self.stdout.await), stderr: text(self.stderr.await) }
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
}

/// A process that left the group may hold the pipe open for ever, so reading stops soon after the job has `ended`.
async fn gather(mut pipe: impl AsyncRead + Unpin, mut ended: watch::Receiver<()>, is_echoed: bool) -> Output {
    let (mut output, mut buffer) = (Output::default(), [0; 8192]);
    let reading = async {
        while let Ok(length @ 1..) = pipe.read(&mut buffer).await {
            output.push(&buffer[..length]);
            if is_echoed {
                let _ = tokio::io::stderr().write_all(&buffer[..length]).await;
            }
        }
    };
    let patience = async {
        let _ = ended.changed().await;
        sleep(GRACE).await;
    };
    tokio::select! {
        () = reading => {}
        () = patience => {}
    }
    output
}
