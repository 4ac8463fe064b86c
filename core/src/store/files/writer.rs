//! Storing one file as its bytes come. It appears whole or not at all.

use std::io;

use bytes::Bytes;
use muster_model::ids::BlobId;
use muster_model::{ErrorCode, Result};
use object_store::aws::AmazonS3;
use object_store::multipart::{MultipartStore, PartId};
use object_store::path::Path;
use object_store::{MultipartUpload, ObjectStoreExt, PutPayload};
use tokio::fs::File;
use tokio::io::{AsyncReadExt, AsyncSeekExt, AsyncWriteExt};

use super::{Backend, CHUNK_BYTES, FileStore};

/// The smallest part that S3 takes.
const PART_BYTES: usize = 5 * 1024 * 1024;
/// A part must be in memory to be signed and sent. So many are, however many uploads are under way.
pub(super) const PARTS_IN_MEMORY: usize = 3;

/// Whoever drops this unfinished must call [`FileStore::remove_file`] with its `upload_id`.
pub(crate) struct FileWriter {
    store: FileStore,
    target: Target,
}

enum Target {
    Disk(Box<dyn MultipartUpload>),
    Bucket(Box<InParts>),
}

struct InParts {
    bucket: AmazonS3,
    key: Path,
    /// A file that is known to fit into one part is sent in one request, and has none.
    upload_id: Option<String>,
    sent: Vec<PartId>,
    /// The next part gathers here, so that a slow sender holds no memory. It has no name, so a kill leaves nothing.
    spool: File,
    spooled: usize,
}

impl FileStore {
    pub async fn begin_file(&self, id: &BlobId, size: Option<u64>) -> Result<FileWriter> {
        let key = self.key_of(id);
        let target = match self.backend().await? {
            Backend::Disk(disk) => Target::Disk(disk.put_multipart(&key).await.map_err(|cause| self.failure(cause))?),
            Backend::Bucket(bucket) => {
                let mut spool = File::from_std(self.off_the_runtime(tempfile::tempfile).await?);
                spool.set_max_buf_size(CHUNK_BYTES);
                let upload_id = match size {
                    Some(size) if size <= PART_BYTES as u64 => None,
                    _ => Some(bucket.create_multipart(&key).await.map_err(|cause| self.failure(cause))?),
                };
                let bucket = bucket.clone();
                Target::Bucket(Box::new(InParts { bucket, key, upload_id, sent: Vec::new(), spool, spooled: 0 }))
            }
        };
        Ok(FileWriter { store: self.clone(), target })
    }
}

impl FileWriter {
    pub fn upload_id(&self) -> Option<String> {
        if let Target::Bucket(parts) = &self.target { parts.upload_id.clone() } else { None }
    }

    pub async fn add_bytes(&mut self, mut bytes: Bytes) -> Result<()> {
        let store = &self.store;
        match &mut self.target {
            Target::Disk(draft) => draft.put_part(bytes.into()).await.map_err(|cause| store.failure(cause)),
            Target::Bucket(parts) => {
                while !bytes.is_empty() {
                    if parts.spooled == PART_BYTES {
                        parts.send_part(store).await?;
                    }
                    let piece = bytes.split_to(bytes.len().min(PART_BYTES - parts.spooled));
                    parts.spool.write_all(&piece).await.map_err(|cause| store.failure(cause))?;
                    parts.spooled += piece.len();
                }
                Ok(())
            }
        }
    }

    /// Once this returns, the file survives a crash.
    pub async fn make_whole(self) -> Result<()> {
        let Self { store, target } = self;
        match target {
            Target::Disk(mut draft) => draft.complete().await.map(drop).map_err(|cause| store.failure(cause)),
            Target::Bucket(parts) => (*parts).send_the_rest(&store).await,
        }
    }
}

impl InParts {
    async fn send_part(&mut self, store: &FileStore) -> Result<()> {
        let upload_id = self.upload_id.clone().ok_or(ErrorCode::Internal)?;
        let _room = store.parts_in_memory.acquire().await;
        let part = self.empty_the_spool().await.map_err(|cause| store.failure(cause))?;
        let sent = self.bucket.put_part(&self.key, &upload_id, self.sent.len(), part).await;
        self.sent.push(sent.map_err(|cause| store.failure(cause))?);
        Ok(())
    }

    async fn send_the_rest(mut self, store: &FileStore) -> Result<()> {
        if let Some(upload_id) = self.upload_id.clone() {
            if self.spooled > 0 {
                self.send_part(store).await?;
                let whole = self.bucket.complete_multipart(&self.key, &upload_id, self.sent).await;
                return whole.map(drop).map_err(|cause| store.failure(cause));
            }
            // The file is empty, and not every store takes an empty part.
            self.bucket.abort_multipart(&self.key, &upload_id).await.map_err(|cause| store.failure(cause))?;
        }
        let _room = store.parts_in_memory.acquire().await;
        let whole = self.empty_the_spool().await.map_err(|cause| store.failure(cause))?;
        self.bucket.put(&self.key, whole).await.map(drop).map_err(|cause| store.failure(cause))
    }

    /// The part is read in small pieces, which the allocator reuses more readily than one large one.
    async fn empty_the_spool(&mut self) -> io::Result<PutPayload> {
        self.spool.flush().await?;
        self.spool.rewind().await?;
        let mut pieces = Vec::new();
        while self.spooled > 0 {
            let mut piece = vec![0; self.spooled.min(CHUNK_BYTES)];
            self.spool.read_exact(&mut piece).await?;
            self.spooled -= piece.len();
            pieces.push(Bytes::from(piece));
        }
        self.spool.rewind().await?;
        Ok(pieces.into_iter().collect())
    }
}
