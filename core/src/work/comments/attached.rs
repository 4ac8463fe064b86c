//! Which of the attachments that a text names are there for one reader.

use std::collections::BTreeSet;

use muster_model::ids::ProjectId;
use muster_model::{Permission, Result};

use crate::access::Actor;
use crate::store::Connection;
use crate::text::markdown::{Attachments, attachment_references};

/// A page of texts can name more than one statement takes.
const AT_ONCE: usize = 1000;

/// To the actor, a file in a project that they may not read is like one that does not exist.
pub(super) async fn attachments_in(db: &mut Connection, actor: &Actor, texts: &[&str]) -> Result<Attachments> {
    let ids: BTreeSet<&str> = texts.iter().copied().flat_map(attachment_references).collect();
    if ids.is_empty() || !actor.allows(Permission::ProjectRead) {
        return Ok(Attachments::new());
    }
    let (ids, mut found) = (Vec::from_iter(ids), Vec::<(String, ProjectId, String)>::new());
    for some in ids.chunks(AT_ONCE) {
        let query =
            sql!("SELECT a.id, t.project_id, a.content_type FROM attachments a JOIN tasks t ON t.id = a.task_id");
        for row in query.with_list("WHERE a.id IN", some).rows(db).await? {
            found.push((row.get("id")?, row.get("project_id")?, row.get("content_type")?));
        }
    }
    let mut readable = Vec::from_iter(actor.project_id().cloned());
    if found.iter().any(|(_, project_id, _)| !readable.contains(project_id)) {
        readable = actor.readable_projects(db).await?.into_iter().map(|project| project.id).collect();
    }
    found.retain(|(_, project_id, _)| readable.contains(project_id));
    Ok(found.into_iter().map(|(id, _, content_type)| (id, content_type.starts_with("image/"))).collect())
}
