//! argon2id, off the async threads. Each hash takes 19 MiB, so only a few run at once.

use std::sync::Arc;
use std::time::Duration;

use argon2::Argon2;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};
use muster_model::accounts::Secret;
use muster_model::{ErrorCode, Result};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

const MOST_AT_ONCE: usize = 4;
const LONGEST_WAIT: Duration = Duration::from_secs(20);

pub(crate) struct Passwords(Arc<Semaphore>);

/// The right to compute one hash.
pub(super) struct Turn(OwnedSemaphorePermit);

impl Default for Passwords {
    fn default() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self(Arc::new(Semaphore::new(cores.min(MOST_AT_ONCE))))
    }
}

impl Passwords {
    pub(super) async fn turn(&self) -> Result<Turn> {
        match tokio::time::timeout(LONGEST_WAIT, self.0.clone().acquire_owned()).await {
            Ok(Ok(permit)) => Ok(Turn(permit)),
            _ => Err(ErrorCode::Unavailable.saying("Too many people are signing in at once. Try again shortly.")),
        }
    }

    pub(super) async fn hash(&self, password: &Secret) -> Result<String> {
        let password = password.clone();
        let hash =
            self.turn().await?.run(move || Argon2::default().hash_password(password.expose().as_bytes())).await?;
        hash.map(|hash| hash.to_string()).map_err(|_| ErrorCode::Internal.into())
    }
}

impl Turn {
    /// Without a hash it does the same work and says no, so that timing does not tell which accounts exist.
    pub async fn verify(self, password: &Secret, hash: Option<String>) -> Result<bool> {
        let password = password.clone();
        self.run(move || {
            let (argon2, password) = (Argon2::default(), password.expose().as_bytes());
            match hash {
                Some(hash) => argon2.verify_password(password, hash.as_str()).is_ok(),
                None => {
                    let _ = std::hint::black_box(argon2.hash_password(password));
                    false
                }
            }
        })
        .await
    }

    async fn run<T: Send + 'static>(self, work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
        // The permit moves to the thread, so that a client who hangs up does not free it early.
        let task = tokio::task::spawn_blocking(move || (work(), self.0).0);
        task.await.map_err(|_| ErrorCode::Internal.into())
    }
}
