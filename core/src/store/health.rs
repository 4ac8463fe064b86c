//! Telling a database that is down from one that is merely busy, so that requests fail quickly in the first case only.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use sqlx::postgres::PgConnectOptions;
use sqlx::{ConnectOptions, Connection};
use tokio::sync::Mutex;
use tokio::time::{Instant, sleep, timeout};

/// How long a request waits for a connection before the server is probed, and how long a probe's result is reused.
const PROBE_INTERVAL: Duration = Duration::from_millis(300);
const CONNECT_PATIENCE: Duration = Duration::from_secs(3);
const TOO_MANY_CONNECTIONS: &str = "53300";

static OUTAGES: AtomicU64 = AtomicU64::new(0);

/// How many calls in this process have failed because the database could not be reached or written.
pub(crate) fn outages() -> u64 {
    OUTAGES.load(Ordering::Relaxed)
}

pub(super) fn note_outage() {
    OUTAGES.fetch_add(1, Ordering::Relaxed);
}

/// The pool retries a refused connection until its time-out. The probe tries one connection of its own instead, on
/// behalf of all who wait.
pub(crate) struct OutageProbe {
    options: PgConnectOptions,
    /// The time of the last probe, and why the server was down if it was.
    last: Mutex<Option<(Instant, Option<String>)>>,
}

impl OutageProbe {
    pub(super) fn new(options: PgConnectOptions) -> Self {
        Self { options, last: Mutex::default() }
    }

    pub(super) async fn unless_down<T>(&self, waiting: impl Future<Output = sqlx::Result<T>>) -> sqlx::Result<T> {
        tokio::select! {
            biased;
            outcome = waiting => outcome,
            // The probe is boxed, or every operation's future would carry the room for a handshake.
            cause = async { sleep(PROBE_INTERVAL).await; Box::pin(self.outage()).await } => Err(sqlx::Error::Io(std::io::Error::other(cause))),
        }
    }

    /// Returns only once the server is found to be down, with the cause.
    async fn outage(&self) -> String {
        loop {
            let mut last = self.last.lock().await;
            if last.as_ref().is_none_or(|(at, _)| at.elapsed() > PROBE_INTERVAL) {
                let cause = self.try_to_connect().await;
                *last = Some((Instant::now(), cause));
            }
            if let Some((_, Some(cause))) = &*last {
                return cause.clone();
            }
            drop(last);
            sleep(PROBE_INTERVAL).await;
        }
    }

    async fn try_to_connect(&self) -> Option<String> {
        match timeout(CONNECT_PATIENCE, self.options.connect()).await {
            Ok(Ok(connection)) => connection.close().await.err().map(|error| error.to_string()),
            // The connections that the pool has still work.
            Ok(Err(sqlx::Error::Database(error))) if error.code().as_deref() == Some(TOO_MANY_CONNECTIONS) => None,
            Ok(Err(error)) => Some(error.to_string()),
            Err(_) => Some("PostgreSQL does not answer".to_owned()),
        }
    }
}
