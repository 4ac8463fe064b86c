//! Attaching files, and the folder in which a test's server keeps them.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use axum::body::Bytes;
use serde_json::Value;

use super::{Client, Database, Request, task_path};

/// Each file's bytes, by its path inside the folder.
pub type StoredFiles = BTreeMap<PathBuf, Vec<u8>>;

impl Client {
    /// The type that is sent is one that must never be believed.
    pub fn attach(&self, task: &Value, name: &str, bytes: impl Into<Bytes>) -> Request {
        let name: String = url::form_urlencoded::byte_serialize(name.as_bytes()).collect();
        self.request("POST", &format!("{}/attachments?name={name}", task_path(task))).body("text/html", bytes)
    }
}

impl Database {
    pub fn files(&self) -> PathBuf {
        self.folder.path().join("files")
    }

    pub fn stored_files(&self) -> StoredFiles {
        files_in(&self.files())
    }

    pub(super) fn put_files_back(&self, files: &StoredFiles) {
        for (path, bytes) in files {
            let path = self.files().join(path);
            fs::create_dir_all(path.parent().expect("a folder")).expect("the folder is made");
            fs::write(path, bytes).expect("the file is written");
        }
    }
}

/// A file that the server removes meanwhile is left out.
pub fn files_in(folder: &Path) -> StoredFiles {
    let inside = |folder: &Path| {
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect::<Vec<_>>()
    };
    let with_bytes = |path: PathBuf| Some((path.strip_prefix(folder).ok()?.to_owned(), fs::read(&path).ok()?));
    inside(folder).iter().flat_map(|shard| inside(shard)).filter_map(with_bytes).collect()
}
