//! Where `#12` and `PLAT-12` lead, for one reader.

use std::collections::{BTreeSet, HashMap};

use muster_model::ids::ProjectId;
use muster_model::{Permission, Result};

use crate::access::Actor;
use crate::store::Connection;
use crate::text::markdown::{LinkedProject, task_references};

/// The projects that `texts` refer to, among those that the actor may read. To the actor, a reference to any other is
/// plain text, like one to a project that does not exist.
pub(super) async fn projects_in(
    db: &mut Connection,
    actor: &Actor,
    texts: &[&str],
) -> Result<HashMap<String, LinkedProject>> {
    let keys: BTreeSet<_> = texts.iter().copied().flat_map(task_references).map(|reference| reference.key).collect();
    if keys.is_empty() || !actor.allows(Permission::ProjectRead) {
        return Ok(HashMap::new());
    }
    let own = actor.project()?;
    let mut projects = match keys.iter().all(|key| key.is_empty() || *key == own.key) {
        true => vec![own.clone()],
        false => actor.readable_projects(db).await?,
    };
    projects.retain(|project| project.id == own.id || keys.contains(project.key.as_str()));
    let last_numbers: Vec<(ProjectId, i64)> = sql!("SELECT id, last_task_number FROM projects")
        .with_list("WHERE id IN", projects.iter().map(|project| project.id.clone()).collect::<Vec<_>>())
        .all(db)
        .await?;
    let (last_numbers, mut linked) = (HashMap::<_, _>::from_iter(last_numbers), HashMap::new());
    for project in projects {
        let tasks_path = format!("/w/{}/p/{}/tasks/", actor.workspace.slug, project.slug);
        let target = LinkedProject { tasks_path, last_number: last_numbers.get(&project.id).copied().unwrap_or(0) };
        if project.id == own.id {
            linked.insert(String::new(), target.clone());
        }
        if !project.key.is_empty() {
            linked.insert(project.key, target);
        }
    }
    Ok(linked)
}
