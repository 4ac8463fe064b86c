use muster_model::demands::{DemandsPreview, DemandsQuery};
use muster_model::impact::{Impact, PlannedChange};
use muster_model::search::{Hit, SearchQuery};
use muster_model::workspaces::{Membership, NewWorkspace, Workspace, WorkspaceChange};
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Created, Deleted, Reply};
use super::zip::ZipDownload;

pub(super) fn routes() -> Routes {
    Routes::about("Workspaces")
        .get("/workspaces", list, "List your workspaces")
        .post("/workspaces", create, "Create a workspace")
        .get("/workspaces/{ws}", read, "Read a workspace")
        .patch("/workspaces/{ws}", update, "Change a workspace's settings")
        .delete("/workspaces/{ws}", delete, "Delete a workspace and everything in it")
        .get(
            "/workspaces/{ws}/unmet-demands",
            unmet_demands,
            "List who cannot meet some demands on sign-in, and their agents",
        )
        .get("/workspaces/{ws}/export", export, "Download the workspace as a zip of JSON Lines and files")
        .get("/workspaces/{ws}/search", search, "Search projects, tasks, comments, goals, knowledge and members")
        .get(
            "/workspaces/{ws}/impact",
            impact,
            "Say what a change to a project, team, role, token or task would take away",
        )
}

async fn list(call: Call) -> Reply<Page<Membership>> {
    call.muster.workspaces(&call.caller).await.into()
}

async fn create(call: Call, Body(workspace): Body<NewWorkspace>) -> Created<Workspace> {
    call.muster.create_workspace(&call.caller, workspace).await.into()
}

async fn read(call: Call, Path(ws): Path<String>) -> Reply<Workspace> {
    call.muster.workspace(&call.caller, &ws).await.into()
}

async fn update(call: Call, Path(ws): Path<String>, Body(change): Body<WorkspaceChange>) -> Reply<Workspace> {
    call.muster.update_workspace(&call.caller, &ws, change).await.into()
}

async fn unmet_demands(
    call: Call,
    Path(ws): Path<String>,
    Query(asked): Query<DemandsQuery>,
    Query(paging): Query<Paging>,
) -> Reply<DemandsPreview> {
    call.muster.preview_demands(&call.caller, &ws, &asked, &paging).await.into()
}

async fn export(call: Call, Path(ws): Path<String>) -> ZipDownload {
    ZipDownload(call.muster.export_workspace(&call.caller, &ws).await)
}

async fn search(call: Call, Path(ws): Path<String>, Query(query): Query<SearchQuery>) -> Reply<Page<Hit>> {
    call.muster.search(&call.caller, &ws, &query).await.into()
}

async fn impact(call: Call, Path(ws): Path<String>, Query(change): Query<PlannedChange>) -> Reply<Impact> {
    call.muster.impact_of(&call.caller, &ws, &change).await.into()
}

async fn delete(call: Call, Path(ws): Path<String>) -> Deleted {
    call.muster.delete_workspace(&call.caller, &ws).await.into()
}
