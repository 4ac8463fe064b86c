//! Repeating a request until the server gives a verdict.

use std::time::Duration;

use futures::FutureExt;
use futures::future::{BoxFuture, Shared};
use muster_model::{Error, Result};
use tokio::time::sleep;

use super::Worker;
use crate::client::{News, is_temporary};
use crate::commands::signals::any_stop_signal;

const FIRST_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);
/// A rate limit is tried at least this often, in case the news that it was lifted was missed. A refusal costs nothing.
const LONGEST_HOLD: Duration = Duration::from_secs(60);
/// How long a worker that was told to stop still waits for the server.
const LAST_EFFORT: Duration = Duration::from_secs(5);

/// The request to stop, which can be awaited any number of times.
pub(super) struct Stop(Shared<BoxFuture<'static, ()>>);

/// The growing pauses between the tries of one request.
#[derive(Default)]
pub(super) struct Pauses(Option<Duration>);

impl Stop {
    pub fn on_signals() -> anyhow::Result<Self> {
        Ok(Self(any_stop_signal()?.boxed().shared()))
    }

    pub fn is_asked_for(&self) -> bool {
        self.0.clone().now_or_never().is_some()
    }

    /// `None` if the worker is stopped first.
    pub async fn or<T>(&self, work: impl Future<Output = T>) -> Option<T> {
        tokio::select! {
            biased;
            () = self.0.clone() => None,
            value = work => Some(value),
        }
    }

    /// Like [`Self::or`], but the work gets a few more seconds.
    pub async fn soon_or<T>(&self, work: impl Future<Output = T>) -> Option<T> {
        tokio::select! {
            value = work => Some(value),
            () = self.0.clone().then(|()| sleep(LAST_EFFORT)) => None,
        }
    }
}

impl Pauses {
    pub fn after(&mut self, error: &Error) -> Duration {
        if self.0.is_none() {
            say!("{error} Trying again until it answers.");
        }
        let pause = self.0.map_or(FIRST_PAUSE, |last| (last * 2).min(LONGEST_PAUSE));
        self.0 = Some(pause);
        hold_asked_by(error).unwrap_or(pause)
    }
}

pub(super) fn hold_asked_by(error: &Error) -> Option<Duration> {
    error.details.retry_after.map(|seconds| Duration::from_secs(seconds.into()).min(LONGEST_HOLD))
}

impl Worker {
    /// Never ends while the failure is temporary, so the caller decides what a stop does to it.
    pub(super) async fn retry<T>(&self, request: impl AsyncFn() -> Result<T>) -> Result<T> {
        let mut pauses = Pauses::default();
        loop {
            let listener = self.news.listen();
            match request().await {
                Err(error) if is_temporary(&error) => {
                    let may_help = |news: &News| news.is_of("rate_limit") || news.may_change_access();
                    listener.wait(pauses.after(&error), may_help).await;
                }
                verdict => return verdict,
            }
        }
    }
}
