//! The bytes of files, in a folder or an S3 bucket, each under the id of its row in `blobs`. Nothing here knows the
//! database: `access/blobs` keeps the two in step.

mod location;
mod writer;

use std::fmt::Display;
use std::io;
use std::sync::Arc;

use bytes::Bytes;
use futures::stream::{self, BoxStream};
use futures::{StreamExt, TryStreamExt};
use location::Backend;
pub use location::{Bucket, FileLocation};
use muster_model::ids::{BlobId, Id};
use muster_model::{Error, ErrorCode, Result};
use object_store::multipart::MultipartStore;
use object_store::path::Path;
use object_store::{GetOptions, GetRange, GetResultPayload, ObjectStoreExt, PutPayload};
use tokio::io::AsyncSeekExt;
use tokio::sync::{OnceCell, Semaphore};
use tokio_util::io::ReaderStream;
pub(crate) use writer::FileWriter;

/// How much of a file on disk is read at once.
const CHUNK_BYTES: usize = 64 * 1024;

/// A file on its way in or out. It is never in memory as a whole.
pub struct FileStream {
    /// Unknown for a chunked upload.
    pub size: Option<u64>,
    pub bytes: BoxStream<'static, Result<Bytes>>,
}

impl From<Vec<u8>> for FileStream {
    fn from(bytes: Vec<u8>) -> Self {
        Self { size: Some(bytes.len() as u64), bytes: stream::iter([Ok(Bytes::from(bytes))]).boxed() }
    }
}

/// Clones share everything.
#[derive(Clone)]
pub(crate) struct FileStore {
    location: Arc<FileLocation>,
    /// Made at its first use, so that a server without files needs no folder, and starts while its bucket is down.
    backend: Arc<OnceCell<Backend>>,
    parts_in_memory: Arc<Semaphore>,
}

impl FileStore {
    pub fn new(location: FileLocation) -> Self {
        let parts_in_memory = Arc::new(Semaphore::new(writer::PARTS_IN_MEMORY));
        Self { location: Arc::new(location), backend: Arc::default(), parts_in_memory }
    }

    /// The file from the byte `offset` on, with the size of all of it. It is `None` if there is no such file.
    pub async fn fetch_file(&self, id: &BlobId, offset: u64) -> Result<Option<FileStream>> {
        if self.location.holds_nothing() {
            return Ok(None);
        }
        let options = GetOptions { range: (offset > 0).then_some(GetRange::Offset(offset)), ..Default::default() };
        let found = match self.backend().await?.objects().get_opts(&self.key_of(id), options).await {
            Err(object_store::Error::NotFound { .. }) => return Ok(None),
            found => found.map_err(|cause| self.failure(cause))?,
        };
        let (size, store) = (Some(found.meta.size), self.clone());
        let bytes = match found.payload {
            GetResultPayload::File(file, _) => {
                let mut file = tokio::fs::File::from_std(file);
                file.seek(io::SeekFrom::Start(offset)).await.map_err(|cause| self.failure(cause))?;
                ReaderStream::with_capacity(file, CHUNK_BYTES).map_err(move |cause| store.failure(cause)).boxed()
            }
            GetResultPayload::Stream(bytes) => bytes.map_err(move |cause| store.failure(cause)).boxed(),
        };
        Ok(Some(FileStream { size, bytes }))
    }

    /// Removes the file and whatever an unfinished upload of it has left. It is no failure if there is neither.
    pub async fn remove_file(&self, id: &BlobId, upload_id: Option<String>) -> Result<()> {
        if self.location.holds_nothing() {
            return Ok(());
        }
        let (backend, key) = (self.backend().await?, self.key_of(id));
        match (backend, upload_id) {
            (Backend::Disk(disk), _) => {
                let path = disk.path_to_filesystem(&key).map_err(|cause| self.failure(cause))?;
                self.off_the_runtime(move || remove_drafts_of(&path)).await?;
            }
            // Stores differ in how they refuse an id that is over, or another bucket's. An outage fails the next step.
            (Backend::Bucket(bucket), Some(upload_id)) => match bucket.abort_multipart(&key, &upload_id).await {
                Ok(()) | Err(object_store::Error::NotFound { .. }) => {}
                Err(cause) => tracing::warn!(cause = self.told(cause), "an unfinished upload could not be aborted"),
            },
            (Backend::Bucket(_), None) => {}
        }
        match backend.objects().delete(&key).await {
            Ok(()) | Err(object_store::Error::NotFound { .. }) => Ok(()),
            Err(cause) => Err(self.failure(cause)),
        }
    }

    /// Writes an empty object to a bucket and deletes it, so that a wrong setting is logged before anyone uploads.
    pub async fn try_the_bucket(&self) -> Result<()> {
        let FileLocation::Bucket(settings) = &*self.location else { return Ok(()) };
        let (objects, key) = (self.backend().await?.objects(), Path::from(format!("{}/probe", settings.prefix)));
        objects.put(&key, PutPayload::default()).await.map_err(|cause| self.failure(cause))?;
        objects.delete(&key).await.map_err(|cause| self.failure(cause))
    }

    async fn backend(&self) -> Result<&Backend> {
        let location = self.location.clone();
        self.backend.get_or_try_init(|| self.off_the_runtime(move || location.backend())).await
    }

    /// An id ends in random digits, which spread the files over 256 folders.
    fn key_of(&self, id: &BlobId) -> Path {
        let (id, prefix) = (id.as_str(), self.location.prefix());
        let folder = id.get(id.len().saturating_sub(2)..).unwrap_or_default();
        Path::from(format!("{prefix}/{folder}/{id}"))
    }

    async fn off_the_runtime<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> io::Result<T> + Send + 'static,
    ) -> Result<T> {
        let outcome = tokio::task::spawn_blocking(work).await.map_err(|cause| self.failure(cause))?;
        outcome.map_err(|cause| self.failure(cause))
    }

    /// The cause is for the host, so it goes to the log alone.
    fn failure(&self, cause: impl Display) -> Error {
        tracing::error!(cause = self.told(cause), "the file store failed");
        ErrorCode::Unavailable
            .saying("Muster cannot reach its files. Try again shortly, and tell whoever hosts it if this goes on.")
    }

    /// A bucket's refusal may quote the request, with its key and signature. Its code says enough.
    fn told(&self, cause: impl Display) -> String {
        let text = cause.to_string();
        let Some((start, document)) = text.split_once('<') else { return text };
        let code = document.split_once("Code>").and_then(|(_, rest)| rest.split('<').next());
        format!("{start}{}", code.unwrap_or_default())
    }
}

/// `object_store` writes to the file's name with `#` and a number, and renames that when it is whole.
fn remove_drafts_of(path: &std::path::Path) -> io::Result<()> {
    let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { return Ok(()) };
    let start = format!("{}#", name.to_string_lossy());
    let remove_all = || -> io::Result<()> {
        for entry in std::fs::read_dir(folder)? {
            let entry = entry?;
            if entry.file_name().to_string_lossy().starts_with(&start) {
                std::fs::remove_file(entry.path())?;
            }
        }
        Ok(())
    };
    match remove_all() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        outcome => outcome,
    }
}
