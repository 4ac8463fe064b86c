//! argon2id and the judging of new passwords, off the async threads. Each hash takes 19 MiB, so only a few run at once.

use std::sync::Arc;
use std::time::Duration;

use argon2::password_hash::phc::{Output, PasswordHash, Salt};
use argon2::{Algorithm, Argon2, Block, Params, Version};
use muster_model::accounts::Secret;
use muster_model::{ErrorCode, Result};
use subtle::ConstantTimeEq;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::text::guessable;
use crate::text::input::Form;
use crate::{Caller, Muster};

const MOST_AT_ONCE: usize = 4;
const LONGEST_QUEUE: usize = 256;
const LONGEST_WAIT: Duration = Duration::from_secs(20);

/// Just over 32 MiB. Up to that size glibc keeps freed memory for reuse, once per thread, and a few sign-ins would
/// leave an idle server holding over 100 MB. A larger allocation goes back to the system, and its unused part is
/// never touched.
const BLOCKS_TO_RESERVE: usize = 33 * 1024;

pub(crate) struct Passwords {
    turns: Arc<Semaphore>,
    queue: Semaphore,
}

/// Permission to compute one hash now.
pub(super) struct Turn(OwnedSemaphorePermit);

impl Default for Passwords {
    fn default() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        // One core is left for everything else.
        Self {
            turns: Arc::new(Semaphore::new((cores - 1).clamp(1, MOST_AT_ONCE))),
            queue: Semaphore::new(LONGEST_QUEUE),
        }
    }
}

impl Passwords {
    pub(super) async fn turn(&self) -> Result<Turn> {
        let crowded = || ErrorCode::Unavailable.saying("Too many people are signing in at once. Try again shortly.");
        let _place = self.queue.try_acquire().map_err(|_| crowded())?;
        let turn = tokio::time::timeout(LONGEST_WAIT, self.turns.clone().acquire_owned()).await;
        turn.ok().and_then(Result::ok).map(Turn).ok_or_else(crowded)
    }

    pub(super) async fn hash(&self, password: &Secret) -> Result<String> {
        let password = password.clone();
        self.turn().await?.run(move || new_hash(&password)).await?.ok_or_else(|| ErrorCode::Internal.into())
    }
}

impl Muster {
    /// Pages also refuse a password that is easy to guess for whoever knows the name and the address.
    pub(super) async fn check_new_password(
        &self,
        caller: &Caller,
        form: &mut Form,
        (field, password): (&str, &Secret),
        (name, email): (&str, &str),
    ) -> Result<()> {
        form.password(field, password);
        if caller.is_from_a_page && !form.has_rejected(field) {
            let (password, name, email) = (password.clone(), name.to_owned(), email.to_owned());
            let judge = move || guessable::objection_to(password.expose(), &name, &email);
            if let Some(objection) = self.0.passwords.turn().await?.run(judge).await? {
                form.reject(field, objection);
            }
        }
        Ok(())
    }
}

impl Turn {
    /// Without a hash it does the same work and says no, so that timing does not tell which accounts exist.
    pub async fn verify(self, password: &Secret, hash: Option<String>) -> Result<bool> {
        let password = password.clone();
        self.run(move || match hash {
            Some(hash) => fits(&password, &hash) == Some(true),
            None => {
                std::hint::black_box(new_hash(&password));
                false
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

/// In the PHC string format, which carries the salt and the parameters.
fn new_hash(password: &Secret) -> Option<String> {
    let mut salt = [0; Salt::RECOMMENDED_LENGTH];
    getrandom::fill(&mut salt).ok()?;
    let hash = PasswordHash {
        algorithm: Algorithm::Argon2id.ident(),
        version: Some(Version::V0x13.into()),
        params: Params::DEFAULT.try_into().ok()?,
        salt: Some(Salt::new(&salt).ok()?),
        hash: Some(derive(password, &salt, Params::DEFAULT)?),
    };
    Some(hash.to_string())
}

fn fits(password: &Secret, hash: &str) -> Option<bool> {
    let stored = PasswordHash::new(hash).ok()?;
    let derived = derive(password, stored.salt.as_ref()?, Params::try_from(&stored).ok()?)?;
    Some(derived.as_bytes().ct_eq(stored.hash?.as_bytes()).into())
}

fn derive(password: &Secret, salt: &[u8], params: Params) -> Option<Output> {
    let mut memory = Vec::with_capacity(BLOCKS_TO_RESERVE);
    memory.resize(params.block_count(), Block::default());
    let mut output = vec![0; params.output_len().unwrap_or(Params::DEFAULT_OUTPUT_LEN)];
    let argon2 = Argon2::new(Algorithm::Argon2id, Version::V0x13, params);
    argon2.hash_password_into_with_memory(password.expose().as_bytes(), salt, &mut output, &mut memory).ok()?;
    Output::new(&output).ok()
}

#[cfg(test)]
mod tests {
    use argon2::password_hash::{PasswordHasher, PasswordVerifier};

    use super::*;

    #[test]
    fn hashes_are_those_that_the_library_makes_and_accepts() {
        let (right, wrong) = (Secret::from("the right password"), Secret::from("the wrong password"));
        let ours = new_hash(&right).unwrap();
        assert!(Argon2::default().verify_password(right.expose().as_bytes(), ours.as_str()).is_ok());
        assert_ne!(new_hash(&right).unwrap(), ours);

        let theirs = Argon2::default().hash_password(right.expose().as_bytes()).unwrap().to_string();
        assert_eq!((fits(&right, &theirs), fits(&wrong, &theirs)), (Some(true), Some(false)));
    }
}
