//! Work that a change leaves for later. A job is enqueued in the transaction that causes it, so both happen or neither.
//!
//! An attempt happens at least once: a server that dies during one leaves it to be made again when its lease ends.

#[cfg(test)]
mod tests;

use std::time::Duration;

use futures::future::BoxFuture;
use futures::{FutureExt, StreamExt, stream};
use muster_model::{Error, ErrorCode, Result, Timestamp};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Unaudited, Upkeep};
use crate::store::Transaction;
use crate::store::jobs::{Claim, JobTerms};
use crate::{Muster, store};

/// Some mail providers allow only three connections at once.
const AT_ONCE: usize = 2;
/// How many of one kind are run before looking whether one of a more urgent kind has come.
const BATCH: i64 = 20;

/// A job is stored as JSON under its kind, so both are released formats: add only fields that have a default.
pub(crate) trait Job: Serialize + DeserializeOwned + Send + Sync + 'static {
    const KIND: &'static str;
    /// Longer than any attempt takes.
    const LEASE: Duration;
    /// The cause that [`Self::conclude`] is given if the job's time ran out before it was attempted.
    const TOO_LATE: &'static str = "it could not be done in time";

    /// The part that may be slow or talk to another system. No transaction is open meanwhile.
    fn attempt(&self, muster: &Muster, upkeep: &Upkeep) -> impl Future<Output = Result<(), Setback>> + Send;

    /// Writes down how an attempt ended, under the lock of the job's workspace. It commits together with the job's own
    /// row, so it happens once for each attempt, and not at all for a job that was withdrawn meanwhile.
    fn conclude(&self, _write: &mut Unaudited, _fate: &Fate) -> impl Future<Output = Result<()>> + Send {
        async { Ok(()) }
    }
}

/// Why an attempt failed. The cause is logged, so it must hold no secret.
pub(crate) struct Setback {
    pub cause: String,
    /// Another attempt would fail in the same way.
    pub is_final: bool,
}

pub(crate) enum Fate {
    Done,
    Retrying { cause: String },
    GivenUp { cause: String },
}

/// A [`Job`] type as a value, so that several can stand in a list.
pub(crate) struct JobKind {
    pub name: &'static str,
    run: for<'a> fn(&'a Muster, &'a Upkeep, String) -> BoxFuture<'a, Result<()>>,
}

impl JobKind {
    pub const fn of<J: Job>() -> Self {
        Self { name: J::KIND, run: |muster, upkeep, id| muster.run_job::<J>(upkeep, id).boxed() }
    }
}

impl From<Error> for Setback {
    fn from(error: Error) -> Self {
        Self { cause: error.message, is_final: false }
    }
}

impl Muster {
    pub(crate) async fn enqueue<J: Job>(&self, tx: &mut Transaction, job: &J, terms: JobTerms<'_>) -> Result<()> {
        let payload = serde_json::to_string(job).map_err(|_| ErrorCode::Internal)?;
        store::jobs::insert(tx, J::KIND, &payload, terms, self.now()).await
    }

    /// Tries each due job of these kinds once. A kind overtakes those that follow it in the list. Jobs of other kinds
    /// are left alone, for the servers that know them.
    pub(crate) async fn run_due_jobs(&self, upkeep: &Upkeep, kinds: &[JobKind]) -> Result<()> {
        let began = self.now();
        while let Some((kind, ids)) = self.next_batch(upkeep, kinds, began).await? {
            let runs: Vec<_> = ids.into_iter().map(|id| (kind.run)(self, upkeep, id)).collect();
            let outcomes: Vec<_> = stream::iter(runs).buffer_unordered(AT_ONCE).collect().await;
            outcomes.into_iter().collect::<Result<()>>()?;
        }
        Ok(())
    }

    async fn next_batch<'a>(
        &self,
        upkeep: &Upkeep,
        kinds: &'a [JobKind],
        began: Timestamp,
    ) -> Result<Option<(&'a JobKind, Vec<String>)>> {
        let mut db = self.read_as_upkeep(upkeep);
        for kind in kinds {
            let ids = store::jobs::due(&mut db, kind.name, began, self.now(), BATCH).await?;
            if !ids.is_empty() {
                return Ok(Some((kind, ids)));
            }
        }
        Ok(None)
    }

    /// Fails only if the queue itself cannot be written. Whatever is wrong with the job is the job's own failure.
    async fn run_job<J: Job>(&self, upkeep: &Upkeep, id: String) -> Result<()> {
        let mut write = self.tidy_as_upkeep(upkeep).await?;
        let Some(claim) = Claim::take(&mut write.tx, id, self.now(), J::LEASE).await? else { return Ok(()) };
        write.commit().await?;

        let job = serde_json::from_str::<J>(&claim.payload).ok();
        let outcome = match &job {
            _ if claim.give_up_at <= self.now() => Err(Setback { cause: J::TOO_LATE.into(), is_final: true }),
            Some(job) => job.attempt(self, upkeep).await,
            // A newer server may be able to read it.
            None => Err(Setback { cause: "it cannot be read".into(), is_final: false }),
        };
        let next_try = claim.next_try(self.now()).filter(|_| outcome.as_ref().is_err_and(|setback| !setback.is_final));
        let fate = match outcome {
            Ok(()) => Fate::Done,
            Err(Setback { cause, .. }) => {
                tracing::warn!(job = claim.id, kind = J::KIND, attempts = claim.attempts, cause, "a job failed");
                if next_try.is_some() { Fate::Retrying { cause } } else { Fate::GivenUp { cause } }
            }
        };
        match self.end_attempt(upkeep, &claim, job.as_ref(), &fate, next_try).await {
            // Otherwise an attempt that succeeded would be repeated after every lease.
            Err(error) if error.code != ErrorCode::Unavailable => {
                tracing::warn!(job = claim.id, kind = J::KIND, "how a job ended could not be written down");
                self.end_attempt::<J>(upkeep, &claim, None, &fate, next_try).await
            }
            ended => ended,
        }
    }

    async fn end_attempt<J: Job>(
        &self,
        upkeep: &Upkeep,
        claim: &Claim,
        job: Option<&J>,
        fate: &Fate,
        next_try: Option<Timestamp>,
    ) -> Result<()> {
        let mut write = self.tidy_as_upkeep(upkeep).await?;
        if let Some(workspace_id) = &claim.workspace_id {
            write.lock_workspace(workspace_id).await?;
        }
        let is_still_ours = match fate {
            Fate::Done => claim.finish(&mut write.tx).await?,
            Fate::Retrying { .. } | Fate::GivenUp { .. } => claim.fail(&mut write.tx, next_try).await?,
        };
        if let Some(job) = job.filter(|_| is_still_ours) {
            job.conclude(&mut write, fate).await?;
        }
        write.commit().await
    }
}
