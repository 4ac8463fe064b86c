//! Reading a backup: once to check all of it, and then into an empty database, in one transaction.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};

use flate2::read::MultiGzDecoder;
use muster_model::accounts::Secret;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::files::{self, Added};
use super::{BackupError, FORMAT, Header, Mark, Progress};
use crate::store::files::{FileLocation, FileStore};
use crate::store::{
    Connection, Database, DatabaseLocation, MIGRATIONS, Migration, OpenError, SchemaChange, Table, Transaction,
    count_rows, schema_version, table_names, tables_of,
};

/// This is far above the longest row, and is there so that a file which is no backup cannot fill the memory.
const LONGEST_LINE: u64 = 64 << 20;
/// The rows in one statement. The widest table then stays well below either database's limit on parameters.
const ROWS_AT_ONCE: usize = 100;

/// A file that was read to its end and found whole.
pub struct Backup {
    file: File,
    header: Header,
    rows: u64,
    files: u64,
}

pub(super) struct Lines<'a> {
    reader: BufReader<MultiGzDecoder<&'a File>>,
    line: Vec<u8>,
}

pub(super) enum Line {
    /// A piece of a file, in Base64.
    Bytes(Vec<u8>),
    Row(Vec<Value>),
    Mark(Mark),
}

impl Backup {
    pub fn check(file: File) -> Result<Self, BackupError> {
        Self::check_with(MIGRATIONS, file)
    }

    pub(super) fn check_with(migrations: &[Migration], file: File) -> Result<Self, BackupError> {
        let (mut lines, header) = Lines::open(&file)?;
        if header.muster_backup > FORMAT || header.schema > migrations.len() {
            return Err(BackupError::NewerVersion);
        }
        let (mut counted, mut files) = (0, 0);
        loop {
            match lines.next()? {
                Line::Row(_) => counted += 1,
                Line::Mark(Mark::Table { .. }) | Line::Bytes(_) => {}
                Line::Mark(Mark::File { file, .. }) if files::is_plain(&file) => files += 1,
                Line::Mark(Mark::File { .. }) => return Err(damaged("a file has an impossible name")),
                // Reading on to the very end is what has gzip compare its checksum.
                Line::Mark(Mark::End { rows })
                    if rows == counted && lines.reader.fill_buf().map_err(damaged)?.is_empty() =>
                {
                    break;
                }
                Line::Mark(Mark::End { .. }) => return Err(damaged("its rows do not add up")),
            }
        }
        Ok(Self { file, header, rows: counted, files })
    }

    /// Whether the file starts as a backup does, whatever follows.
    pub fn begins(file: &File) -> bool {
        Lines::open(file).is_ok()
    }

    pub fn key(&self) -> &Secret {
        &self.header.key
    }

    /// `before_commit` runs once all is loaded and migrated. If it or anything else fails, the database is as it was.
    pub async fn restore(
        &self,
        location: &DatabaseLocation,
        progress: Progress<'_>,
        before_commit: impl FnOnce() -> std::io::Result<()>,
    ) -> Result<u64, BackupError> {
        self.restore_with(MIGRATIONS, location, progress, before_commit).await
    }

    /// Like [`Self::restore`], which leaves the files out. They go first, so that no row is ever without its bytes.
    /// Returns the numbers of rows and of files.
    pub async fn restore_with_files(
        &self,
        location: &DatabaseLocation,
        files: FileLocation,
        progress: Progress<'_>,
        before_commit: impl FnOnce() -> std::io::Result<()>,
    ) -> Result<(u64, u64), BackupError> {
        let (store, mut added) = (FileStore::new(files), Added::default());
        let outcome = async {
            if self.files > 0 {
                let database = Database::connect(location).await.map_err(OpenError::Connect)?;
                let is_empty = async { refuse_data(&mut database.acquire().await?).await }.await;
                database.close().await;
                is_empty?;
                added.restore_files(&store, Lines::open(&self.file)?.0, self.files, &mut *progress).await?;
            }
            self.restore(location, &mut *progress, before_commit).await
        }
        .await;
        // Another restore of the same backup may have won the database, and rests on the same files.
        if outcome.is_err() && !matches!(outcome, Err(BackupError::NotEmpty)) {
            added.take_back(&store).await;
        }
        Ok((outcome?, self.files))
    }

