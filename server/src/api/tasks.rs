use aide::axum::routing::{delete, get, post};
use muster_model::activity::Activity;
use muster_model::agents::Waiting;
use muster_model::tasks::machine::TaskAction;
use muster_model::tasks::{ActionInput, NewDependencies, NewTask, Task, TaskChange, TaskFilter};
use muster_model::{Keyed, Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Created, Deleted, Perhaps, Reply};

pub(super) fn routes() -> Routes {
    let routes = Routes::new()
        .api_route("/projects/{project}/tasks", get(list).post(create))
        .api_route("/tasks/{task}", get(read).patch(update).delete(delete_task))
        .api_route("/projects/{project}/tasks/claim-next", post(claim_next))
        .api_route("/tasks/{task}/renew", post(renew))
        .api_route("/tasks/{task}/events", get(activity))
        .api_route("/tasks/{task}/dependencies", get(dependencies).post(add_dependencies))
        .api_route("/tasks/{task}/dependencies/{dependency}", delete(remove_dependency));
    let by_route = TaskAction::ALL.iter().filter(|action| !matches!(action, TaskAction::Plan | TaskAction::Shelve));
    by_route.fold(routes, |routes, &action| {
        let act = move |call: Call, Path(task): Path<String>, Body(input): Body<ActionInput>| async move {
            Reply::<Task>::from(call.muster.act_on_task(&call.caller, &task, action, input).await)
        };
        routes.api_route(&format!("/tasks/{{task}}/{}", action.key()), post(act))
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

/// `wait` may stand in the query or in the body.
async fn claim_next(
    call: Call,
    Path(project): Path<String>,
    Query(query): Query<Waiting>,
    Body(body): Body<Waiting>,
) -> Perhaps<Task> {
    Perhaps(call.muster.claim_next(&call.caller, &project, Waiting { wait: body.wait.or(query.wait) }).await)
}

async fn renew(call: Call, Path(task): Path<String>) -> Reply<Task> {
    call.muster.renew_lease(&call.caller, &task).await.into()
}

async fn delete_task(call: Call, Path(task): Path<String>) -> Deleted {
    call.muster.delete_task(&call.caller, &task).await.into()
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

async fn remove_dependency(call: Call, Path((task, dependency)): Path<(String, String)>) -> Deleted {
    call.muster.remove_dependency(&call.caller, &task, &dependency).await.into()
}
