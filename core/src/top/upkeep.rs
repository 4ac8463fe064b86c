//! Work that time brings about, rather than a request. Every job is safe to run on several servers at once.

use std::time::Duration;

use futures::FutureExt;
use futures::future::{BoxFuture, join, join_all};
use muster_model::Result;
use muster_model::time::MINUTE;

use crate::Muster;
use crate::access::SESSION_LIFETIME;

const SECOND: Duration = Duration::from_secs(1);

/// How long a delivery is listed, and a repeat of it recognised.
const DELIVERY_DAYS: i64 = 30;

type Job = fn(&Muster) -> BoxFuture<'_, Result<()>>;

/// Each job, with the pause between its rounds.
const JOBS: &[(Duration, Job)] = &[
    (SECOND, |muster| muster.expire_members().boxed()),
    (SECOND, |muster| muster.expire_leases().boxed()),
    (SECOND, |muster| muster.fire_schedules().boxed()),
    (SECOND, |muster| muster.send_mail().boxed()),
    (MINUTE, |muster| muster.prune_tasks().boxed()),
    (MINUTE, |muster| muster.prune_audit_logs().boxed()),
    (MINUTE.saturating_mul(15), |muster| muster.sweep().boxed()),
];

impl Muster {
    /// Never ends. Each job keeps its own pace, so that a slow mail server delays no lease.
    pub async fn run_jobs(self) {
        let repeat = |&(pause, job): &(Duration, Job)| {
            let muster = &self;
            async move {
                loop {
                    // A failure is logged where it happens, and the next round tries again.
                    let has_failed = job(muster).await.is_err();
                    tokio::time::sleep(if has_failed { 5 * SECOND } else { pause }).await;
                }
            }
        };
        join(join_all(JOBS.iter().map(repeat).collect::<Vec<_>>()), self.keep_in_touch()).await;
    }

    /// One round of every job, in order.
    pub async fn run_jobs_once(&self) -> Result<()> {
        for (_, job) in JOBS {
            job(self).await?;
        }
        Ok(())
    }

    /// Deletes rows that have run out.
    pub async fn sweep(&self) -> Result<()> {
        let now = self.now();
        let mut write = self.unaudited().await?;
        write.tx.lock("sweep").await?;
        sql!("DELETE FROM rate_hits WHERE expires_at <= $1", now).execute(&mut write.tx).await?;
        // A lease outlives its token by at most its own length, so nothing waits on these.
        sql!("DELETE FROM tokens WHERE expires_at <= $1", now).execute(&mut write.tx).await?;
        let deliveries = "DELETE FROM automation_runs WHERE at <= $1 AND automation_id IN (SELECT id FROM automations WHERE kind = 'trigger')";
        sql!(deliveries, now.days_earlier(DELIVERY_DAYS)).execute(&mut write.tx).await?;
        sql!("DELETE FROM account_links WHERE expires_at <= $1", now).execute(&mut write.tx).await?;
        sql!("DELETE FROM sessions WHERE last_used_at <= $1", now - SESSION_LIFETIME).execute(&mut write.tx).await?;
        write.commit().await
    }
}
