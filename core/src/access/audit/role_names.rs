//! What a custom role was called when an entry was written. Entries name roles by key, and a key can pass to another
//! role, so the name comes from the log's own entries about that key.

use muster_model::audit::AuditEntry;
use muster_model::ids::WorkspaceId;
use muster_model::roles::SystemRole;
use muster_model::{Keyed, Result};

use super::list::entries;
use super::select_entries;
use crate::store::Connection;

/// The changes that hold the key of a workspace role.
const FIELDS: [&str; 2] = ["role", "replacement"];

pub(super) async fn add_to(db: &mut Connection, workspace_id: &WorkspaceId, page: &mut [AuditEntry]) -> Result<()> {
    for entry in page {
        let changes = FIELDS.iter().filter_map(|field| entry.changes.get(*field));
        let keys = changes.flat_map(|change| [&change.from, &change.to]).flatten();
        let custom: Vec<_> = keys.filter(|key| SystemRole::from_key(key).is_none()).cloned().collect();
        for key in custom {
            if let Some(name) = name_at(db, workspace_id, &key, entry.seq).await? {
                entry.role_names.insert(key, name);
            }
        }
    }
    Ok(())
}

async fn name_at(db: &mut Connection, workspace_id: &WorkspaceId, key: &str, seq: i64) -> Result<Option<String>> {
    let about_it = || select_entries(workspace_id).with("AND target_id = ? AND target_type = 'role'", key);
    if let Some(last) = entries(db, about_it().with("AND seq <= ? ORDER BY seq DESC LIMIT 1", seq)).await?.pop() {
        return Ok(Some(last.target.name));
    }
    // Retention has deleted the role's creation, so its next change tells what it was before. With none, it is unchanged.
    match entries(db, about_it().with("AND seq > ? ORDER BY seq LIMIT 1", seq)).await?.pop() {
        Some(mut next) => Ok(next.changes.remove("name").and_then(|name| name.from).or(Some(next.target.name))),
        None => {
            sql!("SELECT name FROM roles WHERE workspace_id = $1 AND key = $2", workspace_id, key).optional(db).await
        }
    }
}
