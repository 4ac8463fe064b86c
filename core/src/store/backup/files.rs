//! The files in a backup. Each follows the tables as a [`Mark::File`], and then its bytes as lines of Base64.

use std::io::Write;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use futures::StreamExt;
use muster_model::ids::{BlobId, Id};

use super::restore::{Line, Lines, damaged};
use super::{BackupError, Mark, Progress, write_line};
use crate::store::Connection;
use crate::store::files::{FileStore, FileWriter};

/// What a backup or a restore has done about files.
#[derive(Debug, Default)]
pub struct CopiedFiles {
    pub count: u64,
    /// Those that the database lists and the file store lacks.
    pub missing: Vec<BlobId>,
}

/// An upload that is still under way has no owner, and is left out.
pub(super) async fn owned_blobs(db: &mut Connection) -> Result<Vec<BlobId>, BackupError> {
    Ok(sql!("SELECT id FROM blobs WHERE owner_id IS NOT NULL ORDER BY id").all(db).await?)
}

pub(super) async fn write_files(
    store: &FileStore,
    ids: Vec<BlobId>,
    out: &mut impl Write,
    progress: Progress<'_>,
) -> Result<CopiedFiles, BackupError> {
    let (total, mut copied) = (ids.len() as u64, CopiedFiles::default());
    for id in ids {
        let Some(mut file) = store.fetch_file(&id, 0).await? else {
            copied.missing.push(id);
            continue;
        };
        write_line(out, &Mark::File { file: id, size: file.size.unwrap_or_default() })?;
        while let Some(chunk) = file.bytes.next().await {
            writeln!(out, "\"{}\"", BASE64_STANDARD.encode(chunk?))?;
        }
        copied.count += 1;
        progress("files", copied.count, total);
    }
    Ok(copied)
}

/// Whether the id can be a file's name. A backup may come from anywhere.
pub(super) fn is_plain(id: &BlobId) -> bool {
    id.as_str().len() > 2 && id.as_str().bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// The files that a restore has put into the store, with the multipart upload of the last.
#[derive(Default)]
pub(super) struct Added(Vec<(BlobId, Option<String>)>);

impl Added {
    /// A file that is there already is kept as it is, since its bytes never change. It may be a running server's.
    pub async fn restore_files(
        &mut self,
        store: &FileStore,
        mut lines: Lines<'_>,
        total: u64,
        progress: Progress<'_>,
    ) -> Result<(), BackupError> {
        let (mut writer, mut done) = (None::<FileWriter>, 0);
        loop {
            let mark = match (lines.next()?, &mut writer) {
                (Line::Mark(mark), _) => mark,
                (Line::Bytes(encoded), Some(writer)) => {
                    writer.add_bytes(BASE64_STANDARD.decode(encoded).map_err(damaged)?.into()).await?;
                    continue;
                }
                _ => continue,
            };
            if let Some(whole) = writer.take() {
                whole.make_whole().await?;
                if let Some((_, upload_id)) = self.0.last_mut() {
                    *upload_id = None;
                }
            }
            match mark {
                Mark::File { file, size } => {
                    let size_there = store.fetch_file(&file, 0).await?.and_then(|there| there.size);
                    if size_there != Some(size) {
                        // An earlier restore may have been killed in the middle of this file.
                        store.remove_file(&file, None).await?;
                        let begun = store.begin_file(&file, Some(size)).await?;
                        self.0.push((file, begun.upload_id()));
                        writer = Some(begun);
                    }
                    done += 1;
                    progress("files", done, total);
                }
                Mark::Table { .. } => {}
                Mark::End { .. } => return Ok(()),
            }
        }
    }

    /// The restore has failed already, and its own error is the one to report.
    pub async fn take_back(self, store: &FileStore) {
        for (id, upload_id) in self.0 {
            if store.remove_file(&id, upload_id).await.is_err() {
                return;
            }
        }
    }
}
