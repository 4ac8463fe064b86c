//! The files that must never change once they are released: migrations and fixtures.

use std::collections::BTreeMap;
use std::fs;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::releases::root;

/// The SHA-256 of each, by its path in the repository.
pub fn checksums() -> Value {
    let mut checksums = BTreeMap::new();
    let mut unread = vec!["core/migrations".to_owned(), "server/tests/fixtures".to_owned()];
    while let Some(path) = unread.pop() {
        if let Ok(entries) = root().join(&path).read_dir() {
            let names = entries.map(|entry| entry.expect("an entry").file_name().to_string_lossy().into_owned());
            unread.extend(names.filter(|name| !name.starts_with('.')).map(|name| format!("{path}/{name}")));
            continue;
        }
        let mut content = fs::read(root().join(&path)).unwrap_or_else(|error| panic!("{path}: {error}"));
        // A checkout with Windows line endings must give the same checksum.
        if !path.ends_with(".db") && !path.ends_with(".gz") {
            content.retain(|byte| *byte != b'\r');
        }
        checksums.insert(path, hex::encode(Sha256::digest(content)));
    }
    json!(checksums)
}
