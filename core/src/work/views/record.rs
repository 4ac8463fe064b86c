//! A view's row, and what of it a reader is shown.

use muster_model::ids::MemberId;
use muster_model::projects::Project;
use muster_model::views::{SavedView, key_to_manage, key_to_share};
use muster_model::{Error, ErrorCode, Permission, Result};

use super::filter::Known;
use crate::access::Actor;
use crate::access::audit::Subject;
use crate::store::{Connection, Query, Row};
use crate::text::fold::name_key;

impl Subject for SavedView {
    const KIND: &'static str = "view";

    /// The name stays out of the log, which would keep it after the view was made private.
    fn id_and_name(&self) -> (String, String) {
        (self.id.to_string(), String::new())
    }
}

/// By name. `projects` are those that the actor may read.
pub(crate) async fn visible(db: &mut Connection, actor: &Actor, projects: &[Project]) -> Result<Vec<SavedView>> {
    let mut views = load(db, actor, projects, select(actor)).await?;
    views.sort_by_cached_key(|view| (name_key(&view.name), view.id.clone()));
    Ok(views)
}

pub(super) async fn find(db: &mut Connection, actor: &Actor, projects: &[Project], id: &str) -> Result<SavedView> {
    load(db, actor, projects, select(actor).with("AND id = ?", id)).await?.pop().ok_or_else(Error::not_found)
}

fn select(actor: &Actor) -> Query {
    sql!(
        "SELECT id, project_id, owner_id, is_shared, name, task_filter, version, updated_at FROM task_views
         WHERE ((workspace_id = $1 AND is_shared = TRUE) OR owner_id = $2)",
        actor.workspace.id,
        actor.member.id,
    )
}

async fn load(db: &mut Connection, actor: &Actor, projects: &[Project], query: Query) -> Result<Vec<SavedView>> {
    let mut views = Vec::new();
    for row in query.rows(db).await? {
        views.extend(judged(&row, actor, projects)?);
    }
    let known = Known::load(db, projects, &views).await?;
    // A view that could show its reader nothing is about projects that are closed to them, and its name may say so.
    views.retain_mut(|view| view.project_id.is_some() || known.mask(&mut view.filter) || view.is_own || view.can_edit);
    Ok(views)
}

/// `None` if the actor may not read the view's project.
fn judged(row: &Row, actor: &Actor, projects: &[Project]) -> Result<Option<SavedView>> {
    let view = SavedView {
        id: row.get("id")?,
        name: row.get("name")?,
        project_id: row.get("project_id")?,
        shared: row.get("is_shared")?,
        filter: serde_json::from_str(&row.get::<String>("task_filter")?).map_err(|_| ErrorCode::Internal)?,
        is_own: row.get::<MemberId>("owner_id")? == actor.member.id,
        can_edit: false,
        version: row.get("version")?,
        updated_at: row.get("updated_at")?,
    };
    let project = projects.iter().find(|project| Some(&project.id) == view.project_id.as_ref());
    let is_of_a_project = view.project_id.is_some();
    if is_of_a_project && project.is_none() {
        return Ok(None);
    }
    let holds =
        |key: Permission| project.map_or_else(|| actor.allows(key), |project| project.permissions.contains(key));
    let as_its_owner = view.is_own && (!view.shared || holds(key_to_share(is_of_a_project)));
    let can_edit = actor.account_id.is_some() && (as_its_owner || holds(key_to_manage(is_of_a_project)));
    Ok(Some(SavedView { can_edit, ..view }))
}
