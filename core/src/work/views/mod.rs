//! Saved views. A view holds a filter and no right: its tasks are those that its reader could list anyway.

mod change;
mod filter;
mod record;

pub(crate) use change::drop_private_views_of;
use muster_model::tasks::Task;
use muster_model::views::SavedView;
use muster_model::{Page, Paging, Result};
pub(crate) use record::visible;

use crate::access::{Need, Place, Read};
use crate::{Caller, Muster};

impl Muster {
    /// The caller's own and the shared ones, by name.
    pub async fn saved_views(&self, caller: &Caller, workspace: &str) -> Result<Page<SavedView>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let projects = actor.readable_projects(&mut db).await?;
        visible(&mut db, &actor, &projects).await.map(Page::whole)
    }

    pub async fn saved_view(&self, caller: &Caller, view: &str) -> Result<SavedView> {
        Ok(self.view_and_its_workspace(caller, view).await?.0)
    }

    pub async fn tasks_of_view(&self, caller: &Caller, view: &str, paging: &Paging) -> Result<Page<Task>> {
        let (view, workspace) = self.view_and_its_workspace(caller, view).await?;
        match view.project_id {
            Some(project) => self.tasks(caller, &project.to_string(), &view.filter, paging).await,
            None => self.workspace_tasks(caller, &workspace, &view.filter, paging).await,
        }
    }

    async fn view_and_its_workspace(&self, caller: &Caller, view: &str) -> Result<(SavedView, String)> {
        let Read { mut db, actor } = self.read(caller, Place::View(view), Need::Membership).await?;
        let projects = actor.readable_projects(&mut db).await?;
        Ok((record::find(&mut db, &actor, &projects, view).await?, actor.workspace.id.to_string()))
    }
}
