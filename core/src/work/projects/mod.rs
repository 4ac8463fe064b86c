//! Projects: creating, reading, changing and deleting one.

mod change;
mod create;
mod keys;
mod record;

use muster_model::ids::ProjectId;
use muster_model::projects::Project;
use muster_model::{Page, Paging, Permission, Result};
pub(crate) use record::description;

use crate::access::{Need, Place, Read};
use crate::store::paging::Window;
use crate::text::fold::fold;
use crate::{Caller, Muster};

impl Muster {
    /// The projects that the caller may read, by name.
    pub async fn projects(&self, caller: &Caller, workspace: &str, paging: &Paging) -> Result<Page<Project>> {
        let mut projects = self.all_projects(caller, workspace).await?;
        let window = Window::<(String, ProjectId)>::new(paging)?;
        let key = |project: &Project| (fold(&project.name), project.id.clone());
        projects.retain(|project| window.after.as_ref().is_none_or(|after| key(project) > *after));
        Ok(window.page(projects, key))
    }

    /// Every project that the caller may read, for the switcher.
    pub async fn all_projects(&self, caller: &Caller, workspace: &str) -> Result<Vec<Project>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        actor.readable_projects(&mut db).await
    }

    pub async fn project(&self, caller: &Caller, project: &str) -> Result<Project> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let project = actor.project()?;
        Ok(Project { description: description(&mut db, &project.id).await?, ..project })
    }
}
