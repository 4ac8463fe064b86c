use aide::axum::routing::get;
use muster_model::activity::Activity;
use muster_model::projects::{NewProject, Project, ProjectChange};
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Created, Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::new()
        .api_route("/workspaces/{ws}/projects", get(list).post(create))
        .api_route("/projects/{project}", get(read).patch(update).delete(delete))
        .api_route("/projects/{project}/events", get(activity))
}

async fn list(call: Call, Path(ws): Path<String>, Query(paging): Query<Paging>) -> Reply<Page<Project>> {
    call.muster.projects(&call.caller, &ws, &paging).await.into()
}

async fn create(call: Call, Path(ws): Path<String>, Body(project): Body<NewProject>) -> Created<Project> {
    call.muster.create_project(&call.caller, &ws, project).await.into()
}

async fn read(call: Call, Path(project): Path<String>) -> Reply<Project> {
    call.muster.project(&call.caller, &project).await.into()
}

async fn update(call: Call, Path(project): Path<String>, Body(change): Body<ProjectChange>) -> Reply<Project> {
    call.muster.update_project(&call.caller, &project, change).await.into()
}

async fn delete(call: Call, Path(project): Path<String>) -> Deleted {
    call.muster.delete_project(&call.caller, &project).await.into()
}

async fn activity(call: Call, Path(project): Path<String>, Query(paging): Query<Paging>) -> Reply<Page<Activity>> {
    call.muster.project_activity(&call.caller, &project, &paging).await.into()
}
