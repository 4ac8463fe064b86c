//! Reading a backup: once to check all of it, and then into an empty database, in one transaction.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};

use flate2::read::MultiGzDecoder;
use muster_model::accounts::Secret;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::{BackupError, FORMAT, Header, Mark, Progress};
use crate::access::Store;
use crate::store::{Connection, Database, SCHEMA_VERSION, TABLES, Table, Transaction};
use crate::{DatabaseLocation, OpenError};

/// Far above the longest row, so that a file which is no backup cannot fill the memory.
const LONGEST_LINE: u64 = 64 << 20;
/// For one statement. The widest table then stays well below either database's limit on parameters.
const ROWS_AT_ONCE: usize = 100;

/// A file that was read to its end and found whole.
pub struct Backup {
    file: File,
    header: Header,
    rows: u64,
}

struct Lines<'a> {
    reader: BufReader<MultiGzDecoder<&'a File>>,
    line: Vec<u8>,
}

enum Line {
    Row(Vec<Value>),
    Mark(Mark),
}

impl Backup {
    pub fn check(file: File) -> Result<Self, BackupError> {
        let (mut lines, header) = Lines::open(&file)?;
        if header.muster_backup > FORMAT || header.schema > SCHEMA_VERSION {
            return Err(BackupError::NewerVersion);
        }
        let mut counted = 0;
        loop {
            match lines.next()? {
                Line::Row(_) => counted += 1,
                Line::Mark(Mark::Table { .. }) => {}
                // Reading on to the very end is what has gzip compare its checksum.
                Line::Mark(Mark::End { rows })
                    if rows == counted && lines.reader.fill_buf().map_err(damaged)?.is_empty() =>
                {
                    break;
                }
                Line::Mark(Mark::End { .. }) => return Err(damaged("its rows do not add up")),
            }
        }
        Ok(Self { file, header, rows: counted })
    }

    /// Whether the file starts as a backup does, whatever follows.
    pub fn begins(file: &File) -> bool {
        Lines::open(file).is_ok()
    }

    pub fn key(&self) -> &Secret {
        &self.header.key
    }

    /// `before_commit` runs once all is loaded. If it or anything else fails, the database holds no data afterwards.
    pub async fn restore(
        &self,
        location: &DatabaseLocation,
        progress: Progress<'_>,
        before_commit: impl FnOnce() -> std::io::Result<()>,
    ) -> Result<u64, BackupError> {
        let database = Database::connect(location).await.map_err(OpenError::Connect)?;
        refuse_data(&mut database.acquire().await?).await?;
        database.migrate_to(self.header.schema).await?;
        let mut tx = database.begin().await?;
        tx.lock("restore").await?;
        refuse_data(&mut tx).await?;
        self.load(&mut tx, progress).await?;
        before_commit()?;
        Store::commit_restored(tx).await?;
        database.migrate_to(SCHEMA_VERSION).await?;
        database.close().await;
        Ok(self.rows)
    }

    async fn load(&self, tx: &mut Transaction, progress: Progress<'_>) -> Result<(), BackupError> {
        let (mut lines, _) = Lines::open(&self.file)?;
        let (mut line, mut done) = (lines.next()?, 0);
        while let Line::Mark(Mark::Table { table: name, columns }) = line {
            let table = Table::describe(tx, &name).await?.filter(|table| table.column_names() == columns);
            let table = table.ok_or_else(|| damaged(format!("its table {name:.60} does not fit the schema")))?;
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
                    table.insert(tx, std::mem::take(&mut batch)).await?;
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

async fn refuse_data(db: &mut Connection) -> Result<(), BackupError> {
    for name in TABLES {
        if let Some(table) = Table::describe(db, name).await?
            && table.count(db).await? > 0
        {
            return Err(BackupError::NotEmpty);
        }
    }
    Ok(())
}

impl<'a> Lines<'a> {
    fn open(mut file: &'a File) -> Result<(Self, Header), BackupError> {
        file.rewind()?;
        let mut lines = Self { reader: BufReader::new(MultiGzDecoder::new(file)), line: Vec::new() };
        lines.advance()?;
        let header = lines.parse()?;
        Ok((lines, header))
    }

    fn next(&mut self) -> Result<Line, BackupError> {
        self.advance()?;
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

fn damaged(cause: impl ToString) -> BackupError {
    BackupError::Damaged(cause.to_string())
}
