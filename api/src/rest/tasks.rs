use muster_model::activity::Activity;
use muster_model::agents::Waiting;
use muster_model::runs::Renewal;
use muster_model::tasks::bulk::{BulkTaskResults, BulkTasks};
use muster_model::tasks::machine::TaskAction;
use muster_model::tasks::{
    ActionInput, DeletedTask, NewDependencies, NewTask, Reordering, Task, TaskChange, TaskFilter, TaskMove,
};
use muster_model::{Keyed, Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Lenient, Path, Query};
use super::files::Download;
use super::reply::{Created, Deleted, Reply, ReplyOrNoContent};

pub(super) fn routes() -> Routes {
    let routes = Routes::about("Tasks")
        .get("/projects/{project}/tasks", list, "List tasks")
        .get("/projects/{project}/tasks/export", export, "Download a list of tasks as CSV")
        .post("/projects/{project}/tasks", create, "Create a task")
        .post(
            "/projects/{project}/tasks/claim-next",
            claim_next,
            "Claim the next task, waiting for one if asked; 204 if none",
        )
        .post("/projects/{project}/tasks/bulk", change_many, "Change, delete or restore many tasks, each judged alone")
        .get("/projects/{project}/tasks/deleted", deleted, "List the deleted tasks that can still be restored")
        .get("/tasks/{task}", read, "Read a task")
        .patch("/tasks/{task}", update, "Edit a task")
        .delete("/tasks/{task}", delete_task, "Delete a task")
        .post("/tasks/{task}/restore", restore, "Restore a deleted task")
        .post("/tasks/{task}/reorder", reorder, "Put a task before or after another of its priority")
        .post("/tasks/{task}/move", move_task, "Move a task, with its sub-tasks, to another project")
        .post("/tasks/{task}/renew", renew, "Renew your lease on a task")
        .get("/tasks/{task}/events", activity, "List a task's history")
        .get("/tasks/{task}/dependencies", dependencies, "List the tasks that a task waits for")
        .get("/tasks/{task}/dependents", dependents, "List the tasks that wait for a task, up to 200")
        .post("/tasks/{task}/dependencies", add_dependencies, "Make a task wait for others")
        .delete("/tasks/{task}/dependencies/{dependency}", remove_dependency, "Remove a dependency")
        .delete("/tasks/{task}/pull-requests/{pull_request}", unlink_pull_request, "Remove a pull request from a task");
    let by_route = TaskAction::ALL.iter().filter(|action| action.has_a_route());
    by_route.fold(routes, |routes, &action| {
        let act = move |call: Call, Path(task): Path<String>, Body(input): Body<ActionInput>| async move {
            Reply::<Task>::from(call.muster.act_on_task(&call.caller, &task, action, input).await)
        };
        let summary = format!("{}, with the permission {}", action.label(), action.permission().key());
        routes.post(&format!("/tasks/{{task}}/{}", action.key()), act, &summary)
    })
}

async fn list(
    call: Call,
    Path(project): Path<String>,
    Query(filter): Query<TaskFilter>,
    Query(paging): Query<Paging>,
) -> Reply<Page<Task>> {
    call.muster.tasks(&call.caller, &project, &filter, &paging).await.into()
}

async fn create(call: Call, Path(project): Path<String>, Body(task): Body<NewTask>) -> Created<Task> {
    call.muster.create_task(&call.caller, &project, task).await.into()
}

async fn read(call: Call, Path(task): Path<String>) -> Reply<Task> {
    call.muster.task(&call.caller, &task).await.into()
}

async fn update(call: Call, Path(task): Path<String>, Body(change): Body<TaskChange>) -> Reply<Task> {
    call.muster.update_task(&call.caller, &task, change).await.into()
}

async fn export(call: Call, Path(project): Path<String>, Query(filter): Query<TaskFilter>) -> Download {
    Download(call.muster.export_tasks(&call.caller, &project, filter).await)
}

async fn reorder(call: Call, Path(task): Path<String>, Body(input): Body<Reordering>) -> Reply<Task> {
    call.muster.reorder_task(&call.caller, &task, input).await.into()
}

/// `wait` may stand in the query or in the body.
async fn claim_next(
    call: Call,
    Path(project): Path<String>,
    Query(query): Query<Waiting>,
    Body(body): Body<Waiting>,
) -> ReplyOrNoContent<Task> {
    ReplyOrNoContent(call.muster.claim_next(&call.caller, &project, Waiting { wait: body.wait.or(query.wait) }).await)
}

async fn renew(call: Call, Path(task): Path<String>, Lenient(renewal): Lenient<Renewal>) -> Reply<Task> {
    call.muster.renew_run(&call.caller, &task, renewal).await.into()
}

async fn delete_task(call: Call, Path(task): Path<String>) -> Deleted {
    call.muster.delete_task(&call.caller, &task).await.into()
}

async fn restore(call: Call, Path(task): Path<String>) -> Reply<Task> {
    call.muster.restore_task(&call.caller, &task).await.into()
}

async fn move_task(call: Call, Path(task): Path<String>, Body(input): Body<TaskMove>) -> Reply<Task> {
    call.muster.move_task(&call.caller, &task, input).await.into()
}

async fn deleted(call: Call, Path(project): Path<String>, Query(paging): Query<Paging>) -> Reply<Page<DeletedTask>> {
    call.muster.deleted_tasks(&call.caller, &project, &paging).await.into()
}

async fn change_many(call: Call, Path(project): Path<String>, Body(input): Body<BulkTasks>) -> Reply<BulkTaskResults> {
    call.muster.change_tasks(&call.caller, &project, &input).await.into()
}

async fn dependents(call: Call, Path(task): Path<String>) -> Reply<Page<Task>> {
    call.muster.dependents(&call.caller, &task).await.map(Page::whole).into()
}

async fn activity(call: Call, Path(task): Path<String>, Query(paging): Query<Paging>) -> Reply<Page<Activity>> {
    call.muster.task_activity(&call.caller, &task, &paging).await.into()
}

async fn dependencies(call: Call, Path(task): Path<String>) -> Reply<Page<Task>> {
    call.muster.dependencies(&call.caller, &task).await.into()
}

async fn add_dependencies(
    call: Call,
    Path(task): Path<String>,
    Body(input): Body<NewDependencies>,
) -> Created<Page<Task>> {
    call.muster.add_dependencies(&call.caller, &task, input).await.into()
}

async fn unlink_pull_request(call: Call, Path((task, pull_request)): Path<(String, String)>) -> Deleted {
    call.muster.unlink_pull_request(&call.caller, &task, &pull_request).await.into()
}

async fn remove_dependency(call: Call, Path((task, dependency)): Path<(String, String)>) -> Deleted {
    call.muster.remove_dependency(&call.caller, &task, &dependency).await.into()
}
