//! Keeping the file store in step with the database, for any feature that keeps a file.
//!
//! ```text
//! let blob = muster.receive_blob(&actor, file, most_bytes).await?;   // with no transaction open
//! blobs::give(&mut write.tx, &blob.id, owner_id).await?;             // in the write that makes its owner
//! let file = muster.open_blob(&blob_id, 0).await?;                   // after checking the reader's rights
//! ```
//!
//! A blob's row is made before its first byte, and deleted after its last. It lasts as long as its owner, whose table
//! must be listed in `sweep.rs`. So no deletion needs to know about files, and a kill at any point leaves no orphan.

mod receive;
mod sweep;

use muster_model::ids::BlobId;
use muster_model::{ErrorCode, Result, Timestamp};
pub(crate) use receive::NewBlob;

use crate::Muster;
use crate::store::Transaction;
use crate::store::files::FileStream;
use crate::store::turns::Share;

/// Keeps a whole blob for as long as the row `owner_id` exists.
pub(crate) async fn give(tx: &mut Transaction, id: &BlobId, owner_id: &str) -> Result<()> {
    let give =
        "UPDATE blobs SET owner_id = $2, expires_at = NULL WHERE id = $1 AND sha256 IS NOT NULL AND NOT is_discarded";
    if sql!(give, id, owner_id).execute(tx).await? == 1 { Ok(()) } else { Err(ErrorCode::TooSlow.into()) }
}

/// For a blob that goes before its owner does. Its room is free with the commit, and its bytes go soon after.
pub(crate) async fn discard(tx: &mut Transaction, id: &BlobId, now: Timestamp) -> Result<()> {
    sweep::discard_at(now).with("WHERE id = ?", id).execute(tx).await.map(drop)
}

impl Muster {
    /// The blob from the byte `offset` on, which must lie inside it. It checks no right.
    pub(crate) async fn open_blob(&self, id: &BlobId, offset: u64) -> Result<FileStream> {
        self.0.files.fetch_file(id, offset).await?.ok_or_else(|| {
            tracing::warn!(%id, "a file is not in the file store; several servers need one bucket, or one shared data folder");
            ErrorCode::NotFound.saying("This file is missing from the server's storage. Tell whoever hosts Muster.")
        })
    }

    /// Removes a discarded blob without waiting for the sweeper, which still does it if this fails.
    pub(crate) async fn remove_blob(&self, share: &Share, id: &BlobId) -> Result<()> {
        let discarded = sql!("SELECT upload_id FROM blobs WHERE id = $1 AND is_discarded", id);
        let Some(upload_id) = discarded.optional::<Option<String>>(&mut self.connection()).await? else {
            return Ok(());
        };
        self.0.files.remove_file(id, upload_id).await?;
        let mut write = self.begin_for(share).await?;
        sql!("DELETE FROM blobs WHERE id = $1 AND expires_at <= $2", id, self.now()).execute(&mut write.tx).await?;
        write.commit().await
    }
}
