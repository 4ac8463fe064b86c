//! Telling a database that is down from one that is merely busy, so that requests fail quickly in the first case only.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use sqlx::postgres::PgConnectOptions;
use sqlx::{ConnectOptions, Connection};
use tokio::sync::Mutex;
use tokio::time::{Instant, sleep, timeout};

/// How long a request waits for a connection before anyone asks why, and how long the answer is then believed.
const SUSPICION: Duration = Duration::from_millis(300);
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

/// The pool retries a refused connection until its time-out. This tries one of its own, on behalf of all who wait.
pub(crate) struct Lookout {
    options: PgConnectOptions,
    /// When it last looked, and why the server was then down.
    last: Mutex<Option<(Instant, Option<String>)>>,
}

impl Lookout {
    pub(super) fn new(options: PgConnectOptions) -> Self {
        Self { options, last: Mutex::default() }
    }

    pub(super) async fn unless_down<T>(&self, waiting: impl Future<Output = sqlx::Result<T>>) -> sqlx::Result<T> {
        tokio::select! {
            biased;
            outcome = waiting => outcome,
            // Boxed, or every operation's future would carry the room for a handshake.
            cause = async { sleep(SUSPICION).await; Box::pin(self.outage()).await } => Err(sqlx::Error::Io(std::io::Error::other(cause))),
        }
    }

    async fn outage(&self) -> String {
        loop {
            let mut last = self.last.lock().await;
            if last.as_ref().is_none_or(|(at, _)| at.elapsed() > SUSPICION) {
                let cause = self.look().await;
                *last = Some((Instant::now(), cause));
            }
            if let Some((_, Some(cause))) = &*last {
                return cause.clone();
            }
            drop(last);
            sleep(SUSPICION).await;
        }
    }

    async fn look(&self) -> Option<String> {
        match timeout(CONNECT_PATIENCE, self.options.connect()).await {
            Ok(Ok(connection)) => connection.close().await.err().map(|error| error.to_string()),
            // The connections that the pool has still work.
            Ok(Err(sqlx::Error::Database(error))) if error.code().as_deref() == Some(TOO_MANY_CONNECTIONS) => None,
            Ok(Err(error)) => Some(error.to_string()),
            Err(_) => Some("PostgreSQL does not answer".to_owned()),
        }
    }
}
