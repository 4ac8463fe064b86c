use aide::OperationOutput;
use aide::generate::GenContext;
use aide::openapi::Operation;
use axum::response::{IntoResponse, Response};
use muster_model::imports::{Import, ImportOptions, ImportPreview};
use muster_model::tasks::Task;
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Call, Path, Query};
use super::files::StreamedUpload;
use super::reply::{Reply, Responses};

pub(super) fn routes() -> Routes {
    Routes::about("Imports")
        .post(
            "/projects/{project}/imports",
            create,
            "Import the tasks in the body: an export of Linear, Jira, Trello or GitHub, or any CSV or xlsx",
        )
        .get("/projects/{project}/imports", list, "List a project's imports, newest first")
        .get("/imports/{import}", read, "Read an import, with its progress")
        .post("/imports/{import}/cancel", cancel, "Stop an import, keeping the tasks that have arrived")
        .post("/imports/{import}/allow-agents", allow_on_all, "Let agents start on all of an import's tasks")
        .post("/tasks/{task}/allow-agents", allow_on_one, "Let agents start on an imported task")
}

enum PreviewOrImport {
    Preview(Reply<ImportPreview>),
    Import(Reply<Import, 202>),
}

impl IntoResponse for PreviewOrImport {
    fn into_response(self) -> Response {
        match self {
            Self::Preview(reply) => reply.into_response(),
            Self::Import(reply) => reply.into_response(),
        }
    }
}

impl OperationOutput for PreviewOrImport {
    type Inner = Import;

    fn inferred_responses(context: &mut GenContext, operation: &mut Operation) -> Responses {
        let mut responses = Reply::<ImportPreview>::inferred_responses(context, operation);
        responses.extend(Reply::<Import, 202>::inferred_responses(context, operation).into_iter().take(1));
        responses
    }
}

async fn create(
    call: Call,
    Path(project): Path<String>,
    Query(options): Query<ImportOptions>,
    StreamedUpload(file): StreamedUpload,
) -> PreviewOrImport {
    match options.dry_run {
        Some(true) => {
            PreviewOrImport::Preview(call.muster.preview_import(&call.caller, &project, file, &options).await.into())
        }
        _ => PreviewOrImport::Import(call.muster.start_import(&call.caller, &project, file, &options).await.into()),
    }
}

async fn list(call: Call, Path(project): Path<String>, Query(paging): Query<Paging>) -> Reply<Page<Import>> {
    call.muster.imports(&call.caller, &project, &paging).await.into()
}

async fn read(call: Call, Path(import): Path<String>) -> Reply<Import> {
    call.muster.import(&call.caller, &import).await.into()
}

async fn cancel(call: Call, Path(import): Path<String>) -> Reply<Import> {
    call.muster.cancel_import(&call.caller, &import).await.into()
}

async fn allow_on_all(call: Call, Path(import): Path<String>) -> Reply<Import> {
    call.muster.allow_agents_on_import(&call.caller, &import).await.into()
}

async fn allow_on_one(call: Call, Path(task): Path<String>) -> Reply<Task> {
    call.muster.allow_agents_on_task(&call.caller, &task).await.into()
}
