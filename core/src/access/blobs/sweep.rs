//! Removing the blobs that nothing owns: those of what was deleted, and those whose upload was cut off.

use muster_model::ids::BlobId;
use muster_model::{Result, Timestamp};

use crate::Muster;
use crate::access::{Upkeep, each_alone};
use crate::store::Query;
use crate::store::turns::Share;

/// Every table whose rows own blobs has a line here, or its files are removed within a minute.
const HAS_LOST_ITS_OWNER: &str = "
    AND NOT EXISTS (SELECT 1 FROM tasks o WHERE o.id = blobs.owner_id)
    AND NOT EXISTS (SELECT 1 FROM deleted_tasks o WHERE o.id = blobs.owner_id)
    AND NOT EXISTS (SELECT 1 FROM approvals o WHERE o.id = blobs.owner_id AND o.status = 'pending')
";
const LOOKED_AT_ONCE: i64 = 2000;
const REMOVED_AT_ONCE: i64 = 200;

/// Once this is committed nothing can own the blob, so its bytes can go outside any transaction.
pub(super) fn discard_at(time: Timestamp) -> Query {
    sql!("UPDATE blobs SET is_discarded = TRUE, owner_id = NULL, size = 0, expires_at = $1", time)
}

impl Muster {
    pub(crate) async fn sweep_blobs(&self, _: &Upkeep) -> Result<()> {
        self.discard_blobs_without_owners().await?;
        let (now, mut after, mut outcome) = (self.now(), BlobId::from(String::new()), Ok(()));
        loop {
            let due = sql!("SELECT id FROM blobs WHERE expires_at <= $1 AND id > $2 ORDER BY id", now, after);
            let due: Vec<BlobId> = due.with("LIMIT ?", REMOVED_AT_ONCE).all(&mut self.connection()).await?;
            let Some(last) = due.last().cloned() else { return outcome };
            let mut write = self.begin().await?;
            write.tx.lock("blobs").await?;
            discard_at(now).with_list("WHERE expires_at <= $1 AND id IN", &due).execute(&mut write.tx).await?;
            write.commit().await?;
            let remove = |id: BlobId| async move { self.remove_blob(&Share::default(), &id).await };
            match each_alone("removing a file", due, remove).await {
                Err(error) if error.code == muster_model::ErrorCode::Unavailable => return Err(error),
                removed => outcome = outcome.and(removed),
            }
            after = last;
        }
    }

    /// Walks the index of owners in stretches, so that no statement takes long however many files there are.
    async fn discard_blobs_without_owners(&self) -> Result<()> {
        let mut after = String::new();
        loop {
            let stretch = "SELECT MAX(owner_id) FROM
                (SELECT owner_id FROM blobs WHERE owner_id > $1 ORDER BY owner_id LIMIT $2) AS stretch";
            let last: Option<String> = sql!(stretch, after, LOOKED_AT_ONCE).one(&mut self.connection()).await?;
            let Some(last) = last else { return Ok(()) };
            let lost = |query: Query| {
                query.with("WHERE owner_id > ?", &after).with("AND owner_id <= ?", &last).then(HAS_LOST_ITS_OWNER)
            };
            if lost(sql!("SELECT 1 FROM blobs")).exists(&mut self.connection()).await? {
                let mut write = self.begin().await?;
                write.tx.lock("blobs").await?;
                lost(discard_at(self.now())).execute(&mut write.tx).await?;
                write.commit().await?;
            }
            after = last;
        }
    }
}
