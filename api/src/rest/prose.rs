use muster_model::prose::{TextPreview, TextToPreview, Tick};
use muster_model::tasks::Task;

use super::Routes;
use super::extract::{Body, Call, Path};
use super::reply::Reply;

pub(super) fn routes() -> Routes {
    Routes::about("Markdown")
        .patch("/tasks/{task}/checklist", tick, "Tick or untick a box in a task's description")
        .post("/projects/{project}/markdown/preview", preview, "See a text rendered, and whom it would mention")
}

async fn tick(call: Call, Path(task): Path<String>, Body(tick): Body<Tick>) -> Reply<Task> {
    call.muster.tick_task(&call.caller, &task, tick).await.into()
}

async fn preview(call: Call, Path(project): Path<String>, Body(input): Body<TextToPreview>) -> Reply<TextPreview> {
    call.muster.preview_text(&call.caller, &project, input).await.into()
}
