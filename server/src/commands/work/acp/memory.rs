//! Which session a task was worked on in. It is a file, so that another start of the worker can resume it.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use muster_model::comments::Comment;
use muster_model::ids::CommentId;
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use super::super::attempt::Attempt;
use crate::commands::data_dir::create_parent;

const KEPT_FOR: Duration = Duration::from_secs(90 * 24 * 60 * 60);

/// A later version may read its file, so add only fields that have a default.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct SavedSession {
    pub id: String,
    pub folder: PathBuf,
    /// What earlier runs have booked of the session's cost.
    pub cost_micros: i64,
    /// The agent has been given the task's comments up to this one.
    pub last_comment: Option<CommentId>,
}

pub(super) struct Memory {
    path: PathBuf,
    session: Option<SavedSession>,
}

impl Memory {
    pub fn of(attempt: &Attempt<'_>) -> Self {
        let path = attempt.state_folder.join("sessions").join(format!("{}.json", attempt.task.id));
        let saved = fs::read(&path).ok().and_then(|bytes| serde_json::from_slice::<SavedSession>(&bytes).ok());
        // In another folder, the agent would remember work that is not there.
        Self { session: saved.filter(|session| session.folder == attempt.folder), path }
    }

    pub fn session(&self) -> Option<SavedSession> {
        self.session.clone()
    }

    pub fn save_new(&mut self, id: &str, folder: &Path) {
        self.delete_old_files();
        self.session = Some(SavedSession { id: id.into(), folder: folder.into(), cost_micros: 0, last_comment: None });
        self.save();
    }

    pub fn save_turn(&mut self, cost_micros: Option<i64>, last_comment: Option<&Comment>) {
        if let Some(session) = &mut self.session {
            session.last_comment = last_comment.map(|comment| comment.id.clone());
        }
        self.save_cost(cost_micros);
    }

    pub fn save_cost(&mut self, cost_micros: Option<i64>) {
        if let Some(session) = &mut self.session {
            session.cost_micros = cost_micros.unwrap_or(session.cost_micros);
        }
        self.save();
    }

    pub fn forget(&mut self) {
        self.session = None;
        let _ = fs::remove_file(&self.path);
    }

    /// Without the file, the next run starts a new session, so this only warns.
    fn save(&self) {
        if let Some(Err(error)) = self.session.as_ref().map(|session| self.write(session)) {
            say!("The agent's session cannot be saved: {error}. Check MUSTER_STATE_DIR (--state-dir).");
        }
    }

    fn write(&self, session: &SavedSession) -> io::Result<()> {
        let mut draft = NamedTempFile::new_in(create_parent(&self.path)?)?;
        draft.write_all(&serde_json::to_vec_pretty(session)?)?;
        draft.persist(&self.path)?;
        Ok(())
    }

    fn delete_old_files(&self) {
        for file in self.path.parent().into_iter().flat_map(fs::read_dir).flatten().flatten() {
            let age = file.metadata().and_then(|facts| facts.modified()).ok().and_then(|time| time.elapsed().ok());
            if age.is_some_and(|age| age > KEPT_FOR) {
                let _ = fs::remove_file(file.path());
            }
        }
    }
}
