//! Taking in a file, within the limit for one file and the workspace's quota.

use std::time::Duration;

use futures::StreamExt;
use muster_model::attachments::size_in_words;
use muster_model::ids::{BlobId, DecisionId, Id, WorkspaceId};
use muster_model::quotas::Quota;
use muster_model::time::MINUTE;
use muster_model::{Error, ErrorCode, Keyed, Result};
use sha2::{Digest, Sha256};

use super::sweep::discard_at;
use crate::Muster;
use crate::access::Actor;
use crate::store::files::FileStream;
use crate::store::keys::new_id;
use crate::store::turns::Share;

const MEBIBYTE: i64 = 1024 * 1024;
/// A blob without an owner is removed once its server has not been heard for this long.
const LEASE: Duration = MINUTE.saturating_mul(5);
/// A file of unknown length reserves its room in such steps.
const RESERVED_AT_ONCE: i64 = 4 * MEBIBYTE;
const START_BYTES: usize = 4096;

/// A stored file that nothing owns yet. Unless it has an owner by then, dropping this discards it.
pub(crate) struct NewBlob {
    pub id: BlobId,
    pub size: i64,
    /// In hex.
    pub sha256: String,
    /// The first few kilobytes.
    pub start: Vec<u8>,
    workspace_id: WorkspaceId,
    share: Share,
    muster: Muster,
    is_settled: bool,
}

impl Muster {
    /// The most bytes of one attachment.
    pub fn largest_file(&self) -> i64 {
        self.quota(Quota::FileMegabytes) * MEBIBYTE
    }

    /// Stores a file of at most `most_bytes` for a member who was let in to write. No transaction may be open. A file
    /// that is too large is refused before its first byte is read or, if its size is unknown, at the first too many.
    pub(crate) async fn receive_blob(&self, actor: &Actor, file: FileStream, most_bytes: i64) -> Result<NewBlob> {
        let mut blob = NewBlob {
            id: new_id(),
            size: 0,
            sha256: String::new(),
            start: Vec::new(),
            workspace_id: actor.workspace.id.clone(),
            share: actor.share(),
            muster: self.clone(),
            is_settled: false,
        };
        match Box::pin(blob.take_in(file, most_bytes)).await {
            Ok(()) => Ok(blob),
            Err(error) => {
                blob.discard_unless_owned().await;
                Err(error)
            }
        }
    }

    /// The row of an unfinished blob stays for another minute, in case a write that was cut off still lands.
    async fn discard_unowned_blob(&self, share: &Share, id: &BlobId) -> Result<()> {
        let unowned = sql!("SELECT sha256 FROM blobs WHERE id = $1 AND owner_id IS NULL", id);
        let Some(sha256) = unowned.optional::<Option<String>>(&mut self.connection()).await? else { return Ok(()) };
        let mut write = self.begin_for(share).await?;
        let at = if sha256.is_some() { self.now() } else { self.now() + MINUTE };
        discard_at(at).with("WHERE id = ? AND owner_id IS NULL", id).execute(&mut write.tx).await?;
        write.commit().await?;
        self.remove_blob(share, id).await
    }
}

impl NewBlob {
    /// Does before the answer what dropping would do some time after it. A failure is left to the sweeper.
    pub async fn discard_unless_owned(mut self) {
        let _ = self.muster.discard_unowned_blob(&self.share, &self.id).await;
        self.is_settled = true;
    }

    /// Keeps the blob while an approval is pending. A repeated request finds that its file waits there already.
    pub async fn wait_for_approval(&self, approval: &DecisionId) -> Result<()> {
        let mut write = self.muster.begin_for(&self.share).await?;
        if !sql!("SELECT 1 FROM blobs WHERE owner_id = $1", approval).exists(&mut write.tx).await? {
            super::give(&mut write.tx, &self.id, approval.as_str()).await?;
        }
        write.commit().await
    }

