use muster_model::labels::{Label, LabelInput};
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Created, Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Labels")
        .get("/projects/{project}/labels", list, "List labels")
        .post("/projects/{project}/labels", create, "Create a label")
        .get("/projects/{project}/labels/{label}", read, "Read a label")
        .patch("/projects/{project}/labels/{label}", update, "Change a label")
        .delete("/projects/{project}/labels/{label}", delete, "Delete a label")
}

async fn list(call: Call, Path(project): Path<String>, Query(paging): Query<Paging>) -> Reply<Page<Label>> {
    call.muster.labels(&call.caller, &project, &paging).await.into()
}

async fn create(call: Call, Path(project): Path<String>, Body(input): Body<LabelInput>) -> Created<Label> {
    call.muster.create_label(&call.caller, &project, input).await.into()
}

async fn read(call: Call, Path((project, label)): Path<(String, String)>) -> Reply<Label> {
    call.muster.label(&call.caller, &project, &label).await.into()
}

async fn update(
    call: Call,
    Path((project, label)): Path<(String, String)>,
    Body(input): Body<LabelInput>,
) -> Reply<Label> {
    call.muster.update_label(&call.caller, &project, &label, input).await.into()
}

async fn delete(call: Call, Path((project, label)): Path<(String, String)>) -> Deleted {
    call.muster.delete_label(&call.caller, &project, &label).await.into()
}
