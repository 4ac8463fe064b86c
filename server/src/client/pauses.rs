//! Repeating a request until the server gives a verdict.

use std::io::{Write, stderr};
use std::time::Duration;

use muster_model::{Error, Result};
use tokio::time::sleep;

use super::is_temporary;

const FIRST_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);
/// A rate limit is tried at least this often, in case the news that it was lifted was missed. A refusal costs nothing.
const LONGEST_HOLD: Duration = Duration::from_secs(60);

/// The growing pauses between the tries of one request.
#[derive(Default)]
pub(crate) struct Pauses(Option<Duration>);

impl Pauses {
    pub fn after(&mut self, error: &Error) -> Duration {
        if self.0.is_none() {
            // `eprintln!` would panic once the terminal has closed.
            let _ = stderr().write_all(format!("{error} Trying again until it answers.\n").as_bytes());
        }
        let pause = self.0.map_or(FIRST_PAUSE, |last| (last * 2).min(LONGEST_PAUSE));
        self.0 = Some(pause);
        hold_asked_by(error).unwrap_or(pause)
    }
}

pub(crate) fn hold_asked_by(error: &Error) -> Option<Duration> {
    error.details.retry_after.map(|seconds| Duration::from_secs(seconds.into()).min(LONGEST_HOLD))
}

/// Never ends while the failure is temporary.
pub(crate) async fn until_answered<T>(request: impl AsyncFn() -> Result<T>) -> Result<T> {
    let mut pauses = Pauses::default();
    loop {
        match request().await {
            Err(error) if is_temporary(&error) => sleep(pauses.after(&error)).await,
            verdict => return verdict,
        }
    }
}