    async fn take_in(&mut self, FileStream { size, mut bytes }: FileStream, most_bytes: i64) -> Result<()> {
        let declared = size.map(|size| i64::try_from(size).unwrap_or(i64::MAX));
        if declared.is_some_and(|size| size > most_bytes) {
            return Err(too_large(most_bytes));
        }
        let mut reserved = self.reserve_room(declared.unwrap_or(0), declared.unwrap_or(0), true).await?;
        let mut writer = self.muster.0.files.begin_file(&self.id, size).await?;
        if let Some(upload_id) = writer.upload_id() {
            self.note_progress(reserved, Some(upload_id), None).await?;
        }
        let (mut digest, mut renewed_at) = (Sha256::new(), self.muster.now());
        while let Some(chunk) = bytes.next().await {
            let chunk = chunk?;
            self.size += chunk.len() as i64;
            if self.size > most_bytes {
                return Err(too_large(most_bytes));
            }
            if self.size > reserved || renewed_at + MINUTE <= self.muster.now() {
                let wanted = if self.size > reserved { most_bytes.min(self.size + RESERVED_AT_ONCE) } else { reserved };
                reserved = self.reserve_room(self.size.max(reserved), wanted, false).await?;
                renewed_at = self.muster.now();
            }
            self.start.extend_from_slice(&chunk[..chunk.len().min(START_BYTES - self.start.len())]);
            digest.update(&chunk);
            writer.add_bytes(chunk).await?;
        }
        writer.make_whole().await?;
        self.sha256 = hex::encode(digest.finalize());
        let noted = self.note_progress(self.size, None, Some(self.sha256.clone())).await;
        if noted.as_ref().is_err_and(|error| error.code == ErrorCode::TooSlow) {
            // The sweeper has taken the row, so nobody else would remove what has just landed.
            self.muster.0.files.remove_file(&self.id, None).await?;
        }
        noted
    }

    /// Reserves `wanted` bytes in all, or as many as are free, and returns how many. Uploads take turns at this on
    /// every server, so together they cannot pass the quota.
    async fn reserve_room(&self, needed: i64, wanted: i64, is_new: bool) -> Result<i64> {
        let quota = self.muster.quota(Quota::StorageMegabytes) * MEBIBYTE;
        let mut write = self.muster.begin_for(&self.share).await?;
        write.tx.lock(&format!("files of {}", self.workspace_id)).await?;
        let used =
            sql!("SELECT CAST(COALESCE(SUM(size), 0) AS BIGINT) FROM blobs WHERE workspace_id = $1", self.workspace_id);
        let used: i64 = used.one(&mut write.tx).await?;
        let own = sql!("SELECT size FROM blobs WHERE id = $1", self.id).optional::<i64>(&mut write.tx).await?;
        let free = quota - used + own.unwrap_or(0);
        if needed > free {
            return Err(no_room(quota));
        }
        let (size, until) = (wanted.min(free), self.muster.now() + LEASE);
        let reserve = if is_new {
            "INSERT INTO blobs (id, size, expires_at, workspace_id) VALUES ($1, $2, $3, $4)"
        } else {
            "UPDATE blobs SET size = $2, expires_at = $3 WHERE id = $1 AND workspace_id = $4 AND NOT is_discarded"
        };
        if sql!(reserve, self.id, size, until, self.workspace_id).execute(&mut write.tx).await? == 0 {
            return Err(ErrorCode::TooSlow.into());
        }
        write.commit().await.map(|()| size)
    }

    /// `size` is no more than was reserved.
    async fn note_progress(&self, size: i64, upload_id: Option<String>, sha256: Option<String>) -> Result<()> {
        let mut write = self.muster.begin_for(&self.share).await?;
        let note = "UPDATE blobs SET size = $2, upload_id = $3, sha256 = $4, expires_at = $5 WHERE id = $1 AND NOT is_discarded";
        if sql!(note, self.id, size, upload_id, sha256, self.muster.now() + LEASE).execute(&mut write.tx).await? == 0 {
            return Err(ErrorCode::TooSlow.into());
        }
        write.commit().await
    }
}

impl Drop for NewBlob {
    /// A request ends here when its client hangs up.
    fn drop(&mut self) {
        if let Some(runtime) = tokio::runtime::Handle::try_current().ok().filter(|_| !self.is_settled) {
            let (muster, share, id) = (self.muster.clone(), self.share.clone(), self.id.clone());
            runtime.spawn(async move { muster.discard_unowned_blob(&share, &id).await });
        }
    }
}

fn too_large(most_bytes: i64) -> Error {
    ErrorCode::TooLarge.saying(format!("The file is larger than {}. Send a smaller one.", size_in_words(most_bytes)))
}

fn no_room(quota: i64) -> Error {
    ErrorCode::TooLarge.saying(format!(
        "The file does not fit into this workspace's {} for files. Delete some, or ask whoever hosts Muster to raise the limit “{}”.",
        size_in_words(quota),
        Quota::StorageMegabytes.key(),
    ))
}
