//! What whoever runs the server can do without being a member. No route leads here.

use std::io::Write;

use muster_model::Result;
use muster_model::accounts::Secret;
use muster_model::audit::Verification;
use muster_model::ids::BlobId;
use muster_model::workspaces::Workspace;

use crate::store::backup::{BackupError, CopiedFiles, Progress, write_backup};
use crate::{Caller, Muster};

impl Muster {
    /// A link that creates one account and one workspace.
    pub async fn issue_setup_link(&self) -> Result<Secret> {
        self.setup_link(self.host(), false).await
    }

    /// A set-up link for a server to print as it starts. It is made, and works, only while there is no account.
    pub async fn issue_first_run_link(&self) -> Result<Option<Secret>> {
        if self.lobby(&Caller::default()).await?.has_accounts {
            return Ok(None);
        }
        self.setup_link(self.host(), true).await.map(Some)
    }

    pub async fn issue_reset_link(&self, email: &str) -> Result<Secret> {
        self.reset_link_for(self.host(), email).await
    }

    /// Removes the account's authenticator, passkeys and recovery codes.
    pub async fn clear_second_factors(&self, email: &str) -> Result<()> {
        self.clear_factors_of(self.host(), email).await
    }

    /// The new address that the account's holder has asked for, and a link that confirms it without verifying it.
    pub async fn issue_address_link(&self, email: &str) -> Result<(String, Secret)> {
        self.address_link_for(self.host(), email).await
    }

    /// Lifts all of a workspace's demands on sign-in, and logs that. Returns the workspace as it was.
    pub async fn lift_demands(&self, workspace: &str) -> Result<Workspace> {
        self.lift_demands_of(self.host(), workspace).await
    }

    /// The slugs of the workspaces that ask for single sign-on, if this server has no provider.
    pub async fn workspaces_missing_a_provider(&self) -> Result<Vec<String>> {
        if self.provider_name().is_some() { Ok(Vec::new()) } else { self.demanding_sso(self.host()).await }
    }

    /// Stops after the first workspace whose chain is broken.
    ///
    /// Each of `unseen_heads` that a chain passes through is taken out of it.
    pub async fn verify_every_audit_log(
        &self,
        unseen_heads: &mut Vec<String>,
    ) -> Result<Vec<(Workspace, Verification)>> {
        self.verify_every_chain(self.host(), unseen_heads).await
    }

    /// The database as it is at one moment, while others go on writing. Returns the number of rows.
    pub async fn back_up(&self, key: Secret, file: impl Write, progress: Progress<'_>) -> Result<u64, BackupError> {
        Ok(write_backup(self.snapshot_as_host(self.host()).await?, None, key, self.now(), file, progress).await?.0)
    }

    /// The same, followed by the files. One that is deleted before its turn comes is left out, and is not `missing`.
    pub async fn back_up_with_files(
        &self,
        key: Secret,
        file: impl Write,
        progress: Progress<'_>,
    ) -> Result<(u64, CopiedFiles), BackupError> {
        let snapshot = self.snapshot_as_host(self.host()).await?;
        let (rows, mut files) = write_backup(snapshot, Some(&self.0.files), key, self.now(), file, progress).await?;
        for batch in std::mem::take(&mut files.missing).chunks(500) {
            let still_owned = sql!("SELECT id FROM blobs WHERE owner_id IS NOT NULL").with_list("AND id IN", batch);
            files.missing.extend(still_owned.all::<BlobId>(&mut self.read_as_host(self.host())).await?);
        }
        Ok((rows, files))
    }

    /// Writes to the bucket, if there is one. The cause of a failure is logged.
    pub async fn try_the_file_store(&self) -> Result<()> {
        self.0.files.try_the_bucket().await
    }

    /// A number that grows with every change to any workspace.
    pub async fn revision(&self) -> muster_model::Result<i64> {
        sql!("SELECT CAST(COALESCE(SUM(seq), 0) AS BIGINT) FROM audit_heads")
            .one(&mut self.read_as_host(self.host()))
            .await
    }
}