    pub(super) async fn restore_with(
        &self,
        migrations: &[Migration],
        location: &DatabaseLocation,
        progress: Progress<'_>,
        before_commit: impl FnOnce() -> std::io::Result<()>,
    ) -> Result<u64, BackupError> {
        let database = Database::connect(location).await.map_err(OpenError::Connect)?;
        let outcome = async {
            // A database that is in use is refused before any lock is taken on it.
            refuse_data(&mut database.acquire().await?).await?;
            let mut change = SchemaChange::begin(&database).await?;
            let outcome = self.load_and_migrate(&mut change, migrations, progress).await;
            change.end(outcome.and_then(|()| Ok(before_commit()?))).await
        }
        .await;
        database.close().await;
        outcome.map(|()| self.rows)
    }

    async fn load_and_migrate(
        &self,
        change: &mut SchemaChange,
        migrations: &[Migration],
        progress: Progress<'_>,
    ) -> Result<(), BackupError> {
        refuse_data(&mut change.tx).await?;
        // No migration can be undone, so tables of a later schema cannot take the backup's rows.
        if schema_version(&mut change.tx, migrations).await? > self.header.schema {
            return Err(BackupError::NotEmpty);
        }
        let of_backup = migrations.get(..self.header.schema).ok_or(BackupError::NewerVersion)?;
        change.migrate(of_backup).await?;
        let tables = Table::describe_parents_first(&mut change.tx, &tables_of(of_backup)).await?;
        // The backup has its own copy of the rows that migrations seed, as its users have left them.
        for table in tables.iter().rev() {
            table.delete_rows(&mut change.tx).await?;
        }
        self.load(&mut change.tx, &tables, progress).await?;
        Ok(change.migrate(migrations).await?)
    }

    async fn load(&self, tx: &mut Transaction, tables: &[Table], progress: Progress<'_>) -> Result<(), BackupError> {
        let (mut lines, _) = Lines::open(&self.file)?;
        let (mut line, mut done) = (lines.next()?, 0);
        while let Line::Mark(Mark::Table { table: name, columns }) = line {
            let misfit = || damaged(format!("its table {name:.60} does not fit the schema"));
            let table = tables.iter().find(|table| table.name == name).ok_or_else(misfit)?;
            let columns = table.columns_named(&columns).ok_or_else(misfit)?;
            let mut batch = Vec::new();
            line = loop {
                let mark = match lines.next()? {
                    Line::Row(row) => {
                        batch.push(row);
                        None
                    }
                    mark => Some(mark),
                };
                if batch.len() == ROWS_AT_ONCE || (mark.is_some() && !batch.is_empty()) {
                    done += batch.len() as u64;
                    table.insert(tx, &columns, std::mem::take(&mut batch)).await?;
                    progress(&name, done, self.rows);
                }
                if let Some(mark) = mark {
                    break mark;
                }
            };
        }
        if done == self.rows { Ok(()) } else { Err(damaged("it has rows outside any table")) }
    }
}

/// Rows alone do not show that a database is in use, because migrations seed some. A server's first write is its key's
/// fingerprint, and all that users make belongs to an account or a workspace.
async fn refuse_data(db: &mut Connection) -> Result<(), BackupError> {
    let tables = table_names(db).await?;
    let mut is_in_use =
        tables.contains("settings") && sql!("SELECT 1 FROM settings WHERE name = 'key_fingerprint'").exists(db).await?;
    for table in ["accounts", "workspaces"] {
        is_in_use = is_in_use || (tables.contains(table) && count_rows(db, table).await? > 0);
    }
    if is_in_use { Err(BackupError::NotEmpty) } else { Ok(()) }
}

impl<'a> Lines<'a> {
    fn open(mut file: &'a File) -> Result<(Self, Header), BackupError> {
        file.rewind()?;
        let mut lines = Self { reader: BufReader::new(MultiGzDecoder::new(file)), line: Vec::new() };
        lines.advance()?;
        let header = lines.parse()?;
        Ok((lines, header))
    }

    pub(super) fn next(&mut self) -> Result<Line, BackupError> {
        self.advance()?;
        if let Some(encoded) = self.line.strip_prefix(b"\"").and_then(|rest| rest.strip_suffix(b"\"\n")) {
            return Ok(Line::Bytes(encoded.to_vec()));
        }
        if self.line.starts_with(b"[") { self.parse().map(Line::Row) } else { self.parse().map(Line::Mark) }
    }

    fn advance(&mut self) -> Result<(), BackupError> {
        self.line.clear();
        (&mut self.reader).take(LONGEST_LINE).read_until(b'\n', &mut self.line).map(drop).map_err(damaged)
    }

    /// Serde's own message could repeat a value, and the file holds the key.
    fn parse<T: DeserializeOwned>(&self) -> Result<T, BackupError> {
        serde_json::from_slice(&self.line).map_err(|_| damaged("a line cannot be read"))
    }
}

pub(super) fn damaged(cause: impl ToString) -> BackupError {
    BackupError::Damaged(cause.to_string())
}
