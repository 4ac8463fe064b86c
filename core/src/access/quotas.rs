//! Refusing to create one more of something than the host allows.

use muster_model::Result;
use muster_model::quotas::Quota;

use crate::Muster;
use crate::access::Write;
use crate::store::{Connection, Query};

impl Muster {
    pub(crate) fn quota(&self, quota: Quota) -> i64 {
        self.0.quotas.get(quota)
    }

    /// `existing` selects a row for each that there is. The lock of their parent must be held.
    pub(crate) async fn check_room(
        &self,
        db: &mut Connection,
        quota: Quota,
        field: &str,
        existing: Query,
    ) -> Result<()> {
        let last_allowed = existing.with("LIMIT 1 OFFSET ?", self.quota(quota) - 1);
        if last_allowed.rows(db).await?.is_empty() { Ok(()) } else { Err(self.0.quotas.refusal(quota, field)) }
    }
}

impl Write {
    pub async fn check_room(&mut self, quota: Quota, field: &str, existing: Query) -> Result<()> {
        self.muster.check_room(&mut self.tx, quota, field, existing).await
    }
}
