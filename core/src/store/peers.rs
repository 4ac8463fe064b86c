//! Telling the other servers on a PostgreSQL that something changed. It only saves them the wait for their next poll.

use std::time::Duration;

use futures::future::join;
use muster_model::ids::{Id, RunId};
use sqlx::PgPool;
use sqlx::postgres::PgListener;
use uuid::Uuid;

use super::Database;
use super::wakeups::Wakeups;
use crate::store::Pools;

const CHANNEL: &str = "muster";
const PAUSE: Duration = Duration::from_secs(1);
/// Under load, many changes then cost one notification.
const GATHERING: Duration = Duration::from_millis(20);
/// A notification holds at most 8,000 bytes.
const RUNS_AT_ONCE: usize = 200;

impl Wakeups {
    /// Never ends on PostgreSQL. On SQLite there are no other servers.
    pub async fn share_with_peers(&self, database: &Database) {
        if let Pools::Postgres { writers: pool, .. } = &database.pools {
            let me = Uuid::now_v7().simple().to_string();
            join(self.tell(pool, &me), self.hear(pool, &me)).await;
        }
    }

    async fn tell(&self, pool: &PgPool, me: &str) {
        loop {
            let (runs, workspaces): (Vec<_>, Vec<_>) =
                self.take_untold().await.into_iter().partition(|id| id.starts_with(RunId::PREFIX));
            // A server of 0.1.0 expects one workspace in a notification.
            for ids in workspaces.into_iter().chain(runs.chunks(RUNS_AT_ONCE).map(|runs| runs.join(" "))) {
                // If this fails, their poll covers it.
                let _ = sqlx::query("SELECT pg_notify($1, $2)")
                    .bind(CHANNEL)
                    .bind(format!("{me} {ids}"))
                    .execute(pool)
                    .await;
            }
            tokio::time::sleep(GATHERING).await;
        }
    }

    async fn hear(&self, pool: &PgPool, me: &str) {
        loop {
            if let Err(error) = self.hear_until_cut(pool, me).await {
                tracing::warn!(%error, "cannot listen for other servers' changes; polling meanwhile");
                tokio::time::sleep(PAUSE).await;
            }
        }
    }

    async fn hear_until_cut(&self, pool: &PgPool, me: &str) -> sqlx::Result<()> {
        let mut listener = PgListener::connect_with(pool).await?;
        listener.eager_reconnect(false);
        listener.listen(CHANNEL).await?;
        while let Some(notification) = listener.try_recv().await? {
            let Some((_, ids)) = notification.payload().split_once(' ').filter(|(sender, _)| *sender != me) else {
                continue;
            };
            for id in ids.split(' ').map(str::to_owned) {
                if id.starts_with(RunId::PREFIX) {
                    self.wake_watchers(&id.into())
                } else {
                    self.wake_reader(&id.into())
                }
            }
        }
        Ok(())
    }
}
