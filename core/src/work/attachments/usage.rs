//! How much of its quota for files a workspace has used.

use muster_model::attachments::FileUsage;
use muster_model::quotas::Quota;
use muster_model::{Permission, Result};

use crate::access::{Place, Read};
use crate::{Caller, Muster};

impl Muster {
    /// It counts what the quota counts, which includes private projects and tasks that can still be restored.
    pub async fn file_usage(&self, caller: &Caller, workspace: &str) -> Result<FileUsage> {
        let Read { mut db, actor } =
            self.read(caller, Place::Workspace(workspace), Permission::WorkspaceUpdate).await?;
        let used = "SELECT CAST(COALESCE(SUM(size), 0) AS BIGINT) FROM blobs WHERE workspace_id = $1";
        Ok(FileUsage {
            used_bytes: sql!(used, actor.workspace.id).one(&mut db).await?,
            most_bytes: self.quota(Quota::StorageMegabytes) << 20,
            most_file_bytes: self.largest_file(),
        })
    }
}
