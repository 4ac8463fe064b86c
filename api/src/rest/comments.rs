use muster_model::comments::{Comment, CommentInput};
use muster_model::prose::Tick;
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Created, Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Comments")
        .get("/tasks/{task}/comments", list, "List a task's comments")
        .post("/tasks/{task}/comments", add, "Comment on a task")
        .patch("/tasks/{task}/comments/{comment}", update, "Edit your comment")
        .patch("/tasks/{task}/comments/{comment}/checklist", tick, "Tick or untick a box in your comment")
        .delete("/tasks/{task}/comments/{comment}", delete, "Delete a comment")
}

async fn list(call: Call, Path(task): Path<String>, Query(paging): Query<Paging>) -> Reply<Page<Comment>> {
    call.muster.comments(&call.caller, &task, &paging).await.into()
}

async fn add(call: Call, Path(task): Path<String>, Body(input): Body<CommentInput>) -> Created<Comment> {
    call.muster.add_comment(&call.caller, &task, input).await.into()
}

async fn update(
    call: Call,
    Path((task, comment)): Path<(String, String)>,
    Body(input): Body<CommentInput>,
) -> Reply<Comment> {
    call.muster.update_comment(&call.caller, &task, &comment, input).await.into()
}

async fn tick(call: Call, Path((task, comment)): Path<(String, String)>, Body(tick): Body<Tick>) -> Reply<Comment> {
    call.muster.tick_comment(&call.caller, &task, &comment, tick).await.into()
}

async fn delete(call: Call, Path((task, comment)): Path<(String, String)>) -> Deleted {
    call.muster.delete_comment(&call.caller, &task, &comment).await.into()
}
