//! Sliding-window limits, kept in the database so that they hold across restarts and servers.

use std::time::Duration;

use muster_model::time::{DAY, HOUR, MINUTE};
use muster_model::{ErrorCode, Result, Timestamp};
use uuid::Uuid;

use crate::Muster;
use crate::store::{Connection, Transaction};

const QUARTER_HOUR: Duration = MINUTE.saturating_mul(15);

pub(crate) const FAILED_SIGN_INS: Limit = Limit::new("failed sign-ins", 10, QUARTER_HOUR);
pub(crate) const FAILED_SIGN_INS_PER_ADDRESS: Limit =
    Limit::new("failed sign-ins from your network", 100, QUARTER_HOUR);
pub(crate) const WRONG_CODES: Limit = Limit::new("wrong codes for this account", 10, QUARTER_HOUR);
pub(crate) const WRONG_CODES_A_DAY: Limit = Limit::new("wrong codes from the authenticator today", 30, DAY);
pub(crate) const REFUSED_ANSWERS: Limit = Limit::new("refused single sign-ons from your network", 100, QUARTER_HOUR);
pub(crate) const WORKSPACE_INVITATIONS: Limit = Limit::new("invitations to this workspace", 2000, HOUR);
pub(crate) const PROVISIONED_INVITATIONS: Limit =
    Limit::new("invitations through SCIM", 40_000, HOUR.saturating_mul(24));
pub(crate) const PROJECT_INVITATIONS: Limit = Limit::new("invitations to this project", 10, HOUR);
pub(crate) const ACCESS_REQUESTS: Limit = Limit::new("requests for access", 20, HOUR);
pub(crate) const OPEN_JOINS: Limit = Limit::new("joins from your network", 5, HOUR);
pub(crate) const ADDRESS_CHANGES: Limit = Limit::new("changes of address", 5, HOUR);
pub(crate) const MAILED_LINKS: Limit = Limit::new("links for this address", 5, HOUR);
pub(crate) const MAILED_LINKS_PER_ADDRESS: Limit = Limit::new("links asked for from your network", 30, HOUR);
pub(crate) const DELIVERIES: Limit = Limit::new("deliveries to this trigger", 120, MINUTE);
pub(crate) const LOGGED_SKIPS: Limit = Limit::new("skipped deliveries", 60, QUARTER_HOUR);
pub(crate) const WEBHOOK_TESTS: Limit = Limit::new("tests of webhooks", 30, MINUTE);
pub(crate) const RESENT_DELIVERIES: Limit = Limit::new("deliveries sent again", 120, MINUTE);
pub(crate) const LOGGED_REFUSALS: Limit = Limit::new("refusals", 20, QUARTER_HOUR);

#[derive(Clone, Copy)]
pub(crate) struct Limit {
    /// Completes "Too many …", and keeps the limit's buckets apart from those of others.
    what: &'static str,
    most: i64,
    window: Duration,
}

/// One limit, for one subject, at one moment.
pub(crate) struct Bucket {
    limit: Limit,
    name: String,
    hit_id: String,
    now: Timestamp,
}

impl Limit {
    pub const fn new(what: &'static str, most: i64, window: Duration) -> Self {
        Self { what, most, window }
    }

    pub fn bucket(self, muster: &Muster, subject: &[&str]) -> Bucket {
        // The subject is hashed, because people type passwords into the address field.
        let name = muster.keys().sign(self.what, subject);
        Bucket { limit: self, name, hit_id: Uuid::now_v7().simple().to_string(), now: muster.now() }
    }
}

impl Bucket {
    /// Refuses if the bucket is full. Takes no lock and counts nothing.
    pub async fn check(&self, db: &mut Connection) -> Result<()> {
        let frees_at: Option<Timestamp> = sql!(
            "SELECT expires_at FROM rate_hits WHERE bucket = $1 AND expires_at > $2
             ORDER BY expires_at DESC LIMIT 1 OFFSET $3",
            self.name,
            self.now,
            self.limit.most - 1,
        )
        .optional(db)
        .await?;
        let Some(frees_at) = frees_at else { return Ok(()) };

        let seconds = u32::try_from(frees_at.seconds_since(self.now) + 1).unwrap_or(u32::MAX);
        let wait = match seconds.div_ceil(60) {
            _ if (2..60).contains(&seconds) => format!("{seconds} seconds"),
            _ if seconds == 1 => "a second".to_owned(),
            1 => "a minute".to_owned(),
            minutes => format!("{minutes} minutes"),
        };
        let mut error = ErrorCode::RateLimited.saying(format!("Too many {}. Try again in {wait}.", self.limit.what));
        error.details.retry_after = Some(seconds);
        Err(error)
    }

    pub async fn spend(&self, tx: &mut Transaction) -> Result<()> {
        tx.lock(&self.name).await?;
        self.check(tx).await?;
        let expires_at = self.now + self.limit.window;
        sql!("INSERT INTO rate_hits (id, bucket, expires_at) VALUES ($1, $2, $3)", self.hit_id, self.name, expires_at)
            .execute(tx)
            .await
            .map(drop)
    }

    /// Forgets everything that was counted.
    pub async fn empty(&self, tx: &mut Transaction) -> Result<()> {
        sql!("DELETE FROM rate_hits WHERE bucket = $1", self.name).execute(tx).await.map(drop)
    }

    /// Lets what [`Self::spend`] counted last until `end`.
    pub(super) async fn prolong(&self, tx: &mut Transaction, end: Timestamp) -> Result<()> {
        sql!("UPDATE rate_hits SET expires_at = $2 WHERE id = $1", self.hit_id, end).execute(tx).await.map(drop)
    }

    /// Takes back what [`Self::spend`] counted.
    pub async fn refund(&self, tx: &mut Transaction) -> Result<()> {
        sql!("DELETE FROM rate_hits WHERE id = $1", self.hit_id).execute(tx).await.map(drop)
    }
}
