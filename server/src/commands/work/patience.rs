//! How long the worker waits for the server: until it gives a verdict, or the worker is asked to stop.

use std::time::Duration;

use futures::FutureExt;
use futures::future::{BoxFuture, Shared};
use muster_model::{ErrorCode, Result};
use tokio::time::sleep;

use super::Worker;
use crate::client::{News, Pauses, is_temporary};
use crate::commands::signals::any_stop_signal;

/// How long a worker that was told to stop still waits for the server.
const LAST_EFFORT: Duration = Duration::from_secs(5);

/// A pause is looked at this often, in case the news of its end was missed.
const DURING_A_PAUSE: Duration = Duration::from_secs(60);

/// The request to stop, which can be awaited any number of times.
pub(super) struct Stop(Shared<BoxFuture<'static, ()>>);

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

impl Worker {
    /// Like [`Self::retry`], and it also waits for as long as all agents are paused.
    pub(super) async fn retry_after_any_pause<T>(&self, request: impl AsyncFn() -> Result<T>) -> Result<T> {
        let mut has_said_so = false;
        loop {
            let listener = self.news.listen();
            match self.retry(&request).await {
                Err(error) if error.code == ErrorCode::AgentsPaused => {
                    if !std::mem::replace(&mut has_said_so, true) {
                        say!("All agents are paused. A finished result waits until they are resumed.");
                    }
                    listener.wait(DURING_A_PAUSE, |news| matches!(news, News::Gap) || news.is_of("workspace")).await;
                }
                verdict => return verdict,
            }
        }
    }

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
