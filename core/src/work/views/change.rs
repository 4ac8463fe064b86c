//! Saving, changing and deleting views. Only people do that, and only what is or was shared is logged.

use muster_model::audit::Action;
use muster_model::ids::{Id, ViewId};
use muster_model::members::Member;
use muster_model::projects::Project;
use muster_model::quotas::Quota;
use muster_model::tasks::TaskFilter;
use muster_model::views::{NewView, SavedView, ViewChange, key_to_manage, key_to_share};
use muster_model::{Error, ErrorCode, Result};

use super::filter::to_store;
use super::record::find;
use crate::access::audit::Event;
use crate::access::{Need, Place, Write};
use crate::store::keys::new_id;
use crate::store::versions::check_version;
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

impl Muster {
    pub async fn create_view(&self, caller: &Caller, workspace: &str, input: NewView) -> Result<SavedView> {
        let (mut write, projects) = self.begin_changing_views(caller, Place::Workspace(workspace)).await?;
        if let Some(named) = given(&input.project_id) {
            let project = projects.iter().find(|project| project.id.as_str() == named || project.slug == named);
            let unknown = || Error::invalid("project_id", "Choose a project that you can read, or leave this out.");
            write.enter(&project.ok_or_else(unknown)?.id).await?;
        }
        let shared = input.shared.unwrap_or(false);
        make_room(&mut write, shared).await?;
        let name = checked_name(&input.name)?;
        let filter = to_store(&mut write.tx, &write.actor, input.filter.unwrap_or_default()).await?;
        let id = new_id::<ViewId>();
        sql!(
            "INSERT INTO task_views (id, workspace_id, project_id, owner_id, is_shared, name, task_filter, version, updated_at)
             VALUES ($1, $2, $3, $4, $5, $6, $7, 1, $8)",
            id,
            write.actor.workspace.id,
            write.actor.project_id(),
            write.actor.member.id,
            shared,
            name,
            filter,
            self.now(),
        )
        .execute(&mut write.tx)
        .await?;
        let view = find(&mut write.tx, &write.actor, &projects, id.as_str()).await?;
        end(write, shared.then(|| Event::about(Action::ViewShared, &view))).await?;
        Ok(view)
    }

    pub async fn update_view(&self, caller: &Caller, view: &str, change: ViewChange) -> Result<SavedView> {
        let (mut write, projects) = self.begin_changing_views(caller, Place::View(view)).await?;
        let before = go_to(&mut write, &projects, view).await?;
        let (shared, is_of_a_project) = (change.shared.unwrap_or(before.shared), before.project_id.is_some());
        if !before.is_own {
            write.actor.require(key_to_manage(is_of_a_project))?;
            if !shared {
                return Err(Error::invalid(
                    "shared",
                    "Only whoever saved a view can make it private. You can delete it.",
                ));
            }
        } else if shared != before.shared {
            make_room(&mut write, shared).await?;
        } else if !before.can_edit {
            write.actor.require(key_to_share(is_of_a_project))?;
        }
        check_version(change.version, before.version)?;
        let name = checked_name(change.name.as_deref().unwrap_or(&before.name))?;
        let stored: String = sql!("SELECT task_filter FROM task_views WHERE id = $1", view).one(&mut write.tx).await?;
        let filter = match change.filter {
            Some(filter) => {
                to_store(&mut write.tx, &write.actor, with_hidden(filter, &before.filter, &stored)?).await?
            }
            None => stored.clone(),
        };
        if name == before.name && shared == before.shared && filter == stored {
            return Ok(before);
        }
        let update = "UPDATE task_views SET name = $2, is_shared = $3, task_filter = $4, updated_at = $5,
                        version = version + 1 WHERE id = $1";
        sql!(update, view, name, shared, filter, self.now()).execute(&mut write.tx).await?;
        let after = find(&mut write.tx, &write.actor, &projects, view).await?;
        let event = match (before.shared, shared) {
            (true, true) => {
                let event = Event::about(Action::ViewUpdated, &after).change_text("name", &before.name, &name);
                Some(event.change_text("filter", &stored, &filter))
            }
            (false, true) => Some(Event::about(Action::ViewShared, &after)),
            (true, false) => Some(Event::about(Action::ViewUnshared, &after)),
            (false, false) => None,
        };
        end(write, event).await?;
        Ok(after)
    }

    pub async fn delete_view(&self, caller: &Caller, view: &str) -> Result<()> {
        let (mut write, projects) = self.begin_changing_views(caller, Place::View(view)).await?;
        let view = go_to(&mut write, &projects, view).await?;
        if !view.is_own {
            write.actor.require(key_to_manage(view.project_id.is_some()))?;
        }
        sql!("DELETE FROM task_views WHERE id = $1", view.id).execute(&mut write.tx).await?;
        end(write, view.shared.then(|| Event::about(Action::ViewDeleted, &view))).await
    }

    /// Also gives the projects that the caller may read.
    async fn begin_changing_views(&self, caller: &Caller, place: Place<'_>) -> Result<(Write, Vec<Project>)> {
        let mut write = self.write(caller, place, Need::Membership).await?;
        write.actor.require_person()?;
        let projects = write.actor.readable_projects(&mut write.tx).await?;
        Ok((write, projects))
    }
}

/// Their shared views stay, since others rely on them.
pub(crate) async fn drop_private_views_of(write: &mut Write, gone: &Member) -> Result<()> {
    sql!("DELETE FROM task_views WHERE owner_id = $1 AND NOT is_shared", gone.id).execute(&mut write.tx).await.map(drop)
}

/// Moves the write into the view's project, whose keys then decide and whose log gets the entry.
async fn go_to(write: &mut Write, projects: &[Project], id: &str) -> Result<SavedView> {
    let view = find(&mut write.tx, &write.actor, projects, id).await?;
    if let Some(project_id) = &view.project_id {
        write.enter(project_id).await?;
    }
    Ok(view)
}

/// Checks that the actor may have one more view of this kind.
async fn make_room(write: &mut Write, shared: bool) -> Result<()> {
    if shared {
        write.actor.require(key_to_share(write.actor.project_id().is_some()))?;
        let existing = sql!("SELECT 1 FROM task_views WHERE workspace_id = $1 AND is_shared", write.actor.workspace.id);
        write.check_room(Quota::SharedViews, "name", existing).await
    } else {
        let existing = sql!("SELECT 1 FROM task_views WHERE owner_id = $1 AND NOT is_shared", write.actor.member.id);
        write.check_room(Quota::PrivateViews, "name", existing).await
    }
}

fn checked_name(name: &str) -> Result<String> {
    let mut form = Form::default();
    let name = form.name("name", name);
    form.finish().map(|()| name)
}

/// Labels, goals and parents that come back as they were `shown` keep the values that the editor could not see.
fn with_hidden(mut filter: TaskFilter, shown: &TaskFilter, stored: &str) -> Result<TaskFilter> {
    let stored: TaskFilter = serde_json::from_str(stored).map_err(|_| ErrorCode::Internal)?;
    if filter.label == shown.label {
        filter.label = stored.label;
    }
    if filter.goal == shown.goal {
        filter.goal = stored.goal;
    }
    if filter.parent_id == shown.parent_id {
        filter.parent_id = stored.parent_id;
    }
    Ok(filter)
}

async fn end(write: Write, event: Option<Event>) -> Result<()> {
    match event {
        Some(event) => write.commit(event).await,
        None => write.commit_privately().await,
    }
}
