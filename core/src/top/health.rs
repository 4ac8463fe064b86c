//! What a monitor asks of a server.

use std::time::Duration;

use muster_model::Result;
use tokio::sync::Mutex;
use tokio::time::Instant;

use super::upkeep::MAIL;
use crate::{DeliveryCounts, Muster, store};

/// More than an ordinary change writes, so that a disk too full for one is too full for this.
const PROBE_BYTES: usize = 128 * 1024;
/// Anyone may ask, so a write that worked is believed for this long, unless another call has failed since.
const PROBE_INTERVAL: Duration = Duration::from_secs(10);

/// When a write last worked, and the number of outages up to then.
#[derive(Default)]
pub(crate) struct LastProbe(Mutex<Option<(Instant, u64)>>);

pub struct Vitals {
    /// Open sockets and waiting calls.
    pub listeners: usize,
    pub database_outages: u64,
    /// `None` if the database does not answer.
    pub mail_waiting: Option<i64>,
    pub deliveries: DeliveryCounts,
}

impl Muster {
    /// Whether the database can be read and written.
    pub async fn ready(&self) -> Result<()> {
        sql!("SELECT COUNT(*) FROM settings").one::<i64>(&mut self.read_as_host(self.host())).await?;
        let (mut last, outages) = (self.0.last_probe.0.lock().await, store::outages());
        if last.is_some_and(|(at, outages_then)| at.elapsed() < PROBE_INTERVAL && outages_then == outages) {
            return Ok(());
        }
        let fill =
            "INSERT INTO settings (name, value) VALUES ('probe', $1) ON CONFLICT (name) DO UPDATE SET value = $1";
        for statement in [sql!(fill, "x".repeat(PROBE_BYTES)), sql!("DELETE FROM settings WHERE name = 'probe'")] {
            let mut write = self.write_as_host(self.host()).await?;
            statement.execute(&mut write.tx).await?;
            write.commit().await?;
        }
        *last = Some((Instant::now(), outages));
        Ok(())
    }

    pub async fn vitals(&self) -> Vitals {
        let mail_waiting = async {
            let (mut db, kinds) = (self.read_as_host(self.host()), Vec::from_iter(MAIL.iter().map(|kind| kind.name)));
            let released: i64 = sql!("SELECT COUNT(*) FROM outbox").one(&mut db).await?;
            store::jobs::count(&mut db, &kinds).await.map(|jobs| jobs + released)
        };
        Vitals {
            mail_waiting: mail_waiting.await.ok(),
            deliveries: self.count_deliveries(self.host()).await,
            listeners: self.0.hub.listener_count(),
            database_outages: store::outages(),
        }
    }
}
