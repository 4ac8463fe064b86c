//! `muster backup`, `restore` and `copy-database`.

use std::fs::File;
use std::io::IsTerminal;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use muster_core::{Backup, BackupError, DatabaseLocation, OpenError};
use tempfile::NamedTempFile;

use super::data_dir::folder_of;
use super::storage::Storage;

const NO_ROOM: &str = "no temporary file can be made; set TMPDIR to a folder with room for a backup";

/// The file appears whole or not at all, and only its owner may read it.
pub(super) async fn back_up(storage: Storage, file: &Path) -> Result<()> {
    let is_in_the_way = file.metadata().is_ok_and(|earlier| earlier.is_dir() || earlier.len() > 0);
    if is_in_the_way && !File::open(file).is_ok_and(|earlier| Backup::begins(&earlier)) {
        bail!("{} exists and is no backup; name another file", file.display());
    }
    let unwritable = || format!("{} cannot be written; name a file in a folder that you can write to", file.display());
    let (muster, key) = storage.open_read_only().await?;
    let draft = NamedTempFile::new_in(folder_of(file)).with_context(unwritable)?;
    let (rows, files) = match muster.back_up_with_files(key, draft.as_file(), &mut progress("Backing up")).await {
        Err(BackupError::Io(error)) => return Err(error).with_context(unwritable),
        outcome => outcome?,
    };
    muster.close().await;
    draft.as_file().sync_all().with_context(unwritable)?;
    draft.persist(file).map_err(|failure| failure.error).with_context(unwritable)?;
    #[cfg(unix)]
    File::open(folder_of(file))?.sync_all()?;
    let source = storage.database_name()?;
    let (and_files, path) = (and_files(files.count), file.display());
    println!("Backed up {rows} rows of {source}{and_files} to {path}. It holds the server's key, so keep it secret.");
    if let Some(first) = files.missing.first() {
        bail!(
            "the backup is written, but lacks {} of the attached files, such as {first}; give this command the \
             MUSTER_DATA_DIR or the MUSTER_S3_… settings of `muster serve`",
            files.missing.len()
        );
    }
    Ok(())
}

pub(super) async fn restore(storage: Storage, file: &Path) -> Result<()> {
    let unreadable = || format!("{} cannot be read; name a file that `muster backup` wrote", file.display());
    let backup = Backup::check(File::open(file).with_context(unreadable)?)?;
    let files = storage.files()?;
    let (location, data_dir) = storage.place_for(backup.key())?;
    let keep_the_key = || data_dir.as_ref().map_or(Ok(()), |data_dir| data_dir.adopt_key(backup.key()));
    let (rows, files) = backup.restore_with_files(&location, files, &mut progress("Restoring"), keep_the_key).await?;
    let and_files = and_files(files);
    println!(
        "Restored {rows} rows{and_files}. Start the server on this data folder or database, and check it with `muster audit verify`."
    );
    Ok(())
}

fn and_files(count: u64) -> String {
    match count {
        0 => String::new(),
        1 => " and 1 file".to_owned(),
        _ => format!(" and {count} files"),
    }
}

/// The copy goes through a backup, so that both commands share one way of reading and writing every table.
pub(super) async fn copy(storage: Storage, target: Option<String>) -> Result<()> {
    let is_postgres = |url: &String| url.starts_with("postgres://") || url.starts_with("postgresql://");
    let target = target
        .filter(is_postgres)
        .context("name the empty database to copy to, as postgres://…, here or in MUSTER_TARGET_DATABASE_URL")?;
    let (muster, key) = storage.open_read_only().await?;
    let file = tempfile::tempfile().context(NO_ROOM)?;
    let revision = muster.revision().await?;
    muster.back_up(key, &file, &mut progress("Reading")).await?;
    let backup = Backup::check(file)?;
    const STILL_RUNNING: &str =
        "the database changed meanwhile; stop the server, and copy again into an empty database";
    ensure!(muster.revision().await? == revision, STILL_RUNNING);
    let rows =
        match backup.restore(&DatabaseLocation::Postgres(target.into()), &mut progress("Writing"), || Ok(())).await {
            Err(BackupError::Open(error @ OpenError::Connect(_))) => {
                bail!("{error}; check the address of the database to copy to")
            }
            outcome => outcome?,
        };
    ensure!(muster.revision().await? == revision, STILL_RUNNING);
    muster.close().await;
    println!(
        "Copied {rows} rows. Set MUSTER_DATABASE_URL to the new database, and keep the same key and files. The old one is unchanged."
    );
    Ok(())
}

/// Shows progress as a bar on a terminal, and elsewhere as a line for each table.
fn progress(doing: &'static str) -> impl FnMut(&str, u64, u64) {
    let style = ProgressStyle::with_template("{prefix} {msg:20} {wide_bar} {pos}/{len}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let (bar, mut last_table) = (ProgressBar::no_length().with_style(style).with_prefix(doing), String::new());
    move |table, done, total| {
        if table != last_table {
            table.clone_into(&mut last_table);
            bar.set_length(total);
            bar.set_message(last_table.clone());
            if !std::io::stderr().is_terminal() {
                eprintln!("{doing} {table}, at row {done} of {total}");
            }
        }
        bar.set_position(done);
    }
}
