use muster_model::activity::Activity;
use muster_model::projects::{NewProject, Project, ProjectChange};
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Created, Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Projects")
        .get("/workspaces/{ws}/projects", list, "List the projects that you can read")
        .post("/workspaces/{ws}/projects", create, "Create a project")
        .get("/projects/{project}", read, "Read a project, with your permissions in it")
        .patch("/projects/{project}", update, "Change a project's settings")
        .delete("/projects/{project}", delete, "Delete a project and all its work")
        .get("/projects/{project}/events", activity, "List a project's activity")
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
