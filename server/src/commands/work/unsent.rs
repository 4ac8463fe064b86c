//! Results that the server has not taken yet. Each is a file, so that it outlasts its worker.

use std::fs::{self, File};
use std::io::{self, BufReader, Write};
use std::path::{Path, PathBuf};

use muster_model::ids::{Id, MemberId, RunId, TaskId};
use muster_model::tasks::machine::TaskAction;
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use crate::commands::data_dir::create_parent;

/// What a command made of a task. A later version may read its file, so add only fields that have a default.
#[derive(Serialize, Deserialize)]
pub(super) struct Report {
    pub task_id: TaskId,
    pub number: i64,
    /// The task's count at the claim that this belongs to.
    pub attempts: i64,
    pub action: TaskAction,
    pub comment: String,
    /// Its idempotency key.
    pub key: String,
    /// The run that this belongs to. A worker from before runs wrote none.
    #[serde(default)]
    pub run_id: Option<RunId>,
    /// The end of `comment`, which says where the work is. It is still worth posting if the run submitted by itself.
    #[serde(default)]
    pub branch_note: Option<String>,
}

/// The folder for one agent's reports, if this user has any.
pub(super) struct Unsent(Option<PathBuf>);

/// It is locked, so that no other worker of the same agent takes it for a leftover.
pub(super) struct ReportFile {
    pub path: PathBuf,
    _lock: File,
}

impl Unsent {
    pub fn of(agent: &MemberId, state_dir: Option<&Path>) -> Self {
        Self(state_dir.map(|folder| folder.join("results").join(agent.as_str())))
    }

    /// Replaces the report's earlier file. A worker that cannot write still works, so this only warns.
    pub fn save(&self, report: &Report) -> Option<ReportFile> {
        let warn = |error: &io::Error| {
            say!("The result of #{} cannot be saved: {error}. Check MUSTER_STATE_DIR (--state-dir).", report.number);
        };
        self.write(report).inspect_err(warn).ok()
    }

    /// The reports that no running worker is sending.
    pub fn leftovers(&self) -> Vec<(Report, ReportFile)> {
        let entries = self.0.iter().flat_map(fs::read_dir).flatten().flatten();
        let paths =
            entries.map(|entry| entry.path()).filter(|path| path.extension().is_some_and(|kind| kind == "json"));
        paths.filter_map(|path| take(&path)).collect()
    }

    fn write(&self, report: &Report) -> io::Result<ReportFile> {
        let folder = self.0.as_ref().ok_or_else(|| io::Error::other("this user has no home folder"))?;
        let path = folder.join(format!("{}-{}.json", report.number, report.key));
        let mut draft = NamedTempFile::new_in(create_parent(&path)?)?;
        draft.write_all(&serde_json::to_vec_pretty(report)?)?;
        draft.as_file().sync_all()?;
        draft.as_file().lock()?;
        Ok(ReportFile { _lock: draft.persist(&path)?, path })
    }
}

impl ReportFile {
    /// If this fails, the report is sent again at the next start, where it is recognised.
    pub fn delete(self) {
        let _ = fs::remove_file(&self.path);
    }

    /// Keeps it for a person to read, under a name that no worker sends.
    pub fn set_aside(self) -> PathBuf {
        let aside = self.path.with_extension("refused");
        if fs::rename(&self.path, &aside).is_ok() { aside } else { self.path }
    }
}

fn take(path: &Path) -> Option<(Report, ReportFile)> {
    let file = File::open(path).ok()?;
    file.try_lock().ok()?;
    let report = serde_json::from_reader(BufReader::new(&file)).ok()?;
    Some((report, ReportFile { path: path.to_owned(), _lock: file }))
}
