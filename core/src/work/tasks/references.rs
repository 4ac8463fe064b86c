//! Finding the task that `#12` or `PLAT-12` names.

use muster_model::ids::{ProjectId, TaskId};
use muster_model::projects::Project;
use muster_model::tasks::reference::TaskReference;
use muster_model::{Error, ErrorCode, Result};

use crate::access::rights::grants;
use crate::access::{Need, Place, Read};
use crate::store::Connection;
use crate::work::{former_numbers, old_keys};
use crate::{Caller, Muster};

impl Muster {
    /// The id that a key such as `PLAT-12` stands for. Any other text is returned as it is, since it may be an id.
    pub async fn task_id_of(&self, caller: &Caller, workspace: &str, task: &str) -> Result<String> {
        let Some(TaskReference { project_key: Some(key), number }) = TaskReference::parse(task) else {
            // Other trackers allow longer keys. No id has a hyphen.
            if !task.contains('-') {
                return Ok(task.to_owned());
            }
            let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
            let readable = actor.readable_projects(&mut db).await?;
            return by_old_key(&mut db, &readable, task).await;
        };
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let projects = grants::judged(&mut db, &actor.workspace.id, &actor.member, &actor.facts).await?;
        let project = projects.iter().find(|project| project.key == key && !project.permissions.is_empty());
        let project_id = project.map(|project| &project.id);
        let id = sql!("SELECT id FROM tasks WHERE project_id = $1 AND number = $2", project_id, number);
        if let Some(id) = id.optional::<TaskId>(&mut db).await? {
            return Ok(id.to_string());
        }
        let readable = actor.readable_projects(&mut db).await?;
        let moved = former_numbers::find(&mut db, &actor, &readable, &[key.as_str()], &[number]).await?.pop();
        match moved {
            Some(moved) => Ok(moved.id.to_string()),
            None => by_old_key(&mut db, &readable, task).await,
        }
    }
}

/// The id of the one task in these projects that was imported with this key.
pub(super) async fn by_old_key(db: &mut Connection, projects: &[Project], key: &str) -> Result<String> {
    let ids: Vec<_> = projects.iter().map(|project| &project.id).collect();
    match old_keys::find(db, &ids, key).await?.as_slice() {
        [] => Err(Error::not_found()),
        [only] => Ok(only.to_string()),
        _ => Err(ErrorCode::NotFound.saying("Several imported tasks had this key. Search for it, and use a new key.")),
    }
}

/// The project and the number that a key such as `PLAT-12` names, if that is one of `projects`.
pub(crate) fn named_by_key(text: &str, projects: &[Project]) -> Option<(ProjectId, i64)> {
    let TaskReference { project_key, number } = TaskReference::parse(text)?;
    let project = projects.iter().find(|project| Some(&project.key) == project_key.as_ref())?;
    Some((project.id.clone(), number))
}

/// Reads `12`, `#12`, and `PLAT-12` if that is this project's key.
pub(crate) fn number_in_project(text: &str, project: &Project) -> Option<i64> {
    TaskReference::parse(text)?.number_in(&project.key)
}
