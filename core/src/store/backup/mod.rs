//! Backups. One format serves both databases, so a backup of either restores into the other.
//!
//! The file is gzip, whose checksum exposes damage, around JSON Lines: a [`Header`], then each table's name and columns
//! followed by its rows as arrays, then the files, and last the number of rows.

mod files;
mod restore;
#[cfg(test)]
mod tests;

use std::io::{self, BufWriter, Write};

pub use files::CopiedFiles;
use flate2::Compression;
use flate2::write::GzEncoder;
use muster_model::accounts::Secret;
use muster_model::ids::BlobId;
use muster_model::{ErrorCode, Timestamp};
pub use restore::Backup;
use serde::{Deserialize, Serialize};

use crate::store::files::FileStore;
use crate::store::{Connection, MIGRATIONS, Migration, OpenError, Table, count_rows, schema_version, tables_of};

const FORMAT: u32 = 1;

/// A callback that gets the current table, the rows done so far, and the rows in all.
pub type Progress<'a> = &'a mut dyn FnMut(&str, u64, u64);

#[derive(Debug, thiserror::Error)]
pub enum BackupError {
    #[error("the file is cut short, damaged, or no backup of Muster ({0}); nothing was written, so try another copy")]
    Damaged(String),
    #[error("the backup was written by a newer version of Muster; restore it with that version")]
    NewerVersion,
    #[error("the database already holds data; name an empty data folder or database")]
    NotEmpty,
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Open(#[from] OpenError),
    #[error(transparent)]
    Operation(#[from] muster_model::Error),
}

#[derive(Serialize, Deserialize)]
struct Header {
    muster_backup: u32,
    /// How many migrations the database had. A later version restores into that schema, and then migrates.
    schema: usize,
    created_at: Timestamp,
    key: Secret,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Mark {
    Table { table: String, columns: Vec<String> },
    File { file: BlobId, size: u64 },
    End { rows: u64 },
}

/// Writes all that `snapshot` sees, in the schema that it has. Returns the number of rows.
pub(crate) async fn write_backup(
    snapshot: Connection,
    store: Option<&FileStore>,
    key: Secret,
    now: Timestamp,
    file: impl Write,
    progress: Progress<'_>,
) -> Result<(u64, CopiedFiles), BackupError> {
    write_with(MIGRATIONS, snapshot, store, key, now, file, progress).await
}

async fn write_with(
    migrations: &[Migration],
    mut db: Connection,
    store: Option<&FileStore>,
    key: Secret,
    created_at: Timestamp,
    file: impl Write,
    progress: Progress<'_>,
) -> Result<(u64, CopiedFiles), BackupError> {
    let schema = schema_version(&mut db, migrations).await?;
    if schema == 0 {
        return Err(ErrorCode::Internal.saying("the database has no record of its migrations").into());
    }
    let tables = Table::describe_parents_first(&mut db, &tables_of(&migrations[..schema])).await?;
    let (mut total, mut done) = (0, 0);
    for table in &tables {
        total += count_rows(&mut db, table.name).await?;
    }
    let mut out = BufWriter::new(GzEncoder::new(file, Compression::fast()));
    write_line(&mut out, &Header { muster_backup: FORMAT, schema, created_at, key })?;
    let store = store.filter(|_| tables.iter().any(|table| table.name == "blobs"));
    for table in tables {
        let columns = table.stored_columns().iter().map(|column| column.name.clone()).collect();
        write_line(&mut out, &Mark::Table { table: table.name.to_owned(), columns })?;
        let write_row = |row| {
            done += 1;
            progress(table.name, done, total);
            write_line(&mut out, &row).map_err(BackupError::from)
        };
        table.each_row(&mut db, write_row).await?;
    }
    let mut copied = CopiedFiles::default();
    if let Some(store) = store {
        let ids = files::owned_blobs(&mut db).await?;
        // Copying may take hours, for which no transaction should stay open.
        drop(db);
        copied = files::write_files(store, ids, &mut out, progress).await?;
    }
    write_line(&mut out, &Mark::End { rows: done })?;
    out.into_inner().map_err(io::IntoInnerError::into_error)?.finish()?.flush()?;
    Ok((done, copied))
}

fn write_line(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    out.write_all(b"\n")
}
