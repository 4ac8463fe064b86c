//! What tells one row from another, so that a task is created once however often its row comes.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use muster_model::Result;
use muster_model::ids::{Id, ProjectId};
use sha2::{Digest, Sha256};

use super::reading::Record;
use crate::store::Connection;
use crate::work::old_keys::folded_key;

/// It is stored, so how it is made must never change.
pub(super) type Fingerprint = [u8; 16];

pub(super) struct Fingerprints {
    project_id: ProjectId,
    /// A hash of the title of the first row with each key.
    titles: HashMap<Fingerprint, u64>,
    /// How many rows were alike so far, where no key tells them apart.
    alike: HashMap<Fingerprint, u32>,
}

impl Fingerprints {
    pub fn new(project_id: ProjectId) -> Self {
        Self { project_id, titles: HashMap::new(), alike: HashMap::new() }
    }

    /// `None` if the record repeats an earlier one's key and title.
    pub fn of_next(&mut self, record: &Record) -> Option<Fingerprint> {
        if let Some(key) = record.key.as_deref().map(folded_key) {
            // Every repository and many sheets count from 1, so a number alone does not say which task it is.
            let more = match record.created_at {
                _ if !is_a_number(&key) => String::new(),
                Some(created_at) => created_at.micros().to_string(),
                None => record.title.clone(),
            };
            let (by_key, title) = (self.digest(&["key", &key, &more]), short_hash(&record.title));
            match self.titles.get(&by_key) {
                Some(first) if *first == title => return None,
                Some(_) => {}
                None => {
                    self.titles.insert(by_key, title);
                    return Some(by_key);
                }
            }
        }
        let by_text = self.digest(&["text", &record.title, &record.description]);
        let count = *self.alike.entry(by_text).and_modify(|count| *count += 1).or_insert(1);
        Some(self.digest(&[&hex::encode(by_text), &count.to_string()]))
    }

    fn digest(&self, parts: &[&str]) -> Fingerprint {
        let mut hash = Sha256::new();
        for part in [self.project_id.as_str()].iter().chain(parts) {
            hash.update((part.len() as u64).to_be_bytes());
            hash.update(part.as_bytes());
        }
        let whole = hash.finalize();
        std::array::from_fn(|at| whole[at])
    }
}

pub(super) fn is_a_number(key: &str) -> bool {
    key.bytes().all(|byte| byte.is_ascii_digit())
}

/// For what is compared only while one file is read.
pub(super) fn short_hash(text: &str) -> u64 {
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    hasher.finish()
}

/// Those of the fingerprints whose task exists, wherever it has moved. A task that was deleted comes anew.
pub(super) async fn known(db: &mut Connection, fingerprints: &[String]) -> Result<Vec<String>> {
    sql!("SELECT fingerprint FROM imported_tasks").with_list("WHERE fingerprint IN", fingerprints).all(db).await
}

/// Those of the ids whose task is in the project.
pub(super) async fn at_home(db: &mut Connection, project_id: &ProjectId, ids: &[String]) -> Result<Vec<String>> {
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    // The project is compared here, so that the database goes by the ids and not through all of the project's tasks.
    let found: Vec<(String, ProjectId)> =
        sql!("SELECT id, project_id FROM tasks").with_list("WHERE id IN", ids).all(db).await?;
    Ok(found.into_iter().filter(|(_, own)| own == project_id).map(|(id, _)| id).collect())
}
