//! The data folder, whose files only their owner may read.

use std::fs::{self, DirBuilder, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use directories::ProjectDirs;
use muster_model::accounts::Secret;
use secrecy::SecretString;
use tempfile::NamedTempFile;

pub(super) const SETTING: &str = "MUSTER_DATA_DIR (--data-dir)";
const KEY_FILE: &str = "secret.key";

/// Nothing is created until a file is needed, so that PostgreSQL with a given key needs no folder at all.
pub(super) struct DataDir(Option<PathBuf>);

impl DataDir {
    pub fn new(chosen: Option<PathBuf>) -> Self {
        Self(chosen.or_else(|| ProjectDirs::from("", "", "muster").map(|folders| folders.data_dir().to_owned())))
    }

    pub fn file(&self, name: &str) -> Result<PathBuf> {
        Ok(self.0.as_ref().with_context(|| format!("this user has no data folder; set {SETTING}"))?.join(name))
    }

    /// The generated key, and whether it was generated just now.
    pub fn key(&self) -> Result<(SecretString, bool)> {
        let file = self.file(KEY_FILE)?;
        let is_new = !file.exists()
            && write_key(&file, &muster_core::random_secret())
                .with_context(|| format!("{} cannot be written; check {SETTING}", file.display()))?;
        let key = fs::read_to_string(&file)
            .with_context(|| format!("{} cannot be read; run this as the server's user", file.display()))?;
        ensure!(!key.trim().is_empty(), "{} is empty; put the key back from a backup", file.display());
        Ok((key.trim().into(), is_new))
    }

    /// The key that is in the folder, if any.
    pub fn existing_key(&self) -> Result<Option<SecretString>> {
        self.file(KEY_FILE)?.exists().then(|| Ok(self.key()?.0)).transpose()
    }

    pub fn adopt_key(&self, key: &Secret) -> io::Result<()> {
        write_key(&self.file(KEY_FILE).map_err(io::Error::other)?, key).map(drop)
    }

    pub fn discard_key(&self) -> Result<()> {
        Ok(fs::remove_file(self.file(KEY_FILE)?)?)
    }
}

/// The key appears whole or not at all. If another process was faster, its key stands and this returns false.
fn write_key(file: &Path, key: &Secret) -> io::Result<bool> {
    let mut draft = NamedTempFile::new_in(create_parent(file)?)?;
    writeln!(draft, "{}", key.expose())?;
    draft.as_file().sync_all()?;
    match draft.persist_noclobber(file) {
        Ok(_) => Ok(true),
        Err(failure) if failure.error.kind() == io::ErrorKind::AlreadyExists => Ok(false),
        Err(failure) => Err(failure.error),
    }
}

/// Leaves an existing file as it is. SQLite gives its journal the mode of the database file.
pub(super) fn create_private_file(file: &Path) -> io::Result<()> {
    create_parent(file)?;
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.create(true).append(true).open(file).map(drop)
}

pub(super) fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub(super) fn create_parent(file: &Path) -> io::Result<&Path> {
    let folder = folder_of(file);
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)?;
    Ok(folder)
}
