//! Long work of which only one may go on at a time, on whichever server.

use std::time::Duration;

use muster_model::Result;
use muster_model::time::MINUTE;

use super::Write;
use super::rate_limit::{Bucket, Limit};
use crate::Muster;

/// A server that was killed holds its place for so long.
const LEASE: Duration = MINUTE;
const RENEWAL: Duration = Duration::from_secs(15);

/// The only place for some work in a workspace.
pub(crate) struct SolePlace(Bucket);

impl SolePlace {
    /// Takes it with the write's commit, or refuses as rate limited. `what` completes "Too many …".
    pub async fn take_with(write: &mut Write, what: &'static str) -> Result<Self> {
        let bucket = Limit::new(what, 1, LEASE).bucket(&write.muster, &[&write.actor.workspace.id.to_string()]);
        bucket.spend(&mut write.tx).await.map(|()| Self(bucket))
    }

    /// Keeps the place until `work` has ended. If the database fails meanwhile, the lease runs out by itself.
    pub async fn kept_during<T>(self, muster: &Muster, work: impl Future<Output = T>) -> T {
        let renewing = async {
            loop {
                tokio::time::sleep(RENEWAL).await;
                let _ = self.renew_place(muster).await;
            }
        };
        let outcome = tokio::select! {
            outcome = work => outcome,
            never = renewing => never,
        };
        let _ = self.leave_place(muster).await;
        outcome
    }

    async fn renew_place(&self, muster: &Muster) -> Result<()> {
        let mut write = muster.begin().await?;
        self.0.prolong(&mut write.tx, muster.now() + LEASE).await?;
        write.commit().await
    }

    async fn leave_place(&self, muster: &Muster) -> Result<()> {
        let mut write = muster.begin().await?;
        self.0.refund(&mut write.tx).await?;
        write.commit().await
    }
}
