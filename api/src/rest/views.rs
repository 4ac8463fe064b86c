use muster_model::tasks::{Task, TaskFilter};
use muster_model::views::{NewView, SavedView, ViewChange};
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::files::Download;
use super::reply::{Created, Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Views")
        .get("/workspaces/{ws}/tasks", all_tasks, "List the tasks of all the projects that you may read")
        .get("/workspaces/{ws}/tasks/export", export, "Download a list of tasks across projects as CSV")
        .get("/workspaces/{ws}/views", list, "List your own views and the shared ones")
        .post("/workspaces/{ws}/views", create, "Save a view")
        .get("/views/{view}", read, "Read a view")
        .patch("/views/{view}", update, "Rename, share or change a view")
        .delete("/views/{view}", delete, "Delete a view")
        .get("/views/{view}/tasks", tasks, "List the tasks that a view shows you")
}

async fn all_tasks(
    call: Call,
    Path(ws): Path<String>,
    Query(filter): Query<TaskFilter>,
    Query(paging): Query<Paging>,
) -> Reply<Page<Task>> {
    call.muster.workspace_tasks(&call.caller, &ws, &filter, &paging).await.into()
}

async fn export(call: Call, Path(ws): Path<String>, Query(filter): Query<TaskFilter>) -> Download {
    Download(call.muster.export_workspace_tasks(&call.caller, &ws, filter).await)
}

async fn list(call: Call, Path(ws): Path<String>) -> Reply<Page<SavedView>> {
    call.muster.saved_views(&call.caller, &ws).await.into()
}

async fn create(call: Call, Path(ws): Path<String>, Body(input): Body<NewView>) -> Created<SavedView> {
    call.muster.create_view(&call.caller, &ws, input).await.into()
}

async fn read(call: Call, Path(view): Path<String>) -> Reply<SavedView> {
    call.muster.saved_view(&call.caller, &view).await.into()
}

async fn update(call: Call, Path(view): Path<String>, Body(change): Body<ViewChange>) -> Reply<SavedView> {
    call.muster.update_view(&call.caller, &view, change).await.into()
}

async fn delete(call: Call, Path(view): Path<String>) -> Deleted {
    call.muster.delete_view(&call.caller, &view).await.into()
}

async fn tasks(call: Call, Path(view): Path<String>, Query(paging): Query<Paging>) -> Reply<Page<Task>> {
    call.muster.tasks_of_view(&call.caller, &view, &paging).await.into()
}
