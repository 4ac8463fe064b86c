//! Temporary files, which keep memory flat however large an import is. They have no name, so a kill leaves none behind.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};

use futures::StreamExt;
use muster_model::{Error, ErrorCode, Result};
use serde::Serialize;
use tokio::io::AsyncWriteExt;

use crate::store::files::FileStream;

/// Where a value lies in a [`Spool`].
#[derive(Clone, Copy)]
pub(super) struct Extent {
    start: u64,
    pub bytes: usize,
}

/// Values as JSON. All are written before the first is read, and every method blocks.
pub(super) struct Spool {
    file: BufWriter<File>,
    length: u64,
}

impl Spool {
    pub fn new() -> Result<Self> {
        Ok(Self { file: BufWriter::new(tempfile::tempfile().map_err(no_room)?), length: 0 })
    }

    pub fn put_json(&mut self, value: &impl Serialize) -> Result<Extent> {
        let json = serde_json::to_vec(value).map_err(|_| ErrorCode::Internal)?;
        self.file.write_all(&json).map_err(no_room)?;
        let extent = Extent { start: self.length, bytes: json.len() };
        self.length += json.len() as u64;
        Ok(extent)
    }

    pub fn json_at(&mut self, extent: Extent) -> Result<String> {
        let mut json = vec![0; extent.bytes];
        self.file.seek(SeekFrom::Start(extent.start)).map_err(no_room)?;
        self.file.get_mut().read_exact(&mut json).map_err(no_room)?;
        String::from_utf8(json).map_err(|_| ErrorCode::Internal.into())
    }
}

/// Takes in a request's body, and gives it with its size. It stops as soon as there is more than `most` bytes.
pub(super) async fn receive(upload: FileStream, most: u64) -> Result<(File, usize)> {
    if upload.size.is_some_and(|size| size > most) {
        return Err(too_large(most));
    }
    let mut file = tokio::fs::File::from_std(tempfile::tempfile().map_err(no_room)?);
    let (mut body, mut size) = (upload.bytes, 0);
    while let Some(part) = body.next().await {
        let part = part?;
        size += part.len();
        if size as u64 > most {
            return Err(too_large(most));
        }
        file.write_all(&part).await.map_err(no_room)?;
    }
    file.flush().await.map_err(no_room)?;
    let mut file = file.into_std().await;
    file.rewind().map_err(no_room)?;
    Ok((file, size))
}

fn too_large(most: u64) -> Error {
    let advice = "Split it, or ask whoever hosts Muster to raise the limit “import_megabytes”.";
    ErrorCode::TooLarge.saying(format!("The file is larger than {} MB. {advice}", most >> 20))
}

fn no_room(error: io::Error) -> Error {
    tracing::error!(%error, "an import's temporary file failed");
    ErrorCode::Unavailable
        .saying("The server has no room for the file, so nothing was changed. Tell whoever hosts Muster.")
}
