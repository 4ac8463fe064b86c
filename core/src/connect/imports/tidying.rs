//! Deleting what imports leave: the batches of those that did not finish, and in the end their own rows.

use muster_model::Result;
use muster_model::ids::ImportId;

use super::start::TIME_TO_STORE;
use crate::Muster;
use crate::access::Upkeep;

/// An import stays for so long, and beyond that for as long as any of its tasks does.
const KEPT_DAYS: i64 = 90;
const AT_ONCE: i64 = 50;

impl Muster {
    pub(crate) async fn tidy_imports(&self, upkeep: &Upkeep) -> Result<()> {
        let (abandoned_at, old_at) = (self.now() - TIME_TO_STORE * 2, self.now().days_earlier(KEPT_DAYS));
        let untidy = "SELECT i.id FROM imports i WHERE (i.status IS NULL AND i.created_at <= $1)
            OR (i.ended_at IS NOT NULL AND EXISTS (SELECT 1 FROM import_batches WHERE import_id = i.id))
            OR (i.ended_at <= $2 AND NOT EXISTS (SELECT 1 FROM imported_tasks WHERE import_id = i.id))";
        let untidy: Vec<ImportId> = sql!(untidy, abandoned_at, old_at).all(&mut self.read_as_upkeep(upkeep)).await?;
        for id in untidy {
            let mut has_more = true;
            while has_more {
                let mut write = self.tidy_as_upkeep(upkeep).await?;
                let batches = "DELETE FROM import_batches WHERE import_id = $1
                               AND n IN (SELECT n FROM import_batches WHERE import_id = $1 LIMIT $2)";
                has_more = sql!(batches, id, AT_ONCE).execute(&mut write.tx).await? > 0;
                if !has_more {
                    let row = "DELETE FROM imports WHERE id = $1 AND (status IS NULL OR ended_at <= $2)
                               AND NOT EXISTS (SELECT 1 FROM imported_tasks WHERE import_id = $1)";
                    sql!(row, id, old_at).execute(&mut write.tx).await?;
                }
                write.commit().await?;
            }
        }
        Ok(())
    }
}
