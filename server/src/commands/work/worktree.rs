//! `--worktree`: a git worktree and a branch for each task. The worker never removes either.

use std::ffi::OsStr;
use std::fs::{self, File, TryLockError};
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use muster_model::ids::Id;
use muster_model::tasks::Task;
use serde::{Deserialize, Serialize};
use tokio::time::{sleep, timeout};

use super::git::git;
use crate::commands::data_dir::create_parent;

/// An earlier run of the same task may still be ending.
const LONGEST_WAIT: Duration = Duration::from_secs(30);
const TRY_THE_LOCK_EVERY: Duration = Duration::from_millis(50);

pub(super) struct Repository {
    root: PathBuf,
    /// Where the worker was started, below the root. A command runs in the same place of its worktree.
    subfolder: PathBuf,
    /// Holds a [`Record`] for each task. It is inside git's own folder, so that all workers on the repository share it.
    records: PathBuf,
    worktrees: PathBuf,
}

/// Kept under the task's id, since a key such as `PLAT-12` can change, and can mean another task in another workspace.
#[derive(Serialize, Deserialize)]
struct Record {
    branch: String,
    folder: PathBuf,
    /// The commit that the branch started from.
    base: String,
}

pub(super) struct Worktree {
    pub working_folder: PathBuf,
    record: Record,
    /// The record's file. No two runs work in one folder at once.
    _lock: File,
}

impl Repository {
    pub async fn around(folder: &Path, worktrees: PathBuf) -> Result<Self> {
        let ask = async |question: &str| git(folder, &["rev-parse", question]).await;
        let root =
            ask("--show-toplevel").await.context("--worktree needs a git repository; start the worker in one")?;
        git(folder, &["rev-parse", "--verify", "HEAD"])
            .await
            .context("--worktree needs a commit to branch from, and this repository has none")?;
        let records = folder.join(ask("--git-common-dir").await?).join("muster");
        Ok(Self { root: root.into(), subfolder: ask("--show-prefix").await?.into(), records, worktrees })
    }

    /// The task's worktree as its last run left it, or else a new one.
    pub async fn worktree_for(&self, task: &Task) -> Result<Worktree> {
        let lock = timeout(LONGEST_WAIT, locked(&self.records.join(plain_name(task.id.as_str())))).await;
        let mut lock = lock.context("an earlier run of this task still works in it")??;
        // Git's own locks make a second caller fail instead of wait, and two tasks must not choose one name.
        let _alone = locked(&self.records.join("lock")).await?;
        let record = match serde_json::from_reader(&lock) {
            Ok(record) => record,
            Err(_) => {
                let record = self.unused_names(task).await?;
                lock.set_len(0)?;
                lock.rewind()?;
                lock.write_all(&serde_json::to_vec(&record)?)?;
                record
            }
        };
        if !record.folder.join(".git").exists() {
            self.check_out(&record).await?;
        }
        let below: PathBuf = record.folder.join(&self.subfolder).components().collect();
        let working_folder = if below.is_dir() { below } else { record.folder.clone() };
        say!("#{} has the branch {}, in {}.", task.number, record.branch, record.folder.display());
        Ok(Worktree { working_folder, record, _lock: lock })
    }

    /// Only the task's key goes into a name, and never text that someone wrote.
    async fn unused_names(&self, task: &Task) -> Result<Record> {
        let (key, base) = (plain_name(&task.key), git(&self.root, &["rev-parse", "HEAD"]).await?);
        let folders = self.worktrees.join(self.root.file_name().unwrap_or_default());
        let (mut name, mut count) = (key.clone(), 1);
        loop {
            let (branch, folder) = (format!("muster/{name}"), folders.join(&name));
            if !folder.exists() && !self.has_branch(&branch).await {
                return Ok(Record { branch, folder, base });
            }
            count += 1;
            name = format!("{key}-{count}");
        }
    }

    async fn check_out(&self, Record { branch, folder, base }: &Record) -> Result<()> {
        create_parent(folder).with_context(|| format!("{} cannot be made", folder.display()))?;
        let worktree = async |action: &str, rest: &[&OsStr]| {
            git(&self.root, &[&[OsStr::new("worktree"), OsStr::new(action)][..], rest].concat()).await
        };
        if !self.has_branch(branch).await {
            git(&self.root, &["branch", branch.as_str(), base.as_str()]).await?;
        }
        if !folder.exists() {
            // Git may still list a folder that someone has deleted, and would then refuse to make it again.
            let _ = worktree("remove", &[folder.as_os_str()]).await;
        }
        worktree("add", &[folder.as_os_str(), OsStr::new(branch)]).await.map(drop)
    }

    async fn has_branch(&self, branch: &str) -> bool {
        git(&self.root, &["show-ref", "--verify", format!("refs/heads/{branch}").as_str()]).await.is_ok()
    }
}

impl Worktree {
    /// Says where the work is, in Markdown, and frees the worktree for the task's next run.
    pub async fn into_note(self) -> String {
        let Record { branch, folder, base } = &self.record;
        let ask = async |arguments: &[&str]| git(folder, arguments).await.ok();
        let commits = match ask(&["rev-list", "--count", &format!("{base}..refs/heads/{branch}")]).await.as_deref() {
            Some("0") => "no new commit".to_owned(),
            Some("1") => "1 new commit".to_owned(),
            Some(count) => format!("{count} new commits"),
            None => "commits that git could not count".to_owned(),
        };
        let has_moved = ask(&["symbolic-ref", "HEAD"]).await != Some(format!("refs/heads/{branch}"));
        let moved = if has_moved { " Its worktree is no longer on that branch." } else { "" };
        let rest = match ask(&["status", "--porcelain", "--untracked-files=normal"]).await.as_deref() {
            Some("") => "Nothing is left uncommitted in",
            Some(_) => "Uncommitted changes are kept in",
            None => "Git could not tell what is uncommitted in",
        };
        format!("The branch `{branch}` has {commits}.{moved} {rest} `{}`.", folder.display())
    }
}

fn plain_name(text: &str) -> String {
    let words = text.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-").to_ascii_lowercase()
}

/// Waits without blocking, as the holder may be another lane on this thread.
async fn locked(path: &Path) -> Result<File> {
    create_parent(path)?;
    let file = fs::OpenOptions::new().read(true).write(true).create(true).truncate(false).open(path);
    let file = file.with_context(|| format!("{} cannot be opened", path.display()))?;
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(TryLockError::WouldBlock) => sleep(TRY_THE_LOCK_EVERY).await,
            Err(TryLockError::Error(error)) => return Err(error.into()),
        }
    }
}
