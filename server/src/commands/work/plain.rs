//! Drives a plain command: the task goes to its standard input, and its output and exit status are the result.

use std::future::pending;
use std::io;
use std::time::Duration;

use muster_model::ids::Id;
use muster_model::runs::RunStatus;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt};
use tokio::sync::watch;
use tokio::time::sleep;

use super::attempt::{Attempt, Outcome};
use super::masker::Masker;
use super::output::{Output, fenced};
use super::process::{GRACE, Pipes, Process};
use super::reporter::Reporter;
use crate::client::News;

/// A run that was stopped, or has lost its access, must be gone within two seconds.
const GRACE_OF_A_LOST_RUN: Duration = Duration::from_secs(1);

/// What the readers of the two outputs share.
#[derive(Clone)]
struct Reader {
    reporter: Reporter,
    printed: watch::Sender<()>,
    ended: watch::Receiver<()>,
}

/// `Err` if the command could not be started. It returns with the process gone.
pub(super) async fn drive(attempt: &Attempt<'_>) -> io::Result<Outcome> {
    let (mut process, Pipes { mut stdin, stdout, stderr }) =
        Process::start(&attempt.settings.command, attempt.folder, attempt.variables).await?;
    let input = attempt.input.as_a_line_of_json(attempt.task);
    // A command need not read its input.
    tokio::spawn(async move { stdin.write_all(input.as_bytes()).await });
    let (printed, ended) = (watch::Sender::new(()), watch::Sender::new(()));
    let reader = Reader { reporter: attempt.reporter.clone(), printed: printed.clone(), ended: ended.subscribe() };
    let readings = [tokio::spawn(reader.clone().gather(stdout, false)), tokio::spawn(reader.gather(stderr, true))];

    let ending = tokio::select! {
        biased;
        status = process.exit() => Some(match status {
            Ok(status) if status.success() => Ok(()),
            Ok(status) => Err(format!("The command ended with {status}.")),
            Err(error) => Err(format!("The command could not be waited for: {error}.")),
        }),
        () = attempt.interrupted() => None,
        seconds = silence(attempt, printed.subscribe()) => {
            Some(Err(format!("The command printed nothing for {seconds} s (--silence-limit), and was stopped.")))
        }
    };
    process.stop(if attempt.worker.stop.is_asked_for() { GRACE } else { GRACE_OF_A_LOST_RUN }).await;
    drop(ended);
    let [stdout, stderr] = readings.map(async |reading| reading.await.unwrap_or_default().into_text());
    let (stdout, stderr) = (stdout.await, stderr.await);

    Ok(match ending {
        None => Outcome::Interrupted,
        Some(Ok(())) if attempt.settings.plain_text && !stdout.is_empty() => {
            Outcome::Finished { summary: fenced(&stdout) }
        }
        Some(Ok(())) => Outcome::Finished { summary: stdout },
        Some(Err(cause)) => {
            let outputs = [stdout, stderr].into_iter().filter(|output| !output.is_empty());
            Outcome::Failed { reason: outputs.fold(cause, |reason, output| reason + "\n\n" + &fenced(&output)) }
        }
    })
}

/// Returns the limit once the command has been silent for that long. Waiting for a person's answer is no silence.
async fn silence(attempt: &Attempt<'_>, mut printed: watch::Receiver<()>) -> u64 {
    let Some(seconds) = attempt.settings.silence_limit else { return pending().await };
    let is_asking = |news: &News| news.is_of("decision") && news.names(attempt.task.id.as_str());
    let is_too_long = async || {
        !attempt.worker.news.listen().wait(Duration::from_secs(seconds), is_asking).await
            && attempt.reporter.send().await == Ok(Some(RunStatus::Running))
    };
    loop {
        tokio::select! {
            biased;
            _ = printed.changed() => {}
            is_too_long = is_too_long() => if is_too_long {
                return seconds;
            }
        }
    }
}

impl Reader {
    /// A process that left the group may hold the pipe open for ever, so reading stops soon after the command's end.
    async fn gather(self, mut pipe: impl AsyncRead + Unpin, is_echoed: bool) -> Output {
        let Self { reporter, printed, mut ended } = self;
        // Each output has a masker of its own, because the other may print in the middle of a secret.
        let (mut output, mut masker, mut buffer) = (Output::default(), Masker::default(), vec![0; 8192]);
        let reading = async {
            while let Ok(length @ 1..) = pipe.read(&mut buffer).await {
                printed.send_replace(());
                reporter.masked_output(&masker.push(&output.push(&buffer[..length])));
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
        reporter.masked_output(&masker.finish());
        output
    }
}
